"""Rules with their curved parts replaced by tangents at a plan, so that an LP can take a step under them."""

from dataclasses import replace

import numpy as np

from deap_supply.rules.evaluation import Evaluation, operate, row_values
from deap_supply.rules.scope import PlanRows, Rows, Scope
from deap_supply.rules.tree import Aggregate, Constant, Datum, Node, Operation, Rule, is_static
from deap_supply.tables import Floats

_NEAREST_TO_ZERO = 0.2  # of an operand's typical size; a root's tangent at 0 would forbid any use for good
_MARGIN = 1e-5  # of a limit, for what the tangent misses over the last short step


def tangent_rule(rule: Rule, scope: Scope, plan: PlanRows) -> Rule:
    """The rule has no open key. Rounding, comparisons and extremes stay as they are: a MILP can state those."""
    tangents = _Tangents(Evaluation(rule, scope, plan))
    value, limit = tangents.of(rule.value, ""), tangents.of(rule.limit, "")
    if rule.sense in ("<=", ">="):
        size = float(np.nan_to_num(np.abs(tangents.at.limit), posinf=0.0).max(initial=0.0))
        limit = Operation("-" if rule.sense == "<=" else "+", (limit, Constant(_MARGIN * size)))
    return replace(rule, value=value, limit=limit)


class _Tangents:
    def __init__(self, at: Evaluation) -> None:
        self.at = at

    def of(self, node: Node, table: str) -> Node:
        if isinstance(node, Aggregate):
            return replace(node, term=self.of(node.term, node.table))
        if not isinstance(node, Operation) or is_static(node):
            return node
        parts, moving = (
            [self.of(part, table) for part in node.operands],
            [not is_static(part) for part in node.operands],
        )
        is_curved = {"*": all(moving), "/": moving[-1]}.get(
            node.operator, node.operator in ("**", "sqrt", "log", "exp")
        )
        if not is_curved:
            return Operation(node.operator, tuple(parts))
        points = [self._values(part, table) for part in node.operands]
        if node.operator in ("sqrt", "log", "/", "**") and moving[side := -1 if node.operator == "/" else 0]:
            points[side] = _off_zero(points[side])
        constant, tangent = operate(node.operator, *points), list[Node]()
        for part, point, slope, moves in zip(parts, points, _slopes(node.operator, points), moving, strict=True):
            if moves:
                constant = constant - np.nan_to_num(slope, posinf=0.0, neginf=0.0) * point
                tangent.append(Operation("*", (self._datum(slope, table), part)))
        total: Node = self._datum(constant, table)
        for term in tangent:
            total = Operation("+", (total, term))
        return total

    def _keys(self, table: str) -> tuple[str, ...]:
        return self.at.scope.views[table].keys if table else self.at.rule.per

    def _values(self, node: Node, table: str) -> Floats:
        """In each group, or in each row that the table could have; one that the plan lacks gets the mean columns."""
        if not table:
            return np.nan_to_num(self.at.of(node))
        rows, keys = self.at.plan.tables[table], self._keys(table)
        shape = self.at.scope.shape(keys)
        places, values = rows.places(keys, shape), {}
        for name, column in rows.values.items():
            values[name] = np.full(np.prod(shape), column.mean() if len(column) else 1.0)
            values[name][places] = column
        every = Rows.combinations(keys, shape)._replace(values=values)
        return np.nan_to_num(row_values(node, every, self.at.plan.numbers))

    def _datum(self, values: Floats, table: str) -> Datum:
        finite = np.nan_to_num(values, posinf=0.0, neginf=0.0)
        return Datum("tangent", self._keys(table), finite.reshape(self.at.scope.shape(self._keys(table))))


def _off_zero(point: Floats) -> Floats:
    typical = np.abs(point[point != 0]).mean() if point.any() else 1.0
    return np.where(point == 0, _NEAREST_TO_ZERO * typical, point)


@np.errstate(all="ignore")
def _slopes(operator: str, points: list[Floats]) -> list[Floats]:
    a, b = points[0], points[-1]
    match operator:
        case "*":
            return [b, a]
        case "/":
            return [1 / b, -a / b**2]
        case "**":
            return [b * a ** (b - 1), a**b * np.log(a)]
    return [{"sqrt": 0.5 / np.sqrt(a), "log": 1 / a, "exp": np.exp(a)}[operator]]
