"""The scope of a model's formulas, as it follows from the declarations of its plan."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from deap_supply.core.plan import Plan
from deap_supply.rules.scope import Dimension, PlanRows, Rows, Scope, View
from deap_supply.tables import Dataset, Name, Period, Table, Text

AMOUNTS = ("quantity", "share")  # a plan uses a row if the first of these that it has is positive


class InUse(NamedTuple):
    """A table with a row for each name of a key that the plan uses, such as the open distributors."""

    key: str


def scope_of(problem: Dataset, plan_type: type[Plan], in_use: Mapping[str, InUse]) -> Scope:
    """Each table of the plan with its keys and numbers, and the plan's parameters."""
    tables = {**problem.named_tables(), **problem.own_tables}
    tables = {name: table for name, table in tables.items() if table.key_columns() and not table.formula_columns()}
    dimensions, views = dict[str, Dimension](), {}
    for name, kind in plan_type.table_types().items():
        keys = {key: found for key, column in kind.columns.items() if (found := _dimension(problem, key, column))}
        numbers = [key for key, column in kind.declared_columns().items() if not isinstance(column, Text | Period)]
        views[name], dimensions = View(tuple(keys), tuple(numbers)), keys | dimensions
    views |= {name: View((each.key,)) for name, each in in_use.items()}
    given = problem.parameters
    parameters = {name: getattr(given, name) for name in given.columns} | given.own
    numbers = [name for name, column in plan_type.record_type().columns.items() if not isinstance(column, Text)]
    return Scope(dimensions, views, tables, parameters, tuple(numbers))


def rows_of(scope: Scope, plan: Plan, in_use: Mapping[str, InUse]) -> PlanRows:
    tables = {name: _used_rows(scope, scope.views[name], table) for name, table in plan.named_tables().items()}
    for name, (key,) in in_use.items():
        used = [rows.keys[key] for table, rows in tables.items() if key in rows.keys and table not in in_use]
        tables[name] = Rows({key: np.unique(np.concatenate(used))}, {})
    return PlanRows(tables, {name: float(getattr(plan.parameters, name)) for name in scope.numbers})


def _dimension(problem: Dataset, key: str, column: object) -> Dimension | None:
    if isinstance(column, Period):
        return Dimension(tuple(range(1, vars(problem.parameters)["periods"] + 1)))
    if not (isinstance(column, Name) and column.of):
        return None
    table: Table = getattr(problem, column.of)
    own = key if key in table.key_columns() else next(iter(table.key_columns()))
    besides = [getattr(problem.parameters, column.besides)] if column.besides else []
    return Dimension(tuple(dict.fromkeys([*getattr(table, own), *besides])), like=own)


def _used_rows(scope: Scope, view: View, table: Table) -> Rows:
    values = {name: table.values_of(name) for name in view.values}
    amount = next((values[name] for name in AMOUNTS if name in values), None)
    used = slice(None) if amount is None else amount > 0
    keys = {
        key: np.fromiter(map(scope.dimensions[key].number_of.__getitem__, getattr(table, key)), np.intp, len(table))
        for key in view.keys
    }
    return Rows({key: each[used] for key, each in keys.items()}, {name: each[used] for name, each in values.items()})
