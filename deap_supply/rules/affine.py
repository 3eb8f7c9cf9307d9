"""Rules that are sums of unit costs and fixed charges, which a search can fold into its model's own data."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from deap_supply.rules.evaluation import row_values
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import Aggregate, Constant, Node, Operation, PlanNumber, Rule, Variable, is_static
from deap_supply.tables import Floats

USED = ""  # in place of a column: the row is in the plan
_ONE = ("", "")
# By table and column, a coefficient that follows from the keys. A plan's number has no table; the constant has neither.
_Terms: TypeAlias = dict[tuple[str, str], Node]


class Affine(NamedTuple):
    """A cost, or a constraint's value less its limit: in each group, `constant` + Σ coefficient × column."""

    terms: Mapping[tuple[str, str], Node]
    constant: Node

    def coefficients(self, table: str, column: str, rows: Rows) -> Floats:
        """Of a column, or of USED, in each of the rows that a plan could have. Only their keys are read."""
        return np.array(row_values(self.terms.get((table, column), Constant(0.0)), rows))


def affine_form(rule: Rule) -> Affine | None:
    """None if the rule is not of that form. A coefficient may still have no value for some keys, and then is NaN."""
    terms = _affine(Operation("-", (rule.value, rule.limit)), "")
    if terms is None:
        return None
    constant = terms.pop(_ONE, Constant(0.0))
    return Affine(terms, constant)


def unit_costs(rules: Iterable[Rule], objective: str, table: str, column: str, rows: Rows) -> tuple[Floats, list[Rule]]:
    """The rules that only put a cost on each unit of a column, as those costs in each row; and the other rules."""
    costs, others = np.zeros(rows.size), []
    for rule in rules:
        form = affine_form(rule) if rule.objective == objective else None
        own = form.coefficients(table, column, rows) if form and form.terms.keys() == {(table, column)} else np.nan
        if np.isfinite(own).all():
            costs += own
        else:
            others.append(rule)
    return costs, others


def _affine(node: Node, table: str) -> _Terms | None:
    if is_static(node):
        return {(table, USED): node}
    match node:
        case Variable(name):
            return {(table, name): Constant(1.0)}
        case PlanNumber(name) if not table:
            return {("", name): Constant(1.0)}
        case Aggregate("sum" | "count", over, term):
            return _affine(term, over)
        case Operation("negate", (operand,)):
            return _scaled(_affine(operand, table), "*", Constant(-1.0))
        case Operation("*" | "/" as operator, (operand, factor)) if is_static(factor):
            return _scaled(_affine(operand, table), operator, factor)
        case Operation("*", (factor, operand)) if is_static(factor):
            return _scaled(_affine(operand, table), "*", factor)
        case Operation("+" | "-" as operator, (left, right)):
            return _added(
                _affine(left, table), _affine(right if operator == "+" else Operation("negate", (right,)), table)
            )
    return None


def _scaled(terms: _Terms | None, operator: str, factor: Node) -> _Terms | None:
    return None if terms is None else {name: Operation(operator, (node, factor)) for name, node in terms.items()}


def _added(one: _Terms | None, other: _Terms | None) -> _Terms | None:
    if one is None or other is None:
        return None
    return one | {name: Operation("+", (one[name], node)) if name in one else node for name, node in other.items()}
