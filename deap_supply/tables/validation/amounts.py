"""Reading a book's numbers. What one cell leaves open, such as 1,500, the others may settle."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from math import inf, isnan
from typing import Any

from deap_supply.errors import shown
from deap_supply.tables.clock import DATED, DAY, date_of, day_orders, minutes, readings, since_epoch
from deap_supply.tables.columns import CellError, Column, Moment, Number, Numeric, Unreadable, is_blank
from deap_supply.tables.labels import power_of
from deap_supply.tables.layouts.matrix import NO_ROW
from deap_supply.tables.numerals import EITHER, POINT, Numeral, Percent, decimal_mark, marks_shown, numeral
from deap_supply.tables.sheet import distinct

NO_LIMIT = {"inf", "infinity", "∞", "unlimited", "no limit"}
_MINUTES_AND_SECONDS = re.compile(r"(?<!:)\bmm?:ss")
_PLAIN = re.compile(r"(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,18}\.[0-9]{1,20}")


class Amounts:
    """First `note` every numeric column of a book, and then take a `reader` for each."""

    def __init__(self) -> None:
        self.has_clock = self.has_dates = False
        self.factors: Mapping[tuple[str, str], Fraction] = {}  # between the units of columns
        self._day_orders = {True, False}
        self._marks: defaultdict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        self._currencies: dict[tuple[str, str], set[str]] = {}

    def copy(self) -> "Amounts":
        """For a column that may lean on the others, but must not change how they are read."""
        return deepcopy(self)

    def note(self, table: str, name: str, column: Column[Any, Any], cells: Iterable[object], delimiter: str) -> None:
        if not isinstance(column, Numeric):
            return
        cells = list(cells)
        if isinstance(column, Moment):
            self.has_dates |= any(map(readings, cells))
            self.has_clock |= self.has_dates or any(minutes(cell) is not None for cell in cells)
            self._day_orders &= day_orders(cells)
        texts = {cell for cell in distinct(cells) if isinstance(cell, str)}
        unusual = [text for text in texts if not _PLAIN.fullmatch(text)]
        numerals = list(filter(None, map(numeral, unusual)))
        marks = marks_shown(numerals) + Counter({POINT: len(texts) - len(unusual)})
        for scope in ((delimiter, table, name), (delimiter, table), (delimiter,)):
            self._marks[scope] += marks
        self._currencies[table, name] = {each.currency for each in numerals if each.currency}

    @property
    def currencies(self) -> set[str]:
        return set().union(*self._currencies.values())

    def reader(
        self, table: str, name: str, column: Column[Any, Any], cells: Iterable[object], delimiter: str, unit: str
    ) -> Callable[[object], Any]:
        """A function from a cell to its value. It raises CellError, as this does for a fault of the whole column."""
        if not isinstance(column, Numeric):
            return lambda cell: value_of(column, cell)
        if len(currencies := self._currencies.get((table, name), ())) > 1:
            raise CellError(f"the amounts are in {' and '.join(sorted(currencies))}; convert them to one currency")
        is_clock = self.has_clock and all(is_blank(cell) or minutes(cell) is not None for cell in cells)
        if is_clock and column.unit == "time" and _MINUTES_AND_SECONDS.search(unit):
            raise CellError(f"the unit is {shown(unit)}, but with windows as times of day, times are in minutes")
        evidence = [self._marks[scope] for scope in ((delimiter, table, name), (delimiter, table), (delimiter,))]

        def amount(cell: object) -> object:
            if isinstance(cell, str) and _PLAIN.fullmatch(cell):
                return float(cell)
            if isinstance(cell, str) and (found := numeral(cell)):
                return _value(found, decimal_mark(found, delimiter, evidence) if found.mark == EITHER else "")
            return cell

        if self.has_dates and isinstance(column, Moment):
            # A workbook does not tell a date from its midnight.
            has_times = not all(cell.time() == time() for cell in cells if isinstance(cell, datetime))
            return lambda cell: self._dated(column, cell, has_times)
        power = _power(unit, cells, amount)
        factor = self.factors.get((table, name.removesuffix("_low").removesuffix("_high")), Fraction(1))
        return lambda cell: self._read(column, amount(cell), power, factor)

    def are_as_given(self, table: str, name: str, column: Column[Any, Any], cells: Sequence[Any], unit: str) -> bool:
        """Whether the cells are plain numbers within the column's limits, which need no reading one by one."""
        if type(column) is not Number or power_of(unit) or self.factors.get((table, name), 1) != 1:
            return False
        if not cells or not set(map(type, cells)) <= {int, float}:
            return False
        try:
            for extreme in (min(cells), max(cells)):
                column.read(extreme)
        except CellError:
            return False
        return not isnan(sum(cells))

    def _dated(self, column: Moment, cell: object, has_times: bool) -> Any:
        """A window that ends on a date without a time lasts all that day."""
        if (
            found := date_of(cell.date() if isinstance(cell, datetime) and not has_times else cell, self._day_orders)
        ) is None:
            if minutes(cell) is not None or (value := self._read(column, cell, 0)) not in (0, inf):
                raise CellError(f"{shown(str(cell))} stands among dates; write it as one, such as 2027-03-09 08:30")
            return value
        if found.year == date.max.year and column.default == inf:  # how databases say "never"
            return inf
        if (moment := since_epoch(found)) <= DATED:
            raise CellError(f"{shown(str(cell))} is too early; dates start in 1980")
        return moment + DAY * (column.default == inf and not isinstance(found, datetime))

    def _read(self, column: Numeric[Any], cell: object, power: int, factor: Fraction = Fraction(1)) -> Any:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            if self.has_clock and not self.has_dates and isinstance(column, Moment) and cell not in (0, inf):
                raise CellError(f"{shown(cell)} stands among times of day; write it as one, such as 08:30")
            if power and not isinstance(cell, Percent):
                cell = float(Decimal(repr(cell)).scaleb(power))
            if factor != 1 and abs(cell) < inf:
                cell = float(Fraction(str(cell)) * factor)
            return inf if cell == inf == column.default else column.read(cell)
        if self.has_clock and column.unit == "time" and (moment := minutes(cell)) is not None:
            return column.read(moment)
        text = cell.strip().lower() if isinstance(cell, str) else None
        if (text in NO_LIMIT and column.default == inf) or (text in NO_ROW and column.default == 0):
            return column.default
        if text in NO_ROW and column.default is not None:
            raise CellError(f"{shown(cell)} may mean 0 or nothing; write 0, or leave the cell blank")
        return value_of(column, cell)


def value_of(column: Column[Any, Any], cell: object) -> Any:
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if not is_blank(cell):
        return column.read(cell)
    if column.default is None:
        raise CellError("the value is missing")
    return column.default


def _value(found: Numeral, mark: str) -> float:
    return Percent(found.value(mark)) if found.is_percent else found.value(mark)


def _power(unit: str, cells: Iterable[object], amount: Callable[[object], object]) -> int:
    """The power of ten that a header's unit puts on its numbers."""
    if (power := power_of(unit)) >= 0:
        return power
    bare = [value for value in map(amount, cells) if type(value) in (int, float) and value]
    if bare and all(abs(value) < 1 for value in bare):  # type: ignore[arg-type]
        raise CellError(f"under {shown(unit)}, {shown(bare[0])} may be a percentage or a fraction; write it with %")
    return power
