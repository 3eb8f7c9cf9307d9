"""Walking a rule's tree, and adding its variables and rows to a programme."""

from collections.abc import Mapping

import numpy as np

from deap_supply import exact
from deap_supply.exact import Linear, Programme
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.linear.aggregates import aggregated
from deap_supply.rules.linear.candidates import Candidates
from deap_supply.rules.linear.frames import EXACT, LARGE, SMALL, Frame, limited
from deap_supply.rules.linear.refusals import NotLinearError, ObstacleError
from deap_supply.rules.linear.values import Value
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import Rows, Scope
from deap_supply.rules.tree import (
    COMPARISONS,
    Aggregate,
    Constant,
    Node,
    Operation,
    PlanNumber,
    Rule,
    Variable,
    as_condition,
    walk,
)
from deap_supply.tables import Floats

_PUSHES = {"": SMALL, "<=": SMALL, ">=": LARGE, "==": EXACT}
_NOT_LINEAR = {"/": "it divides by", "**": "it has a power of"}


class Translation:
    """Some rules in a programme. Their constraints are added at once, and their costs are the model's to place.

    numbers: the plan's numbers, each a variable, or a float where the model has fixed it.
    costs, floors: by the objective or goal that bears them, the rules' costs, and the least that they can be.
    margins: rows that keep a plan off the edges of strict comparisons; see `frames`.
    """

    def __init__(
        self,
        programme: Programme,
        rulebook: Rulebook | None,
        tables: Mapping[str, Candidates],
        numbers: Mapping[str, Value | float] = {},
    ) -> None:
        self.costs: dict[str, Linear] = {}
        self.floors: dict[str, float] = {}
        self.margins: list[exact.Rows] = []
        self._programme, self._numbers = programme, numbers
        self._fixed = {name: number for name, number in numbers.items() if not isinstance(number, Value)}
        self._tables = {name: Frame(programme, "rules", self.margins, each) for name, each in tables.items()}
        if rulebook is None:
            return
        for rule in rulebook.rules:
            try:
                self._add(rule, rulebook.scope)
            except ObstacleError as obstacle:
                raise NotLinearError(rule.name, str(obstacle)) from None

    def cost_in(self, objective: str) -> Linear:
        return self.costs.get(objective, Linear.of(0.0))

    def _add(self, rule: Rule, scope: Scope) -> None:
        if open_keys := [key for key in rule.per if scope.is_open(key)]:
            raise ObstacleError(f"the MILP for a problem of this size has no variable for each {open_keys[0]}")
        self._per, self._shape = rule.per, scope.shape(rule.per)
        rows = Rows.combinations(self._per, self._shape)
        groups, push = Frame(self._programme, "rules", self.margins, Candidates(rows)), _PUSHES[rule.sense]
        if not rule.is_constraint:
            cost = self._value(rule.value, groups, push)
            self.costs[rule.objective] = groups.whole_of(cost).sum() + self.cost_in(rule.objective)
            self.floors[rule.objective] = float(cost.low.sum()) + self.floors.get(rule.objective, 0.0)
            return
        value, limit = self._pair(rule.value, rule.limit, groups, push, -push)
        excess = groups.whole_of(value - limit)
        groups.require(excess <= 0 if push == SMALL else excess >= 0 if push == LARGE else excess == 0)

    def _value(self, node: Node, frame: Frame, push: int) -> Value:
        if self._is_known(node, frame):
            return Value.fixed(_finite(self._known(node, frame)))
        match node:
            case Variable(name) if name in frame.candidates.columns:
                return frame.candidates.columns[name]
            case PlanNumber(name) if isinstance(number := self._numbers[name], Value):
                each = Value.of(number.terms.spread(frame.size), number.low, number.high, number.step)
                return each if frame.candidates.used is None else frame.product(Value.of(frame.one, 1, 1, 1), each)
            case Aggregate(kind, table, term) if table in self._tables:
                rows = self._tables[table]
                group = rows.candidates.rows.places(self._per, self._shape)
                return aggregated(kind, self._value(term, rows, push), rows, frame, group, push)
            case Operation():
                return self._operation(node, frame, push)
        name = node.table if isinstance(node, Aggregate) else getattr(node, "name", "")
        raise ObstacleError(f"the MILP for a problem of this size has no variable for {name}")

    def _operation(self, node: Operation, frame: Frame, push: int) -> Value:
        left, right = node.operands[0], node.operands[-1]
        match node.operator:
            case "negate":
                return -self._value(left, frame, -push)
            case "+":
                return self._value(left, frame, push) + self._value(right, frame, push)
            case "-":
                return self._value(left, frame, push) - self._value(right, frame, -push)
            case "*" if self._is_known(left, frame):
                return self._scaled(right, self._known(left, frame), frame, push)
            case "*" | "/" if self._is_known(right, frame):
                factor = Operation(node.operator, (Constant(1.0), right))
                return self._scaled(left, self._known(factor, frame), frame, push)
            case "*":
                return frame.product(self._value(left, frame, EXACT), self._value(right, frame, EXACT))
            case "max":
                return frame.larger(*self._pair(left, right, frame, push, push), push)
            case "min":
                one, other = self._pair(left, right, frame, push, push)
                return -frame.larger(-one, -other, -push)
            case "abs":
                value = self._value(left, frame, EXACT)
                return frame.larger(value, -value, push)
            case "ceil":
                return frame.ceiling(self._value(left, frame, push), push)
            case "floor":
                return -frame.ceiling(-self._value(left, frame, push), -push)
            case ">":
                one, other = self._pair(left, right, frame, push, -push)
                return frame.is_positive(one - other, push)
            case "!=":
                one, other = self._pair(left, right, frame, EXACT, EXACT)
                either = frame.is_positive(one - other, push) + frame.is_positive(other - one, push)
                frame.require(either.terms <= frame.one)
                return Value.of(either.terms, 0.0, 1.0, 1.0)
            case operator if operator in (*COMPARISONS, "and", "or", "not"):
                return self._value(_in_other_words(operator, left, right), frame, push)
        raise ObstacleError(f"{_NOT_LINEAR.get(node.operator, f'it takes {node.operator} of')} a quantity of the plan")

    def _scaled(self, node: Node, factors: Floats, frame: Frame, push: int) -> Value:
        signs = int((_finite(factors) >= 0).all()) or -int((factors <= 0).all())
        return self._value(node, frame, push * signs).times(factors)

    def _pair(self, left: Node, right: Node, frame: Frame, *pushes: int) -> tuple[Value, Value]:
        """Two values that are compared. An infinite number, such as a blank capacity, becomes one just out of reach."""
        if self._is_known(left, frame) and not self._is_known(right, frame):
            return self._pair(right, left, frame, *pushes[::-1])[::-1]
        value = self._value(left, frame, pushes[0])
        if not self._is_known(right, frame):
            return value, self._value(right, frame, pushes[1])
        if np.isinf(numbers := self._known(right, frame)).any():
            low, high = limited(value)
            numbers = np.where(np.isinf(numbers), numbers.clip(low - value.typical, high + value.typical), numbers)
        return value, Value.fixed(numbers)

    def _is_known(self, node: Node, frame: Frame) -> bool:
        """Whether its value in each row is known before the MILP is solved."""
        return not any(
            isinstance(each, Aggregate)
            or (isinstance(each, Variable) and each.name not in frame.candidates.rows.values)
            or (isinstance(each, PlanNumber) and each.name not in self._fixed)
            for each in walk(node)
        )

    def _known(self, node: Node, frame: Frame) -> Floats:
        """A row in which it has no value breaks the rule, so no plan may use it."""
        numbers = row_values(node, frame.candidates.rows, self._fixed)
        if np.isnan(numbers).any():
            frame.require(frame.one[np.isnan(numbers)] <= 0)
        return np.where(np.isnan(numbers), 0.0, numbers)


def _in_other_words(operator: str, left: Node, right: Node) -> Node:
    def unless(condition: Node) -> Node:
        return Operation("-", (Constant(1.0), condition))

    match operator:
        case "<":
            return Operation(">", (right, left))
        case "<=" | ">=" | "==":
            return unless(Operation({"<=": ">", ">=": "<", "==": "!="}[operator], (left, right)))
        case "not":
            return unless(as_condition(left))
    return Operation("min" if operator == "and" else "max", (as_condition(left), as_condition(right)))


def _finite(numbers: Floats) -> Floats:
    if np.isinf(numbers).any():
        raise ObstacleError("it reckons with a number that is infinite, such as a capacity left blank")
    return numbers
