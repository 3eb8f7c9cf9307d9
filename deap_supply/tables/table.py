"""Declared tables. A subclass lists its columns as attributes; an instance holds their values and cannot change."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, reduce
from keyword import iskeyword
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import NDArray

from deap_supply.tables.columns import Column, Corner, Floats, Fuzzy, Key, ManyRows, OneRow, Period, plain
from deap_supply.tables.sheet import Columns, Origin, to_rows
from deap_supply.tables.triangles import corners_of, crisp, folded, with_corners


class Frozen:
    """Refuses assignment, so that data stays valid and toolboxes made from it stay in step with it."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{name} cannot be changed in place; problem.replace(...) makes a changed copy")


class _Declared(Frozen):
    columns: ClassVar[dict[str, Column[Any, Any]]] = {}

    def __init_subclass__(cls) -> None:
        inherited = {name: kind for base in cls.__bases__ for name, kind in getattr(base, "columns", {}).items()}
        own = {name: kind for name, kind in vars(cls).items() if isinstance(kind, Column)}
        cls.columns = inherited | with_corners({name.removesuffix("_"): kind for name, kind in own.items()})


class Record(_Declared, OneRow):
    """Single named values: the `parameters` of a problem or a plan."""

    _places: Mapping[str, str]

    def __init__(self, places: Mapping[str, str] | None = None, /, **values: object) -> None:
        vars(self).update({name: values.get(name, kind.default) for name, kind in self.columns.items()})
        vars(self)["_places"] = places or {}

    def place(self, name: str) -> str:
        """Where the value came from, to start a message with."""
        return self._places.get(name, f"parameter {name}")

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(getattr(self, name)) for name in self.columns}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self.to_dict().items())})"


class Table(_Declared, ManyRows):
    """Rows, kept by column: `vendors.demand` is an array. A subclass that sets `optional` may be absent or empty.

    A column that is named like a Python keyword is declared and read with an underscore after it, as `from_`.
    """

    optional: ClassVar[bool] = False
    _origin: Origin | None
    has_clock: bool  # whether its windows were given as times of day

    def __init__(self, origin: Origin | None = None, has_clock: bool = False, /, **values: Any) -> None:
        vars(self).update({name: kind.pack(values[name]) for name, kind in self.columns.items()})
        vars(self).update({f"{name}_": vars(self)[name] for name in self.columns if iskeyword(name)})
        vars(self).update(_origin=origin, has_clock=has_clock)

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
        return crisp(getattr(self, low), getattr(self, column), getattr(self, high), degree)

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.columns))))

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each name, in a table with one key."""
        (key,) = self.key_columns()
        return {name: row for row, name in enumerate(getattr(self, key))}

    def names_in(self, column: str) -> dict[str, int]:
        """The distinct names in a key column, numbered as they first appear. With one key, that is the column."""
        if len(self.key_columns()) == 1:
            return self.row_of
        return {name: number for number, name in enumerate(dict.fromkeys(getattr(self, column)))}

    def key_rows(self) -> Iterator[tuple[Any, ...]]:
        """Each row's keys."""
        return zip(*(getattr(self, key) for key in self.key_columns()), strict=True)

    def rows_of(self, names: Iterable[str]) -> NDArray[np.intp]:
        return np.array([self.row_of[name] for name in names], dtype=np.intp)

    def place(self, row: int, column: str) -> str:
        """Where a value came from, to start a message with."""
        origin = self._origin or Origin(self.title, range(1, len(self) + 1))
        return origin.cell(row, column, [getattr(self, key)[row] for key in self.key_columns()])

    @property
    def title(self) -> str:
        """Where the table came from."""
        return self._origin.place if self._origin else type(self).__name__.lower()

    def to_columns(self) -> Columns:
        """As a sheet has them. A fuzzy column without a triangle has no corners."""
        ends = [corners_of(name) for name in self.fuzzy_columns()]
        unused = {end for pair in ends if all(np.isnan(getattr(self, end)).all() for end in pair) for end in pair}
        return {name: [plain(value) for value in getattr(self, name)] for name in self.columns if name not in unused}

    def to_rows(self) -> list[dict[str, Any]]:
        """The JSON form."""
        return to_rows(reduce(folded, self.fuzzy_columns(), self.to_columns()))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} rows of {', '.join(self.declared_columns())}>"
