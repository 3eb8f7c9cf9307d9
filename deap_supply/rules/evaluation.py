"""The audit's evaluation of a rule, in plain NumPy. It shares no code with the search, so each tests the other."""

from collections.abc import Callable, Mapping
from functools import cached_property
from math import prod

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.rules.scope import PlanRows, Rows, Scope
from deap_supply.rules.tree import (
    COMPARING_SLACK,
    ROUNDING_SLACK,
    Aggregate,
    Constant,
    Datum,
    Node,
    Operation,
    PlanNumber,
    Rule,
    Variable,
    walk,
)
from deap_supply.tables import Floats

_OPERATIONS: dict[str, Callable[..., object]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda a, b: np.where(b == 0, np.nan, a / b),
    "**": lambda a, b: np.where((a == 0) & (b < 0), np.nan, a**b),
    "<": lambda a, b: a < b - COMPARING_SLACK,
    "<=": lambda a, b: a <= b + COMPARING_SLACK,
    ">": lambda a, b: a > b + COMPARING_SLACK,
    ">=": lambda a, b: a >= b - COMPARING_SLACK,
    "==": lambda a, b: (a <= b + COMPARING_SLACK) & (a >= b - COMPARING_SLACK),
    "!=": lambda a, b: (a > b + COMPARING_SLACK) | (a < b - COMPARING_SLACK),
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "negate": np.negative,
    "ceil": lambda a: np.ceil(a - ROUNDING_SLACK) + 0.0,
    "floor": lambda a: np.floor(a + ROUNDING_SLACK),
    "sqrt": np.sqrt,
    "log": lambda a: np.where(a > 0, np.log(a), np.nan),
    "exp": np.exp,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
_KEEP_NAN = {"+", "-", "*", "/", "negate", "ceil", "floor", "sqrt", "log", "exp", "abs", "min", "max"}


@np.errstate(all="ignore")
def operate(operator: str, *operands: Floats) -> Floats:
    values = np.asarray(_OPERATIONS[operator](*operands), dtype=float)
    for operand in () if operator in _KEEP_NAN else operands:
        values = np.where(np.isnan(operand), np.nan, values)
    return values


def row_values(node: Node, rows: Rows, numbers: Mapping[str, float] = {}) -> Floats:
    """The value in each row of a formula without aggregates."""
    return np.broadcast_to(_value(node, rows, numbers, None), rows.size)


def _value(node: Node, rows: Rows, numbers: Mapping[str, float], groups: "Evaluation | None") -> Floats:
    match node:
        case Constant(value):
            return np.asarray(value)
        case Datum(_, keys, values):
            return np.asarray(values[tuple(rows.keys[key] for key in keys)])
        case Variable(name):
            return rows.values[name]
        case PlanNumber(name):
            return np.asarray(numbers[name], dtype=float)
        case Operation(operator, operands):
            return operate(operator, *(_value(operand, rows, numbers, groups) for operand in operands))
    assert groups is not None
    return groups.aggregate(node)


class Evaluation:
    """A rule on one plan. Each array has an entry for each group, in the order of the keys' combinations."""

    def __init__(self, rule: Rule, scope: Scope, plan: PlanRows) -> None:
        self.rule, self.scope, self.plan = rule, scope, plan
        self.shape = tuple(len(self._names(key)) for key in rule.per)
        self.size = prod(self.shape)

    @cached_property
    def groups(self) -> Rows:
        """Each group's keys."""
        rows, open_key = Rows.combinations(self.rule.per, self.shape), self.scope.open_key
        keys = dict(rows.keys)
        if open_key and open_key.name in keys:
            keys[open_key.knows] = self.plan.tables[open_key.table].keys[open_key.knows][keys[open_key.name]]
        return rows._replace(keys=keys)

    @cached_property
    def value(self) -> Floats:
        """The cost, or a constraint's left side."""
        return self.of(self.rule.value)

    @cached_property
    def limit(self) -> Floats:
        return self.of(self.rule.limit)

    @cached_property
    def excess(self) -> Floats:
        """By how much a constraint is broken. The slack is its negative."""
        over = operate("-", self.value, self.limit)
        return over if self.rule.sense == "<=" else -over if self.rule.sense == ">=" else np.abs(over)

    @cached_property
    def has_value(self) -> NDArray[np.bool_]:
        """False where it has none, or where a cost or an excess is infinite."""
        return np.asarray(self.excess < np.inf if self.rule.is_constraint else np.isfinite(self.value))

    @cached_property
    def violation(self) -> Floats:
        """The excess where it is beyond the tolerance, and 1 where there is no value."""
        if not self.rule.is_constraint:
            return np.where(self.has_value, 0.0, 1.0)
        is_broken = self.excess > np.maximum(TOLERANCE, self.rule.tolerance * np.abs(self.limit))
        return np.where(self.has_value, np.where(is_broken, self.excess, 0.0), 1.0)

    @property
    def cost(self) -> float:
        return 0.0 if self.rule.is_constraint else float(self.value[self.has_value].sum())

    def of(self, node: Node) -> Floats:
        return np.broadcast_to(_value(node, self.groups, self.plan.numbers, self), self.size)

    @np.errstate(all="ignore")
    def aggregate(self, node: Aggregate) -> Floats:
        rows = self.plan.tables[node.table]
        terms, group = row_values(node.term, rows, self.plan.numbers), rows.places(self.rule.per, self.shape)
        if node.kind in ("max", "min"):
            extremes = np.zeros(self.size)
            extremes[group] = terms
            (np.maximum if node.kind == "max" else np.minimum).at(extremes, group, terms)
            return extremes
        sums = np.bincount(group, np.where(np.isinf(terms), np.nan, terms), self.size).astype(float)
        return np.minimum(sums, 1.0) if node.kind == "any" else sums

    def group_name(self, group: int) -> str:
        return self._row_name(self.groups, group, self.rule.per)

    def row_without_value(self, group: int) -> str:
        """The first of the group's rows in which a term has no value; "" if the fault lies outside the aggregates."""
        for node in (node for root in (self.rule.value, self.rule.limit) for node in walk(root)):
            if isinstance(node, Aggregate):
                rows = self.plan.tables[node.table]
                is_member = rows.places(self.rule.per, self.shape) == group
                lacking = is_member & ~np.isfinite(row_values(node.term, rows, self.plan.numbers))
                if lacking.any():
                    return f"{node.table} {self._row_name(rows, int(lacking.argmax()), tuple(rows.keys))}".strip()
        return ""

    def _names(self, key: str) -> tuple[object, ...]:
        return self.plan.open_names if self.scope.is_open(key) else self.scope.dimensions[key].names

    def _row_name(self, rows: Rows, row: int, keys: tuple[str, ...]) -> str:
        names = {key: self._names(key)[rows.keys[key][row]] for key in keys}
        return ", ".join(name if isinstance(name, str) else f"{key} {name}" for key, name in names.items())
