"""Declared tables. A subclass lists its columns as attributes; an instance holds their values and cannot change."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cache, cached_property, reduce
from keyword import iskeyword
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from deap_supply.tables.clock import DATED, Minutes, as_text
from deap_supply.tables.columns import (
    OWN_NUMBER,
    OWN_TEXT,
    Column,
    Corner,
    Floats,
    Formula,
    Fuzzy,
    Key,
    ManyRows,
    Moment,
    Numeric,
    OneRow,
    Period,
    Text,
    plain,
    plain_values,
)
from deap_supply.tables.sheet import Columns, Origin, to_rows
from deap_supply.tables.triangles import corners_of, crisp, folded, with_corners


class Frozen:
    """Refuses assignment, so that data stays valid and toolboxes made from it stay in step with it."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{name} cannot be changed in place; problem.replace(...) makes a changed copy")

    def _offer(self, values: Mapping[str, object]) -> None:
        """Make the user's own data attributes, where their names are free."""
        for name, value in values.items():
            if not hasattr(type(self), name):
                vars(self).setdefault(f"{name}_" if iskeyword(name) else name, value)


class _Declared(Frozen):
    columns: ClassVar[dict[str, Column[Any, Any]]] = {}

    def __init_subclass__(cls) -> None:
        inherited = {name: kind for base in cls.__bases__ for name, kind in getattr(base, "columns", {}).items()}
        own = {name: kind for name, kind in vars(cls).items() if isinstance(kind, Column)}
        cls.columns = inherited | with_corners({name.removesuffix("_"): kind for name, kind in own.items()})


class Record(_Declared, OneRow):
    """Single named values: the `parameters` of a problem or a plan. `own` has those that only a rule names."""

    _places: Mapping[str, str]
    own: dict[str, float | str]

    def __init__(self, places: Mapping[str, str] | None = None, /, **values: object) -> None:
        vars(self).update({name: values.get(name, kind.default) for name, kind in self.columns.items()})
        vars(self).update(_places=places or {})
        vars(self).setdefault("own", {})

    def with_own(self, values: Mapping[str, float | str]) -> Self:
        record = copy(self)
        vars(record)["own"] = dict(values)
        record._offer(values)
        return record

    def format_needed(self) -> int:
        used = [column.since for name, column in self.columns.items() if column.is_written([getattr(self, name)])]
        return max(1, *used, OWN_NUMBER.since if self.own else 1)

    def place(self, name: str) -> str:
        """Where the value came from, to start a message with."""
        return self._places.get(name, f"parameter {name}")

    def to_dict(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.columns}
        values = {name: value for name, value in values.items() if self.columns[name].is_written([value])}
        return plain_values(values | self.own)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self.to_dict().items())})"


class Table(_Declared, ManyRows):
    """Rows, kept by column: `vendors.demand` is an array. A subclass that sets `optional` may be absent or empty.

    A column that is named like a keyword or a method is declared and read with an underscore after it, as `from_`.
    `since` is the first format that has the table: a later one than 1 is written only where it has rows.
    `called` has other titles that such a table may have, separated by commas.
    """

    optional: ClassVar[bool] = False
    since: ClassVar[int] = 1
    called: ClassVar[str] = ""
    _own: Mapping[str, Floats | tuple[str, ...]] = {}  # with NaN for a blank, so that it is written back as one
    _own_clocks: Sequence[str] = ()
    _origin: Origin | None
    has_clock: bool  # whether its windows were given as times of day or as dates

    def __init__(self, origin: Origin | None = None, has_clock: bool = False, /, **values: Any) -> None:
        if absent := [name for name, kind in self.columns.items() if kind.since > 1 and name not in values]:
            length = len(next(iter(values.values()), ()))
            values |= {name: [self.columns[name].default] * length for name in absent}
        vars(self).update({self._attribute(name): kind.pack(values[name]) for name, kind in self.columns.items()})
        vars(self).update({f"{name}_": vars(self)[name] for name in self.columns if iskeyword(name)})
        vars(self).update(_origin=origin, has_clock=has_clock)

    @classmethod
    def _attribute(cls, name: str) -> str:
        return f"{name}_" if callable(getattr(cls, name, None)) and hasattr(cls, f"{name}_") else name

    def column(self, name: str) -> Any:
        """A declared column's values, by its name in files."""
        return vars(self)[self._attribute(name)]

    @classmethod
    @cache
    def empty(cls) -> Self:
        return cls(**dict.fromkeys(cls.columns, ()))

    def with_own(self, columns: Mapping[str, Sequence[Any]]) -> Self:
        """A copy with the user's own columns, each all texts or all numbers."""
        table = copy(self)
        vars(table)["_own"] = {name: _own_kind(values).pack(values) for name, values in columns.items()}
        vars(table)["_own_clocks"] = [name for name, values in columns.items() if isinstance(values[0], Minutes)]
        table._offer({name: table.values_of(name) for name in columns})
        return table

    @property
    def own_columns(self) -> dict[str, Column[Any, Any]]:
        """The user's own columns, which the model does not declare."""
        return {name: _own_kind(values) for name, values in self._own.items()}

    def values_of(self, name: str) -> Any:
        """A declared or an own column: texts as a tuple, and anything else as an array of floats."""
        if name in self.columns:
            values = self.column(name)
            return values if isinstance(self.columns[name], Text | Numeric) else OWN_NUMBER.pack(values)
        own = self._own[name]
        return own if isinstance(own, tuple) else OWN_NUMBER.pack(np.nan_to_num(own))  # type: ignore[arg-type]

    def is_written(self) -> bool:
        return self.since == 1 or len(self) > 0

    def format_needed(self) -> int:
        used = [column.since for name, column in self.columns.items() if column.is_written(self.column(name))]
        has_dates = any(DATED < value < np.inf for name in self._clocks() for value in self.values_of(name))
        return max(self.since, *used, 2 if self._own or has_dates else 1) if len(self) else 1

    @classmethod
    def formula_columns(cls) -> list[str]:
        return [name for name, kind in cls.columns.items() if isinstance(kind, Formula)]

    @classmethod
    def key_columns(cls) -> dict[str, Key | Period]:
        return {name: kind for name, kind in cls.columns.items() if isinstance(kind, Key | Period)}

    @classmethod
    def declared_columns(cls) -> dict[str, Column[Any, Any]]:
        """The columns without the corners of triangles."""
        return {name: kind for name, kind in cls.columns.items() if not isinstance(kind, Corner)}

    @classmethod
    def value_columns(cls) -> list[str]:
        """The declared columns that are not keys. The first is the main value, which a matrix holds."""
        return [name for name in cls.declared_columns() if name not in cls.key_columns()]

    @classmethod
    def is_square(cls) -> bool:
        """Whether its two keys take the same names, as `from` and `to` do."""
        sources = [getattr(key, "of", None) for key in cls.key_columns().values()]
        return len(sources) == 2 and sources[0] == sources[1] is not None

    @classmethod
    def added_columns(cls) -> list[str]:
        """Those that may have a matrix of their own."""
        return [name for name in cls.columns if name not in cls.key_columns()] if len(cls.key_columns()) > 1 else []

    @classmethod
    def fuzzy_columns(cls) -> list[str]:
        return [name for name, kind in cls.columns.items() if isinstance(kind, Fuzzy)]

    def crisp(self, column: str, degree: float) -> Floats:
        """A fuzzy column as plain numbers: each triangle is cut at `degree` and averaged."""
        low, high = corners_of(column)
        return crisp(getattr(self, low), self.column(column), getattr(self, high), degree)

    def __len__(self) -> int:
        return len(self.column(next(iter(self.columns))) if self.columns else next(iter(self._own.values()), ()))

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each name, in a table with one key."""
        (key,) = self.key_columns()
        return {name: row for row, name in enumerate(self.column(key))}

    def names_in(self, column: str) -> dict[str, int]:
        """The distinct names in a key column, numbered as they first appear. With one key, that is the column."""
        if len(self.key_columns()) == 1:
            return self.row_of
        return {name: number for number, name in enumerate(dict.fromkeys(self.column(column)))}

    def key_rows(self) -> Iterator[tuple[Any, ...]]:
        """Each row's keys."""
        return zip(*(self.column(key) for key in self.key_columns()), strict=True)

    def rows_of(self, names: Iterable[str]) -> NDArray[np.intp]:
        return np.array([self.row_of[name] for name in names], dtype=np.intp)

    def place(self, row: int, column: str) -> str:
        """Where a value came from, to start a message with."""
        origin = self._origin or Origin(self.title, range(1, len(self) + 1))
        return origin.cell(row, column, [self.column(key)[row] for key in self.key_columns()])

    @property
    def title(self) -> str:
        """Where the table came from."""
        return self._origin.place if self._origin else type(self).__name__.lower()

    def _clocks(self) -> list[str]:
        windows = [name for name, kind in self.columns.items() if self.has_clock and isinstance(kind, Moment)]
        return [*windows, *self._own_clocks]

    def to_columns(self, with_clocks: bool = False) -> Columns:
        """As a sheet has them, `with_clocks` in place of minutes where those were given, and no unused corners."""
        ends = [corners_of(name) for name in self.fuzzy_columns()]
        unused = {end for pair in ends if all(np.isnan(getattr(self, end)).all() for end in pair) for end in pair}
        unused |= {name for name, column in self.columns.items() if not column.is_written(self.column(name))}
        columns: Columns = {name: list(map(plain, self.column(name))) for name in self.columns if name not in unused}
        columns |= {name: _own_cells(values) for name, values in self._own.items()}
        clocks = [name for name in self._clocks() if with_clocks and name in columns]
        has_dates = any((cell or 0) > DATED for name in clocks for cell in columns[name])
        for name in clocks:
            columns[name] = [
                None if cell is None or (has_dates and not cell) else as_text(cell) for cell in columns[name]
            ]
        return columns

    def to_rows(self, with_clocks: bool = False) -> list[dict[str, Any]]:
        """The JSON form."""
        return to_rows(reduce(folded, self.fuzzy_columns(), self.to_columns(with_clocks)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} rows of {', '.join([*self.declared_columns(), *self._own])}>"


class OwnTable(Table):
    """A table that the model does not declare. Its columns that are named like the model's keys are its keys."""

    optional = True
    since = 2

    @classmethod
    def keyed_by(cls, keys: Mapping[str, Key | Period]) -> type[OwnTable]:
        return type(cls.__name__, (OwnTable,), dict(keys))

    def __reduce__(self) -> tuple[Any, ...]:
        return _own_table, (self.columns,), vars(self)  # pickle cannot find a class that was made at run time


def _own_table(keys: Mapping[str, Key | Period]) -> OwnTable:
    return object.__new__(OwnTable.keyed_by(keys))


def _own_kind(values: Iterable[object]) -> Column[Any, Any]:
    return OWN_TEXT if isinstance(next(iter(values), None), str) else OWN_NUMBER


def _own_cells(values: Iterable[object]) -> list[Any]:
    """The JSON form leaves blank cells out, so a column that has no others keeps its place by empty texts."""
    cells = [None if value == "" else plain(value) for value in values]
    return cells if any(cell is not None for cell in cells) else [""] * len(cells)
