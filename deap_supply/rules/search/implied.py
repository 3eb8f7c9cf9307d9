"""Constraints that follow from a user's, and that give a local search a slope where those have a plateau.

`max(table, x) <= limit` changes only with the worst row, and `count(table, x > limit) <= 0` is the same for a small
excess as for a large one. The sum of all the rows' excesses changes with each.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from deap_supply.rules.tree import Aggregate, Constant, Node, Operation, Rule, is_static

_ZERO = Constant(0.0)


def with_implied(rules: Sequence[Rule]) -> list[Rule]:
    return [*rules, *(each for rule in rules for each in implied_by(rule))]


def implied_by(rule: Rule) -> Iterator[Rule]:
    for table, excess in _excesses(rule):
        yield replace(rule, value=Aggregate("sum", table, Operation("max", (excess, _ZERO))), sense="<=", limit=_ZERO)


def _excesses(rule: Rule) -> list[tuple[str, Node]]:
    """What must not be positive in any row of a table."""
    small, large = (rule.limit, rule.value) if rule.sense == ">=" else (rule.value, rule.limit)
    if not rule.is_constraint:
        return []
    if isinstance(small, Aggregate) and small.kind == "max" and is_static(large):
        return [(small.table, Operation("-", (small.term, large)))]
    if isinstance(large, Aggregate) and large.kind == "min" and is_static(small):
        return [(large.table, Operation("-", (small, large.term)))]
    return (_counted(small) or []) if large == _ZERO else []


def _counted(node: Node) -> list[tuple[str, Node]] | None:
    """For a sum of counts, by how much each comparison of a plan's values holds; None for any other formula."""
    match node:
        case Aggregate("count" | "any", table, Operation("<" | "<=" | ">" | ">=" as sign, (left, right)) as term):
            return [] if is_static(term) else [(table, Operation("-", (right, left) if "<" in sign else (left, right)))]
        case Operation("+", (left, right)):
            one, other = _counted(left), _counted(right)
            return None if one is None or other is None else one + other
    return None
