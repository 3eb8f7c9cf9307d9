"""Rules that a MILP cannot take, and whether a bound still holds without them."""

from collections.abc import Callable, Collection
from math import inf
from typing import TypeVar

import numpy as np

from deap_supply.errors import InputError
from deap_supply.rules.evaluation import operate
from deap_supply.rules.linear.values import span_of_product
from deap_supply.rules.scope import Scope
from deap_supply.rules.tree import Aggregate, Constant, Datum, Node, Operation, PlanNumber, Rule, Variable

Function = TypeVar("Function", bound=Callable[..., object])
_RISING = ("ceil", "floor", "sqrt", "log", "exp", "min", "max", "+")  # in every operand


class ObstacleError(Exception):
    """Why the rule that is being translated has no linear form."""


class NotLinearError(InputError):
    """The MILP cannot take `rule`, for the `reason` given."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(f"the method 'milp' cannot take the rule {rule!r}: {reason}; use the method 'tuned'")
        self.args = rule, reason  # so that it can be pickled
        self.rule, self.reason = rule, reason


def takes_rules(milp: Function) -> Function:
    """Mark a model's `milp` as one that obeys each of the problem's rules, or else raises `NotLinearError`."""
    vars(milp)["takes_rules"] = True
    return milp


def can_leave_out(rule: Rule, scope: Scope, never_negative: Collection[str] | None = None) -> bool:
    """A bound holds without a constraint, and without a cost that is never negative.

    never_negative: the plan's columns that are so in a feasible plan. By default, all but the times on a clock.
    """
    if never_negative is None:
        columns = (column for view in scope.views.values() for column in view.values if column not in view.moments)
        never_negative = [*columns, *scope.numbers]
    return rule.is_constraint or span(rule.value, never_negative)[0] >= 0


@np.errstate(all="ignore")
def span(node: Node, never_negative: Collection[str]) -> tuple[float, float]:
    """Limits on a formula's value in any plan, by interval arithmetic, given the columns that are never negative."""
    match node:
        case Constant(value):
            return value, value
        case Datum(_, _, values):
            return float(values.min(initial=inf)), float(values.max(initial=-inf))
        case Variable(name) | PlanNumber(name):
            return 0.0 if name in never_negative else -inf, inf
        case Aggregate(kind, _, term):
            low, high = span(term, never_negative)
            if kind in ("sum", "count"):
                return 0.0 if low >= 0 else -inf, 0.0 if high <= 0 else inf
            return min(low, 0.0), max(high, 0.0)
        case Operation("-", (Aggregate("max", table, term), Aggregate("min", other, its))) if _same(term, its):
            if table == other:
                return 0.0, inf
    assert isinstance(node, Operation)
    low, high = _span_of(node, [np.array(span(operand, never_negative)) for operand in node.operands])
    return -inf if np.isnan(low) else float(low), inf if np.isnan(high) else float(high)


def _span_of(node: Operation, spans: list[np.ndarray]) -> tuple[float, float]:
    first, last = spans[0], spans[-1]
    match node.operator:
        case operator if operator in _RISING:
            low, high = operate(operator, first.clip(0) if operator == "sqrt" else first, *spans[1:])
        case "negate":
            high, low = -first
        case "-":
            low, high = first - last[::-1]
        case "abs":
            low, high = 0.0, abs(first).max()
        case "*":
            low, high = span_of_product(tuple(first), tuple(last))
            low = max(low, 0.0) if _same(*node.operands) else low
        case "/" if last[0] >= 0 or last[1] < 0:
            low, high = span_of_product(tuple(first), tuple(1 / (last + 0.0)))
        case "**" if first[0] >= 0 or (last[0] == last[1] and last[0] % 2 == 0):
            low, high = 0.0, inf
        case "/" | "**":
            low, high = -inf, inf
        case _:
            low, high = 0.0, 1.0
    return low, high


def _same(one: Node, other: Node) -> bool:
    """Whether both are the same formula. Each mention of a column is a datum of its own."""
    if isinstance(one, Datum) and isinstance(other, Datum):
        return (one.name, one.keys) == (other.name, other.keys)
    if isinstance(one, Operation) and isinstance(other, Operation):
        return one.operator == other.operator and all(map(_same, one.operands, other.operands))
    if isinstance(one, Aggregate) and isinstance(other, Aggregate):
        return (one.kind, one.table) == (other.kind, other.table) and _same(one.term, other.term)
    return one == other
