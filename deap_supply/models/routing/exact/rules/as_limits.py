"""Rules that only restate what `Limits` can hold. Those hold in every exact method, at any size.

count(visits) <= 8, per route                        a further resource
sum(visits, stop.pallets) <= vehicle.pallets         the same
sum(visits, stop.narrow * (vehicle != "van")) <= 0   a type that may not serve a stop
sum(visits, stop.toll * vehicle.axles)               a cost on a visit
"""

from collections.abc import Sequence

import numpy as np

from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import Aggregate, Constant, Node, Operation, Rule, is_static
from deap_supply.tables import Floats


def absorbed(limits: Limits, rules: Sequence[Rule], stop_key: str) -> list[Rule]:
    """Put into the limits the rules that fit, and return the others."""
    return [rule for number, rule in enumerate(rules) if not _absorb(limits, rule, stop_key, f"rule {number}")]


def _absorb(limits: Limits, rule: Rule, stop_key: str, name: str) -> bool:
    size, total = limits.size, scaled_sum(rule.value)
    if not (total and total.table == "visits" and is_static(total.term) and is_static(rule.limit)):
        return False
    kind, stop = np.indices((len(limits.counts), size)).reshape(2, -1)
    rows = Rows({"vehicle": kind, stop_key: stop}, {})
    amounts: Floats = np.zeros_like(limits.visit_cost)
    amounts[:, :size], most = (row_values(each, rows).reshape(-1, size) for each in (total.term, rule.limit))
    if not np.isfinite(amounts).all():
        return False
    if not rule.is_constraint:
        limits.visit_cost += amounts
        return True
    if rule.sense != "<=" or amounts.min() < 0 or not (most >= 0).all():
        return False
    most = most + np.maximum(TOLERANCE, rule.tolerance * most)
    if rule.per == ("route",):
        limits.add_total(name, amounts, most[:, 0])
        return True
    is_barred = amounts[:, :size] > most
    if (is_barred | (amounts[:, :size] == 0)).all():
        limits.visit_cost[:, :size][is_barred] = np.inf
        return True
    return False


def scaled_sum(node: Node) -> Aggregate | None:
    """The formula as one sum over a table, if it is that, or a multiple of that."""
    match node:
        case Aggregate("sum" | "count"):
            return node
        case Operation("*", (Constant() as factor, other)) | Operation("*", (other, Constant() as factor)):
            total = scaled_sum(other)
            return total and Aggregate("sum", total.table, Operation("*", (factor, total.term)))
    return None
