"""Constraints that follow from a user's, and that give a local search a slope where those have a plateau."""

from collections.abc import Sequence
from dataclasses import replace

from deap_supply.rules.tree import Aggregate, Constant, Operation, Rule, is_static


def with_implied(rules: Sequence[Rule]) -> list[Rule]:
    """`max(table, x) <= limit` changes only with the worst row. The sum of all the rows' excesses changes with each."""
    return [*rules, *(implied for rule in rules if (implied := _summed(rule)))]


def _summed(rule: Rule) -> Rule | None:
    small, large = (rule.value, rule.limit) if rule.sense == "<=" else (rule.limit, rule.value)
    if rule.sense not in ("<=", ">="):
        return None
    if isinstance(small, Aggregate) and small.kind == "max" and is_static(large):
        table, excess = small.table, Operation("-", (small.term, large))
    elif isinstance(large, Aggregate) and large.kind == "min" and is_static(small):
        table, excess = large.table, Operation("-", (small, large.term))
    else:
        return None
    total = Aggregate("sum", table, Operation("max", (excess, Constant(0.0))))
    return replace(rule, value=total, sense="<=", limit=Constant(0.0))
