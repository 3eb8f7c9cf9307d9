"""The rules that `Limits` can hold. Those hold in every exact method, at any size."""

from collections.abc import Sequence

import numpy as np

from deap_supply.models.routing.exact.limits import Limits
from deap_supply.models.routing.restated import visit_sum
from deap_supply.rules.tree import Rule


def absorbed(limits: Limits, rules: Sequence[Rule], stop_key: str) -> list[Rule]:
    """Put into the limits the rules that fit, and return the others."""
    return [rule for number, rule in enumerate(rules) if not _absorb(limits, rule, stop_key, f"rule {number}")]


def _absorb(limits: Limits, rule: Rule, stop_key: str, name: str) -> bool:
    if not (total := visit_sum(rule, limits.network, stop_key)):
        return False
    on_stops = limits.visit_cost[:, : limits.size]
    if not rule.is_constraint:
        on_stops += total.amounts
    elif rule.per == ("route",):
        at_depots = len(limits.network.distance) - limits.size
        limits.add_total(name, np.pad(total.amounts, ((0, 0), (0, at_depots))), total.allowed[:, 0])
    elif total.barred is not None:
        on_stops[total.barred] = np.inf
    else:
        return False
    return True
