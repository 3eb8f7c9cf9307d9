"""Rules that only restate what the model can hold by itself. The search and the exact methods then need no more.

count(visits) <= 8, per route                        a further load
sum(visits, stop.pallets) <= vehicle.pallets         the same
sum(visits, stop.narrow * (vehicle != "van")) <= 0   a type that may not serve a stop
sum(visits, stop.toll * vehicle.axles)               a cost on a visit
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.models.routing.network import Network, just_above
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import Aggregate, Constant, Node, Operation, Rule, is_static
from deap_supply.tables import Floats


class VisitSum(NamedTuple):
    """A cost or an upper limit on a sum over the visits. The arrays are by type of vehicle and stop.

    `allowed` is `most` with the audit's tolerance.
    """

    amounts: Floats
    most: Floats
    allowed: Floats

    @property
    def barred(self) -> NDArray[np.bool_] | None:
        """The visits that break the limit by themselves, if no others count towards it."""
        is_barred = self.amounts > self.allowed
        return is_barred if (is_barred | (self.amounts == 0)).all() else None


def visit_sum(rule: Rule, network: Network, stop_key: str) -> VisitSum | None:
    """None if the rule has another form. Under a limit, no amount may be negative."""
    total, shape = scaled_sum(rule.value), (len(network.kinds), len(network.neighbours))
    if not (total and total.table == "visits" and is_static(total.term) and is_static(rule.limit)):
        return None
    visits = Rows.combinations(("vehicle", stop_key), shape)
    amounts, most = (row_values(each, visits).reshape(shape) for each in (total.term, rule.limit))
    is_limit = rule.sense == "<=" and (amounts >= 0).all() and (most >= 0).all()
    if not np.isfinite(amounts).all() or (rule.is_constraint and not is_limit):
        return None
    return VisitSum(amounts, most, most + np.maximum(TOLERANCE, rule.tolerance * most))


def scaled_sum(node: Node) -> Aggregate | None:
    """The formula as one sum over a table, if it is that, or a multiple of that."""
    match node:
        case Aggregate("sum" | "count"):
            return node
        case Operation("*", (Constant() as factor, other)) | Operation("*", (other, Constant() as factor)):
            total = scaled_sum(other)
            return total and Aggregate("sum", total.table, Operation("*", (factor, total.term)))
    return None


def with_limits(network: Network, rules: Sequence[Rule], stop_key: str) -> tuple[Network, list[Rule]]:
    """The network with the constraints that the search can price in constant time, and the other rules."""
    others = []
    for rule in rules:
        total = visit_sum(rule, network, stop_key) if rule.is_constraint else None
        is_load = total and rule.per == ("route",) and (total.amounts == total.amounts[0]).all()
        if total and total.barred is not None:
            network = _with_bars(network, total.barred)
        elif total and is_load and np.isinf(network.kinds["volume"]).all():
            network = _with_volumes(network, total.amounts[0], total.most[:, 0])
        else:
            others.append(rule)
    return network, others


def _with_volumes(network: Network, volumes: Floats, most: Floats) -> Network:
    orders, kinds = network.orders.copy(), network.kinds.copy()
    orders["volume"][: len(volumes)], kinds["volume"] = volumes, just_above(most)
    return network._replace(orders=orders, kinds=kinds, has_limits=True)


def _with_bars(network: Network, is_barred: NDArray[np.bool_]) -> Network:
    kinds, windows = network.kinds.copy(), network.windows[network.kinds["profile"]]
    windows["barred"][:, : is_barred.shape[1]][is_barred] = 1.0
    alike = np.column_stack([kinds["profile"], is_barred])
    _, firsts, profiles = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    kinds["profile"] = profiles.ravel()
    return network._replace(windows=windows[firsts], kinds=kinds, has_limits=True)
