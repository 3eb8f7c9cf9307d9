"""The kinds of column: what each accepts from a cell, and what it means."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from deap_supply.errors import InputError, shown, unknown

Floats: TypeAlias = NDArray[np.float64]
One = TypeVar("One")
Many = TypeVar("Many")

# Past this a float no longer counts single units.
LARGEST = 1e15

# Stricter than float(), which also takes "nan", "inf" and "1_000".
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")
_LINE_BREAK = re.compile(r" *[\t\r\n][\t\r\n ]*")
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
# With the words that Excel writes in some other languages.
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai", "verdadero", "vero", "waar"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "falsch", "faux", "falso", "onwaar"), False)


class OneRow:
    """Where a column reads as one value."""


class ManyRows:
    """Where a column reads as all its values."""


class CellError(ValueError):
    """What is wrong with one cell; whoever reads the table adds the place."""


@dataclass(frozen=True)
class Unreadable:
    """A cell that is wrong whatever its column. It is a fault only if that column is used."""

    reason: str
    shown: str = "#N/A"


class Padded(int):
    """A workbook's whole number that is shown with zeros before it. As a name it has them: 007."""

    width: int

    def __new__(cls, value: int, width: int = 0) -> Self:
        padded = super().__new__(cls, value)
        padded.width = width
        return padded


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip().strip(_INVISIBLE))


def plain(value: object) -> object:
    """A value as files hold it: a whole number without its ".0", and None for what is not finite."""
    if isinstance(value, np.generic):
        value = value.item()
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) <= LARGEST else float(value)


def plain_values(values: Mapping[str, object]) -> dict[str, object]:
    return {name: plain(value) for name, value in values.items()}


@dataclass(eq=False)
class Column(Generic[One, Many]):
    """A declared column. It reads as one value on a `Record`, and as all its values on a `Table`.

    A column without a default is required. With a default of NaN, a blank stays blank. `since` is the first
    format that has the column: a later one than 1 is written only where it holds something else than its default.
    `words` are what else the trade calls it, separated by commas. `per` has the first word of the declared unit of
    what a price or a rate is for, as "distance", so that a price per mile can follow distances in kilometres.
    """

    meaning: str
    unit: str = ""
    default: One | None = field(default=None, kw_only=True)
    since: int = field(default=1, kw_only=True)
    words: str = field(default="", kw_only=True)
    per: str = field(default="", kw_only=True)

    def read(self, cell: object) -> One:
        """The value of a cell that is not blank."""
        raise NotImplementedError

    def checked(self, place: str, value: object) -> One:
        """The value of an argument or a setting. A fault is an `InputError` that starts with `place`."""
        try:
            return self.read(value)
        except CellError as error:
            raise InputError(f"{place}: {error}") from None

    def pack(self, values: Sequence[One]) -> Any:
        """The column's values in the form that a table keeps them, which cannot be changed."""
        return tuple(values)

    def is_written(self, values: Iterable[object]) -> bool:
        """Whether a file needs the column. Leaving a newer one out lets an older release read the file."""
        default = plain(self.default)
        return self.since == 1 or any(plain(value) != default for value in values)

    def accepts(self) -> str:
        """The allowed values, in words."""
        raise NotImplementedError

    if TYPE_CHECKING:  # At run time an instance's own attribute hides the declaration.

        @overload
        def __get__(self, instance: None, owner: type) -> Self: ...
        @overload
        def __get__(self, instance: OneRow, owner: type) -> One: ...
        @overload
        def __get__(self, instance: ManyRows, owner: type) -> Many: ...
        def __get__(self, instance: object, owner: type) -> Any: ...


@dataclass(eq=False)
class Text(Column[str, tuple[str, ...]]):
    """Free text, or one of `choices`."""

    choices: tuple[str, ...] = field(default=(), kw_only=True)

    def read(self, cell: object) -> str:
        # Spreadsheets turn a name such as 1 into a number.
        text = f"{cell:0{cell.width}}" if isinstance(cell, Padded) else plain(cell)
        if isinstance(text, date | time):
            raise CellError(f"{text} is a date or a time; if a spreadsheet made it one, format the cell as text")
        if isinstance(text, bool) or not isinstance(text, str | int | float):
            raise CellError(f"{shown(cell)} is not text")
        text = str(text).strip().strip(_INVISIBLE).strip()
        text = text if text.isprintable() else _LINE_BREAK.sub(" ", text)  # as in a cell whose text is wrapped by hand
        if UNPRINTABLE.search(text):
            raise CellError(f"{shown(text)} holds a control character")
        if self.choices and text.lower() not in map(str.lower, self.choices):
            raise CellError(unknown("value", text, self.choices))
        return next((choice for choice in self.choices if choice.lower() == text.lower()), text)

    def accepts(self) -> str:
        return " or ".join(self.choices) or "text"


class Formula(Text):
    """Text whose names may be those of the user's own columns, tables and parameters."""

    def accepts(self) -> str:
        return "a formula"


@dataclass(eq=False)
class Name(Text):
    """With `of`, a name that the table of that name lists, or the value of the parameter named by `besides`.

    `also` has further columns of names, as "stops.place". If the first of them holds any, every name is accepted.
    """

    of: str | None = field(default=None, kw_only=True)
    besides: str | None = field(default=None, kw_only=True)
    also: tuple[str, ...] = field(default=(), kw_only=True)

    def accepts(self) -> str:
        return f"a name from `{self.of}`" if self.of else "a name"


@dataclass(eq=False)
class Key(Name):
    """A name that identifies the row. A table that leaves the column out means every name but the one `besides`.

    Where the names are new, `if_absent` is the one name that all rows then have.
    """

    if_absent: str = field(default="", kw_only=True)


@dataclass(eq=False, kw_only=True)
class Numeric(Column[One, Floats]):
    above: float | None = None
    at_least: float = 0.0
    at_most: float = LARGEST

    def _number(self, cell: object) -> float:
        value = cell if type(cell) is float else _as_float(cell)
        if not math.isfinite(value):
            raise CellError(f"{shown(cell)} is not a finite number")
        if self.above is not None and value <= self.above:
            raise CellError(f"{shown(value)} must be greater than {self.above:g}")
        if value < self.at_least:
            raise CellError(f"{shown(value)} must be at least {self.at_least:g}")
        if value > self.at_most:
            raise CellError(f"{shown(value)} must be at most {self.at_most:g}")
        return value

    def pack(self, values: Sequence[One]) -> Floats:
        packed = np.array(values, dtype=np.float64)
        packed.flags.writeable = False
        return packed

    def accepts(self) -> str:
        if self.at_least == -math.inf:
            return "any number"
        lowest = f"≥ {self.at_least:g}" if self.above is None else f"> {self.above:g}"
        return f"{lowest}, ≤ {self.at_most:g}" if self.at_most < LARGEST else lowest


def _as_float(cell: object) -> float:
    is_number = isinstance(cell, int | Real | Decimal) and not isinstance(cell, bool)
    if not is_number and not (isinstance(cell, str) and _NUMBER.fullmatch(cell.strip())):
        raise CellError(f"{shown(str(cell) if isinstance(cell, date | time) else cell)} is not a number")
    return float(str(cell))  # through text, so that a huge integer becomes inf and does not raise


class Number(Numeric[float]):
    """A real number, by default not negative."""

    def read(self, cell: object) -> float:
        return self._number(cell)


class Whole(Numeric[int]):
    """A whole number, by default not negative."""

    def read(self, cell: object) -> int:
        value = self._number(cell)
        if not value.is_integer():
            raise CellError(f"{shown(value)} is not a whole number")
        return int(value)

    def accepts(self) -> str:
        return f"whole, {super().accepts()}"


class Moment(Number):
    """An end of a time window. With a time of day, such as 08:30, or a date and time, all times are in minutes."""

    def accepts(self) -> str:
        return f"{super().accepts()}, or a time of day"


class Fuzzy(Number):
    """A number that may be a triangle. A table then has two more columns, with `_low` and `_high` after the name."""


class Corner(Number):
    """The low or the high end of a `Fuzzy` column's triangles. A blank one is the likely value."""


@dataclass(eq=False)
class Period(Column[int, tuple[int, ...]]):
    """A key that counts from 1 to the parameter `periods`. A table that leaves the column out means all of them."""

    def read(self, cell: object) -> int:
        return _COUNT.read(_PERIOD_WORD.sub("", cell) if isinstance(cell, str) else cell)

    def accepts(self) -> str:
        return "1 to `periods`"


_COUNT = Whole("", at_least=1)
_PERIOD_WORD = re.compile(r"^\s*(period|day|week|wk|month|quarter|year)[\s_.]*(?=[0-9])", re.IGNORECASE)


class Flag(Column[bool, tuple[bool, ...]]):
    """True or false."""

    def read(self, cell: object) -> bool:
        flag = _FLAGS.get(str(plain(cell)).strip().lower())
        if flag is None:
            raise CellError(f"{shown(cell)} is neither true nor false")
        return flag

    def accepts(self) -> str:
        return "true or false"


OWN_NUMBER = Number("the user's own", at_least=-math.inf, at_most=math.inf, default=0.0, since=2)
OWN_TEXT = Text("the user's own", default="", since=2)
