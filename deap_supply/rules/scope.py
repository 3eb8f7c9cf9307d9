"""What a formula may see. A model declares only this; by default it follows from the tables of its plan."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import isnan, prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from deap_supply.errors import InputError
from deap_supply.rules.tree import Datum
from deap_supply.tables import Floats, Fuzzy, Table, Text

Numbers: TypeAlias = NDArray[np.intp]

MOST_CELLS = 50_000_000  # of one column, laid out by its keys


@dataclass(frozen=True)
class Dimension:
    """A key's names. `key.column` looks into the table of the key `like`, as `origin` does into `stop`'s."""

    names: tuple[Any, ...]
    like: str = ""

    @cached_property
    def number_of(self) -> dict[Any, int]:
        return {name: number for number, name in enumerate(self.names)}


class OpenKey(NamedTuple):
    """A key whose names come from the plan, as `route`'s do: one for each row of `table`, which also gives `knows`."""

    name: str
    table: str
    knows: str


@dataclass(frozen=True)
class View:
    """A table that an aggregate can go over.

    values: the plan's numeric columns. Those in `moments` are times on a clock that may start anywhere.
    joins: the problem's tables whose columns a row has, each with the key here of each of its key columns. By default
        they are those with the same keys.
    lookups: further columns of data, each made when a formula asks for it.
    """

    keys: tuple[str, ...]
    values: tuple[str, ...] = ()
    moments: tuple[str, ...] = ()
    joins: Mapping[str, Mapping[str, str]] | None = None
    lookups: Mapping[str, Callable[[], Datum]] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.keys + self.values


class Rows(NamedTuple):
    """A view's rows in one plan. A key is its number among the key's names; an open key, its row in its own table."""

    keys: Mapping[str, Numbers]
    values: Mapping[str, Floats]

    @property
    def size(self) -> int:
        return len(next(iter([*self.keys.values(), *self.values.values()])))

    @classmethod
    def combinations(cls, keys: Sequence[str], shape: Sequence[int]) -> "Rows":
        """A row for each combination of the keys' names. Without keys there is one."""
        numbers = np.indices(shape).reshape(len(shape), prod(shape))
        return cls(dict(zip(keys, numbers, strict=True)), {"": np.zeros(prod(shape))})

    def places(self, keys: Sequence[str], shape: Sequence[int]) -> Numbers:
        """Each row's place among those combinations."""
        numbers = [self.keys[key] for key in keys]
        return np.asarray(np.ravel_multi_index(numbers, shape)) if keys else np.zeros(self.size, np.intp)


class PlanRows(NamedTuple):
    """A plan as formulas see it. `open_names` are what the open key's rows are called, as route numbers."""

    tables: Mapping[str, Rows]
    numbers: Mapping[str, float] = {}
    open_names: tuple[Any, ...] = ()


@dataclass(frozen=True, eq=False)
class Scope:
    """`tables` and `parameters` are the problem's, the user's own included. `degree` is where triangles are cut."""

    dimensions: Mapping[str, Dimension]
    views: Mapping[str, View]
    tables: Mapping[str, Table]
    parameters: Mapping[str, float | str]
    numbers: tuple[str, ...] = ()
    open_key: OpenKey | None = None
    degree: float = 1.0
    _codes: dict[str, float] = field(default_factory=dict, init=False, repr=False)

    def code(self, text: str) -> float:
        """The number that stands for a text."""
        return self._codes.setdefault(text, float(len(self._codes)))

    def is_open(self, key: str) -> bool:
        return self.open_key is not None and key == self.open_key.name

    def shape(self, keys: Iterable[str]) -> tuple[int, ...]:
        """How many names each of these keys has. None of them is open."""
        return tuple(len(self.dimensions[key].names) for key in keys)

    def joins(self, view: View) -> Mapping[str, Mapping[str, str]]:
        keys = {key for key in view.keys if not self.is_open(key)}
        alike = (name for name, table in self.tables.items() if keys and set(table.key_columns()) == keys)
        return {name: {key: key for key in keys} for name in alike} if view.joins is None else view.joins

    def tables_of(self, key: str) -> dict[str, Mapping[str, str]]:
        """The tables that `key.column` looks into, as joins."""
        own = self.dimensions[key].like or key
        return {name: {own: key} for name, table in self.tables.items() if list(table.key_columns()) == [own]}

    def columns_of(self, table: str) -> list[str]:
        found = self.tables[table]
        return [name for name in (*found.columns, *found.own_columns) if name not in found.key_columns()]

    def is_text(self, table: str, column: str) -> bool:
        found = self.tables[table]
        return isinstance({**found.columns, **found.own_columns}[column], Text)

    def datum(self, table: str, column: str, keys: Mapping[str, str]) -> Datum:
        """A column laid out by its keys. A blank is 0, and a row that the table lacks has the column's default."""
        found = self.tables[table]
        dimensions = [self.dimensions[key] for key in keys.values()]
        if (cells := prod(len(each.names) for each in dimensions)) > MOST_CELLS:
            raise InputError(
                f"{found.title}: a rule reads {column} for {cells:,} combinations; the limit is {MOST_CELLS:,}"
            )
        values, blank = self._numbers(found, column)
        at = np.array(
            [
                [each.number_of.get(name, -1) for name in found.values_of(key)]
                for key, each in zip(keys, dimensions, strict=True)
            ],
            dtype=np.intp,
        )
        known, grid = (at >= 0).all(axis=0), np.full([len(each.names) for each in dimensions], blank)
        if found.is_square():  # a missing direction takes the opposite one's
            grid[tuple(at[::-1, known])] = values[known]
        grid[tuple(at[:, known])] = values[known]
        return Datum(f"{table}.{column}", tuple(keys.values()), grid)

    def _numbers(self, table: Table, name: str) -> tuple[Floats, float]:
        column = {**table.columns, **table.own_columns}[name]
        if isinstance(column, Text):
            return np.array([self.code(text) for text in table.values_of(name)]), self.code(column.default or "")
        values = table.crisp(name, self.degree) if isinstance(column, Fuzzy) else np.array(table.values_of(name), float)
        blank = float(column.default or 0.0)
        return np.where(np.isnan(values), 0.0, values), 0.0 if isnan(blank) else blank
