"""Rules that are linear in the flows, as unit costs and fixed charges on the arcs."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.backbone import best_flows
from deap_supply.models.distribution.search.effort import prohibitive
from deap_supply.models.distribution.search.judge import KEYS, table_of
from deap_supply.models.distribution.search.work import Work
from deap_supply.rules.affine import USED, affine_form
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.scope import Rows, Scope
from deap_supply.rules.tree import Rule
from deap_supply.tables import Floats

_DUAL_STEPS = 14


class Line(NamedTuple):
    """A cost, or a constraint's excess over its limit. In each group it is `constant`, and `unit` × flow + `fixed` on
    each of the group's arcs that is in use."""

    rule: Rule
    unit: Floats
    fixed: Floats
    group: NDArray[np.intp]
    constant: Floats

    def values(self, flows: Floats) -> Floats:
        used = np.flatnonzero(flows)
        terms = self.unit[used] * flows[used] + self.fixed[used]
        return self.constant + np.bincount(self.group[used], terms, len(self.constant))


def line_of(rule: Rule, scope: Scope, rows: Records) -> Line | None:
    """None if the rule is not linear, or has no value on some arc."""
    if not (form := affine_form(rule)):
        return None
    sizes = scope.shape(rule.per)
    unit, fixed, group = np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(rows), np.intp)
    if not prod(sizes):
        return None
    for table in rule.tables & KEYS.keys():
        arcs, keys = table_of(rows, table)
        unit[arcs], fixed[arcs] = (form.coefficients(table, column, keys) for column in ("quantity", USED))
        group[arcs] = keys.places(rule.per, sizes)
    constant = row_values(form.constant, Rows.combinations(rule.per, sizes))
    sign, is_finite = -1.0 if rule.sense == ">=" else 1.0, np.isfinite(np.r_[unit, fixed, constant]).all()
    return Line(rule, sign * unit, sign * fixed, group, sign * constant) if is_finite else None


def priced(lines: Sequence[Line], prices: Sequence[Floats], size: int) -> tuple[Floats, Floats]:
    """The unit costs and fixed charges that come of a price for each group of each line."""
    unit, fixed = np.zeros(size), np.zeros(size)
    for line, price in zip(lines, prices, strict=True):
        at_arcs = price[line.group] if len(price) > 1 else price[0]
        unit += at_arcs * line.unit
        fixed += at_arcs * line.fixed
    return unit, fixed


def natural_price(network: Network, line: Line) -> float:
    """The price at which a line weighs as much as the lanes' own costs."""
    typical = float(np.abs(network.arcs["slope"][network.lanes]).mean()) or 1.0
    return typical / float(np.abs(line.unit[line.unit != 0]).mean())


def multipliers(network: Network, work: Work, lines: Sequence[Line]) -> list[Floats]:
    """Lagrange multipliers of linear constraints on the work's backbone, and the best flows at those prices.

    Each multiplier goes in the direction of its subgradient, by a step that grows until the sign first changes and
    shrinks with every change.
    """
    arcs = work.arcs[: len(network.arcs)]
    prices, signs = ([np.zeros(len(line.constant)) for line in lines] for _ in range(2))
    steps = [np.full(len(line.constant), 0.1 * natural_price(network, line)) for line in lines]
    growths = [np.full(len(line.constant), 2.0) for line in lines]
    for left in reversed(range(_DUAL_STEPS if lines else 0)):
        arcs["cost"] = arcs["slope"] = network.arcs["slope"] + priced(lines, prices, len(arcs))[0]
        best_flows(network, work, prohibitive(arcs))
        for line, price, last, step, growth in zip(lines, prices, signs, steps, growths, strict=True) if left else ():
            sign, is_free = np.sign(line.values(work.flows)), line.rule.sense == "=="
            sign[(sign < 0) & (price == 0) & (not is_free)] = 0.0
            growth[sign * last < 0] = 0.9
            step *= np.where(sign * last < 0, 0.5, np.where(sign * last > 0, growth, 1.0))
            price[:], last[:] = np.maximum(price + sign * step, -np.inf if is_free else 0.0), sign
        if not any(sign.any() for sign in signs):
            break
    return prices
