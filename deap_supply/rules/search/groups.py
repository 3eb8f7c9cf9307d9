"""Evaluating one group of a rule from its aggregates."""

import numpy as np

from deap_supply.evolution.kernels.compiling import strict_inner_kernel
from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.rules.search.interpreter import run
from deap_supply.rules.search.layout import AT_LEAST, COST, EQUAL, GROUP_KEYS, NOWHERE, Ledger
from deap_supply.rules.search.tallies import value_of

_STRICTER = 0.01  # of the audit's tolerance, which a search must not use up


@strict_inner_kernel
def evaluate(ledger: Ledger, number: int) -> None:
    group, registers = ledger.groups[number], ledger.registers
    rule = ledger.rules[group["rule"]]
    group["is_dirty"], own = False, number - rule["first_group"]
    rest = own
    for key in range(rule["last_key"] - 1, rule["first_key"], -1):
        rest, registers[GROUP_KEYS + 1 + key - rule["first_key"]] = divmod(rest, ledger.lists[key])
    registers[GROUP_KEYS + 1] = rest
    if rule["is_open"]:
        registers[GROUP_KEYS] = ledger.known[rest]
        if ledger.known[rest] == NOWHERE:
            stand(rule, group, 0.0, 0.0, 0.0)
            return
    for member in range(rule["first_member"], rule["last_member"]):
        aggregate = ledger.aggregates[ledger.lists[member]]
        registers[aggregate["result"]] = value_of(
            ledger.entries, ledger.tallies[aggregate["first_tally"] + own], aggregate["kind"]
        )
    run(ledger.steps, rule["first_step"], rule["last_step"], registers, ledger.data)
    _judge(rule, group, registers[rule["value"]], registers[rule["limit"]])


@strict_inner_kernel
def _judge(rule: np.void, group: np.void, value: float, limit: float) -> None:
    if rule["sense"] == COST:
        has_value = abs(value) < np.inf
        stand(rule, group, value if has_value else 0.0, 0.0 if has_value else 1.0, 0.0)
        return
    over = limit - value if rule["sense"] == AT_LEAST else value - limit
    excess = abs(over) if rule["sense"] == EQUAL else over
    if not excess < np.inf:
        stand(rule, group, 0.0, 1.0, 0.0)
        return
    is_broken = excess > _STRICTER * max(TOLERANCE, rule["tolerance"] * abs(limit))
    shifted = over + group["shift"] if rule["sense"] == EQUAL else max(over + group["shift"], 0.0)
    stand(rule, group, over, excess if is_broken else 0.0, 0.5 * rule["curvature"] * shifted * shifted)


@strict_inner_kernel
def stand(rule: np.void, group: np.void, value: float, violation: float, charge: float) -> None:
    """Give a group a new standing, and keep its rule's sums."""
    if rule["sense"] == COST:
        rule["cost"] = value if rule["groups"] == 1 else rule["cost"] + (value - group["value"])
    rule["broken"] += int(violation > 0.0) - int(group["violation"] > 0.0)
    rule["violation"] = max(rule["violation"] + (violation - group["violation"]), 1e-9) if rule["broken"] else 0.0
    rule["charge"] += charge - group["charge"]
    group["value"], group["violation"], group["charge"] = value, violation, charge
