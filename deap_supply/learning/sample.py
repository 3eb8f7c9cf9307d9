"""Some plans side by side, so that a formula is worked out for all of them at once."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from deap_supply.learning.vocabulary import NUMBERS, Words
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.scope import Numbers, PlanRows, Rows, Scope
from deap_supply.tables import Floats

Product: TypeAlias = tuple[str, ...]  # the names of its factors; with none it is 1
Per: TypeAlias = tuple[str, ...] | None  # with None, each row is a group


class Groups(NamedTuple):
    """The groups that have rows, plan by plan. `order` sorts the rows by group, and `starts` has each one's first."""

    order: Numbers
    starts: Numbers
    plan: Numbers
    plans: int

    def sums(self, by_row: Floats) -> Floats:
        if len(self.starts) == len(self.order):
            return by_row  # the order of a plan's groups does not matter
        return np.add.reduceat(by_row.take(self.order, axis=-1), self.starts, axis=-1)

    def firsts(self, by_row: Floats) -> Floats:
        return by_row if len(self.starts) == len(self.order) else by_row.take(self.order[self.starts], axis=-1)

    def by_plan(self, by_group: Floats, combine: np.ufunc = np.add) -> Floats:
        totals, starts = np.zeros((*by_group.shape[:-1], self.plans)), np.flatnonzero(np.diff(self.plan, prepend=-1))
        if len(starts):
            totals[..., self.plan[starts]] = combine.reduceat(by_group, starts, axis=-1, dtype=float)
        return totals


class Sample:
    """`rows` has each table's rows of all plans, and `plan` the plan that each belongs to."""

    def __init__(self, scope: Scope, vocabulary: Mapping[str, Words], plans: Sequence[PlanRows]) -> None:
        self.scope, self.vocabulary, self.plans = scope, vocabulary, plans
        self.rows, self.plan = dict[str, Rows](), dict[str, Numbers]()
        for name in vocabulary:
            own = [Rows({}, {"": np.zeros(1)}) if name == NUMBERS else plan.tables[name] for plan in plans]
            keys = {key: np.concatenate([rows.keys[key] for rows in own]) for key in own[0].keys}
            values = {key: np.concatenate([rows.values[key] for rows in own]) for key in own[0].values}
            self.rows[name] = Rows(keys, values)
            self.plan[name] = np.repeat(np.arange(len(plans)), [rows.size for rows in own])
        self._columns: dict[tuple[str, str], Floats] = {}
        self._groups: dict[tuple[str, Per], Groups] = {}

    def column(self, table: str, name: str) -> Floats:
        if (table, name) not in self._columns:
            numbers = {
                number: np.array([plan.numbers[number] for plan in self.plans])[self.plan[table]]
                for number in self.scope.numbers
            }
            node = self.vocabulary[table].nodes[name]
            self._columns[table, name] = row_values(node, self.rows[table], numbers)  # type: ignore[arg-type]
        return self._columns[table, name]

    def product(self, table: str, factors: Product) -> Floats:
        columns = [self.column(table, name) for name in factors]
        return reduce(np.multiply, columns) if columns else np.ones(len(self.plan[table]))

    def products(self, table: str, products: Sequence[Product]) -> Floats:
        """A row for each product, and a column for each of the table's rows."""
        return np.array([self.product(table, each) for each in products]).reshape(len(products), len(self.plan[table]))

    def groups(self, table: str, per: Per) -> Groups:
        if (table, per) not in self._groups:
            plan = self.plan[table]
            code = np.arange(len(plan)) if per is None else plan
            for key in per or ():
                names = self.rows[table].keys[key]
                code = code * (names.max(initial=0) + 1) + names
            order = np.argsort(code, kind="stable")
            starts = np.flatnonzero(np.diff(code[order], prepend=-1))
            self._groups[table, per] = Groups(order, starts, plan[order[starts]], len(self.plans))
        return self._groups[table, per]


class Answers:
    """What a function gave for the plans `among`, as the change from each plan to the next.

    A plan is mostly a small step from the one before, so a change has few causes. Large changes are scaled down, so
    that the few jumps do not decide a fit. With `is_anchored` the first answer counts too, so a fit has no constant.
    """

    def __init__(self, values: Floats, among: Numbers | None = None, is_anchored: bool = False) -> None:
        self.among, self._is_anchored = np.arange(len(values)) if among is None else among, is_anchored
        self.values, steps = values, np.abs(self._steps(values))
        steps[steps <= 1e-11 * np.abs(values).max()] = 0.0  # rounding errors
        self.informative = int(np.count_nonzero(steps))
        self.weights = 1 / (steps + (np.median(steps[steps > 0]) if self.informative else 1.0))
        self.changes = self.changes_of(values) * (steps > 0)

    def changes_of(self, by_plan: Floats) -> Floats:
        return self._steps(by_plan) * self.weights

    def _steps(self, by_plan: Floats) -> Floats:
        kept = by_plan if len(self.among) == by_plan.shape[-1] else by_plan[..., self.among]
        return np.diff(kept, prepend=0.0) if self._is_anchored else np.diff(kept)
