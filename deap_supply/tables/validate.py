"""Turning cells into declared tables, with every fault told by its place."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from itertools import product
from math import isclose
from typing import Any

from deap_supply.errors import InputWarning, nearest, unknown
from deap_supply.tables.book import PARAMETERS, Book, Columns, Origin, Sheet, tidy
from deap_supply.tables.columns import CellError, Column, Name, Period, is_blank
from deap_supply.tables.table import Record, Table
from deap_supply.tables.triangles import out_of_order, unfolded

_ABOUT_THE_FILE = ("model", "format")
_TOTALS = {"total", "totals", "sum", "grand_total"}
# Looking for the nearest name is slow, and only the first faults are shown.
_MOST_SUGGESTIONS = 10


class Validator:
    """Reads a book's tables one by one and collects their `faults`.

    `listed` holds the tables whose names a `Key(of=...)` may refer to; each table that reads well joins them.
    `parameters` are those that a `besides` refers to.
    """

    def __init__(self, book: Book, listed: Mapping[str, Table]) -> None:
        self.book = book
        self.parameters = Record()
        self.listed = dict(listed)
        self.faults: list[str] = []
        self._ignored: list[str] = []

    def record(self, kind: type[Record]) -> Record:
        entries = {name: entry for name, entry in self.book.entries.items() if name not in _ABOUT_THE_FILE}
        strangers = [name for name in entries if name not in kind.columns]
        self.faults += [f"{entries[name].place}: {unknown('parameter', name, kind.columns)}" for name in strangers]
        misspelt = {nearest(name, kind.columns) for name in strangers}
        required = [name for name, column in kind.columns.items() if column.default is None]
        if required and not entries:
            self._missing(self.book.source, "table", PARAMETERS, self.book.sheets, f"needs {', '.join(required)}")
            return kind()
        for name in required:
            if name not in entries and name not in misspelt:
                self._missing(f"{self.book.source}, table {PARAMETERS}", "parameter", name, (), _is(kind.columns[name]))
        values = {}
        for name in (name for name in entries if name in kind.columns):
            try:
                values[name] = _value(kind.columns[name], entries[name].cell)
            except CellError as error:
                self.faults.append(f"{entries[name].place}: {error}")
        return kind({name: entry.place for name, entry in entries.items()}, **values)

    def table(self, name: str, kind: type[Table], strangers: Collection[str]) -> Table | None:
        """The table, or None where it has faults. `strangers` are the book's tables that nothing declares."""
        before = len(self.faults)
        sheet = self.book.sheets.get(name)
        if sheet is None or not sheet.origin.row_numbers:
            if kind.optional:
                return kind(**dict.fromkeys(kind.columns, ()))
            if sheet is None:
                self._missing(self.book.source, "table", name, strangers, f"needs {', '.join(kind.declared_columns())}")
            else:
                self.faults.append(f"{sheet.origin.place}: the table has no rows")
            return None
        sheet = reduce(unfolded, [column for column in kind.fuzzy_columns() if column in sheet.columns], sheet)
        if sheet.faults:
            self.faults += sheet.faults
            return None
        sheet = self._without_totals(kind, sheet)
        self._check_header(kind, sheet)
        if len(self.faults) > before:
            return None
        values = self._values(kind, sheet)
        self._check_keys(kind, sheet.origin, values)
        self.faults += [
            fault for column in kind.fuzzy_columns() for fault in out_of_order(sheet.origin, column, values)
        ]
        if len(self.faults) > before or (self.faults and not kind.key_columns().keys() <= values.keys()):
            return None
        origin, values = self._spread(kind, sheet.origin, values)
        self.listed[name] = kind(origin, **values)
        return self.listed[name]

    def ignore(self, place: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
        for name in names:
            match = nearest(name, known)
            self._ignored.append(
                f"{place}: {kind} {name!r} is not used" + (f"; did you mean {match!r}?" if match else "")
            )

    def warn(self, more: Iterable[str]) -> None:
        for message in (*self._ignored, *more):
            warnings.warn(message, InputWarning, stacklevel=2)

    def _missing(self, place: str, kind: str, name: str, strangers: Iterable[str], note: str) -> None:
        match = nearest(name, strangers)
        self.faults.append(f"{place}: {kind} {name!r} is missing; " + (f"is it {match!r}?" if match else f"it {note}"))

    def _without_totals(self, kind: type[Table], sheet: Sheet) -> Sheet:
        """Leave out a last row that is called a total and adds up; a firm may be called Total too."""
        labels = [tidy(sheet.columns[key][-1]) for key in kind.key_columns() if key in sheet.columns]
        if not (_TOTALS.intersection(labels) and any(map(_adds_up, sheet.columns.values()))):
            return sheet
        self._ignored.append(f"{sheet.origin.row(-1)}: a row of totals is not used")
        origin = Origin(sheet.origin.place, sheet.origin.row_numbers[:-1])
        return Sheet(origin, {name: cells[:-1] for name, cells in sheet.columns.items()})

    def _check_header(self, kind: type[Table], sheet: Sheet) -> None:
        strangers = [name for name in sheet.columns if name not in kind.columns]
        absent = [name for name in kind.columns if name not in sheet.columns]
        spreadable = [name for name, key in kind.key_columns().items() if self._can_spread(key)]
        for name in absent:
            # A misspelt key column must not pass for one that was left out to mean "all".
            left_out_for_all = name in spreadable and not nearest(name, strangers)
            if kind.columns[name].default is None and not left_out_for_all:
                self._missing(sheet.origin.place, "column", name, strangers, _is(kind.columns[name]))
        self.ignore(sheet.origin.place, "column", strangers, absent)

    def _can_spread(self, key: Name | Period) -> bool:
        """After a fault, the table that lists the key's names may be the one that could not be read."""
        return isinstance(key, Period) or key.of in self.listed or bool(key.of and self.faults)

    def _values(self, kind: type[Table], sheet: Sheet) -> Columns:
        keys = [name for name in kind.key_columns() if name in sheet.columns]
        values: Columns = {}
        for name in keys + [name for name in kind.columns if name not in kind.key_columns()]:
            column = kind.columns[name]
            read = [] if name in sheet.columns else [column.default] * len(sheet.origin.row_numbers)
            for row, cell in enumerate(sheet.columns.get(name, ())):
                try:
                    read.append(_value(column, cell))
                except CellError as error:
                    names = [values[key][row] for key in keys if key in values and values[key][row]]
                    self.faults.append(f"{sheet.origin.cell(row, name, names)}: {error}")
                    read.append(None)
            values[name] = read
        return values

    def _check_keys(self, kind: type[Table], origin: Origin, values: Columns) -> None:
        keys = {name: key for name, key in kind.key_columns().items() if name in values}
        for name, column in kind.columns.items():
            if name in values and isinstance(column, Name) and column.of in self.listed:
                known = dict.fromkeys([*self._names(name, column), *filter(None, [self._besides(column)])])
                keys_there = list(self.listed[column.of].key_columns())
                self._check_listed(origin, name, values[name], known, name if name in keys_there else keys_there[0])
            if name in values and isinstance(column, Period) and (last := self._periods()):
                late = [(row, period) for row, period in enumerate(values[name]) if period and period > last]
                self.faults += [f"{origin.cell(row, name)}: {at} is past the last period, {last}" for row, at in late]
        first_row: dict[tuple[str, ...], int] = {}
        for row in range(len(origin.row_numbers) if kind.key_columns() else 0):
            names = tuple(values[name][row] for name in keys)
            if None not in names and first_row.setdefault(names, row) != row:
                what = ", ".join(f"{key} {name!r}" for key, name in zip(keys, names, strict=True))
                what = what or f"every {' and '.join(kind.key_columns())}"
                earlier = origin.row_numbers[first_row[names]]
                self.faults.append(f"{origin.row(row)}: duplicate of row {earlier}; both are for {what}")

    def _besides(self, column: Name) -> str | None:
        return getattr(self.parameters, column.besides) if column.besides else None

    def _periods(self) -> int | None:
        return getattr(self.parameters, "periods", None)

    def _names(self, name: str, column: Name | Period) -> list[Any]:
        if isinstance(column, Period):
            return list(range(1, (self._periods() or 0) + 1))
        besides = self._besides(column)
        return [each for each in self.listed[str(column.of)].names_in(name) if each != besides]

    def _check_listed(
        self, origin: Origin, column: str, names: list[str | None], known: Collection[str], kind: str
    ) -> None:
        for row, name in enumerate(names):
            if name is not None and name not in known:
                candidates = known if len(self.faults) < _MOST_SUGGESTIONS else ()
                self.faults.append(f"{origin.cell(row, column)}: {unknown(kind, name, candidates)}")

    def _spread(self, kind: type[Table], origin: Origin, values: Columns) -> tuple[Origin, Columns]:
        """Apply each row to every value of the key columns that were left out."""
        absent = {name: self._names(name, key) for name, key in kind.key_columns().items() if name not in values}
        if not absent:
            return origin, values
        combinations = list(product(*absent.values()))
        spread = {name: [value for value in column for _ in combinations] for name, column in values.items()}
        for index, name in enumerate(absent):
            spread[name] = [names[index] for names in combinations] * len(origin.row_numbers)
        return Origin(origin.place, [number for number in origin.row_numbers for _ in combinations]), spread


def _value(column: Column[Any, Any], cell: object) -> Any:
    if not is_blank(cell):
        return column.read(cell)
    if column.default is None:
        raise CellError("the value is missing")
    return column.default


def _adds_up(cells: list[Any]) -> bool:
    try:
        *amounts, total = (0.0 if is_blank(cell) else float(cell) for cell in cells)
    except (TypeError, ValueError, OverflowError):
        return False
    return total != 0 and isclose(sum(amounts), total, rel_tol=1e-6)


def _is(column: Column[Any, Any]) -> str:
    return f"is {column.meaning}"
