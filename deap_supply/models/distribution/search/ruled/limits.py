"""Capacities that follow from constraints, such as a longest distance or a largest share from one site.

The network simplex method keeps a capacity exactly and at no cost. The rule stays in the ledger all the same.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.flows import settle, spread_flows
from deap_supply.models.distribution.search.judge import table_of
from deap_supply.models.distribution.search.ruled.linear import Line
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import Aggregate, Rule, is_static
from deap_supply.tables import Floats

_SHARES = 0.25 ** np.arange(9)  # of the most that an arc could carry, at which a rule is tried
_DIGITS = 6


def limited(network: Network, rows: Records, rules: Iterable[Rule], lines: Sequence[Line]) -> Network:
    """The network with those capacities; or as it is, if they leave no plan."""
    arcs = network.arcs.copy()
    most = np.where(arcs["head"] >= network.first_consumer, network.demand[arcs["head"]], network.demand.sum())
    for rule in rules:
        _limit_rows(rule, rows, most, arcs["capacity"])
    for line in lines:
        _limit_sites(line, rows, arcs["capacity"])
    if (arcs["capacity"] == network.arcs["capacity"]).all():
        return network
    tighter, genes = network._replace(arcs=arcs), np.zeros(len(network.lanes))
    settle(tighter[:], genes, genes)
    return tighter if spread_flows(network, genes, np.empty(len(arcs))) <= 100 * network.noise else network


def _limit_rows(rule: Rule, rows: Records, most: Floats, capacity: Floats) -> None:
    """No term may pass a limit on the terms' maximum, their minimum, or their sum if none is negative."""
    total, limit, sign = rule.value, rule.limit, -1.0 if rule.sense == ">=" else 1.0
    if is_static(total):
        total, limit, sign = limit, total, 1.0 if rule.sense == "==" else -sign
    if not (rule.is_constraint and isinstance(total, Aggregate) and is_static(limit)):
        return
    if (total.kind == "min") != (sign < 0):
        return
    (arcs, keys), term = table_of(rows, total.table), total.term
    ceiling = sign * row_values(limit, keys)

    def terms(quantities: Floats) -> Floats:
        return sign * row_values(term, Rows(keys.keys, {"quantity": quantities}))

    tried = np.array([terms(share * most[arcs]) for share in _SHARES])
    holds = tried <= ceiling + 1e-9 * np.abs(ceiling)
    if holds[0].all() or (total.kind == "sum" and (tried < 0).any()):
        return
    low = np.where(holds.any(axis=0), _SHARES[holds.argmax(axis=0)], 0.0) * most[arcs]
    largest = _largest(lambda quantities: terms(quantities) <= ceiling, low) if low[~holds[0]].any() else low
    capacity[arcs] = np.minimum(capacity[arcs], np.where(holds[0], np.inf, largest))


def _largest(holds: Callable[[Floats], NDArray[np.bool_]], low: Floats) -> Floats:
    """By bisection up to four times `low`, rounded down to a few digits."""
    high = 4.0 * low
    for _ in range(36):
        middle = 0.5 * (low + high)
        is_held = holds(middle)
        low, high = np.where(is_held, middle, low), np.where(is_held, high, middle)
    scale = 10.0 ** (_DIGITS - np.ceil(np.log10(np.where(high > 0, high, 1.0))))
    return np.asarray(np.floor(high * scale) / scale)


def _limit_sites(line: Line, rows: Records, capacity: Floats) -> None:
    """A linear limit for each site caps its throughput, since every unit counts at least at its lanes' lowest rate."""
    if line.rule.per not in (("manufacturer",), ("distributor",)) or min(line.unit.min(), line.fixed.min()) < 0:
        return
    (key,), rate = line.rule.per, np.zeros(len(line.constant))
    for side in [("inbound", "direct")] if key == "manufacturer" else [("inbound",), ("outbound",)]:
        least = np.full(len(rate), np.inf)
        for arcs, keys in (table_of(rows, table) for table in side):
            np.minimum.at(least, keys.keys[key], line.unit[arcs])
        rate += np.where(least < np.inf, least, 0.0)
    sites = table_of(rows, f"open_{key}s")[0][rate > 0]
    capacity[sites] = np.minimum(capacity[sites], (-line.constant[rate > 0] / rate[rate > 0]).clip(0))
