"""Tables as they were read, before any declaration is applied. Every format is read into this one shape."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from deap_supply.errors import InputError, shown
from deap_supply.tables.columns import is_blank, plain

FORMAT = 1
PARAMETERS = "parameters"

Columns: TypeAlias = dict[str, list[Any]]


def tidy(label: object) -> str:
    """A header or a table's name as it is declared: "Unit cost" is unit_cost."""
    return "" if label is None else re.sub(r"[\s_-]+", "_", str(label).strip().lower())


class Origin(NamedTuple):
    """Where a table stands, and its rows' numbers as its owner sees them there."""

    place: str
    row_numbers: Sequence[int]

    def row(self, row: int, names: Sequence[object] = ()) -> str:
        return f"{self.place}, row {self.row_numbers[row]}" + (f" ({', '.join(map(str, names))})" if names else "")

    def cell(self, row: int, column: str, names: Sequence[object] = ()) -> str:
        return f"{self.row(row, names)}, column {column}"


class Sheet(NamedTuple):
    """One table's cells. `faults` count only if the table is used: a sheet of notes may look as it likes."""

    origin: Origin
    columns: Columns
    faults: Sequence[str] = ()

    @classmethod
    def from_grid(cls, place: str, grid: Iterable[Sequence[object]], first_number: int = 1) -> Sheet:
        """From rows of cells, of which the first that is not empty is the header."""
        filled = [(number, row) for number, row in enumerate(grid, first_number) if not all(map(is_blank, row))]
        header = [tidy(label) for label in filled[0][1]] if filled else []
        body = filled[1:]
        faults = [f"{place}: two columns are named {name!r}" for name in repeated(filter(None, header))]
        # A value without a header is often half of a number that a stray comma split.
        strays = (
            f"{place}, row {number}: {shown(cell)} stands in column {index + 1}, which has no header; "
            "the first row with anything in it is taken for the header"
            for number, row in body
            for index, cell in enumerate(row)
            if (index >= len(header) or not header[index]) and not is_blank(cell)
        )
        faults += islice(strays, 1)
        columns = {
            name: [row[index] if index < len(row) else None for _, row in body]
            for index, name in enumerate(header)
            if name
        }
        return cls(Origin(place, [number for number, _ in body]), columns, faults)


class Entry(NamedTuple):
    """One parameter's cell."""

    place: str
    cell: object


@dataclass(frozen=True)
class Book:
    """Everything that a source holds: its parameters, with `model` and `format` among them, and its tables."""

    source: str
    entries: dict[str, Entry] = field(default_factory=dict)
    sheets: dict[str, Sheet] = field(default_factory=dict)

    @classmethod
    def from_sheets(cls, source: str, named_sheets: Sequence[tuple[str, Sheet]]) -> Book:
        """From tables, of which `parameters` has the columns `name` and `value`."""
        if twice := repeated(tidy(name) for name, _ in named_sheets):
            raise InputError(f"{source}: two tables are named {twice[0]!r}")
        sheets = {tidy(name): sheet for name, sheet in named_sheets}
        return cls(source, _entries(sheets.pop(PARAMETERS)) if PARAMETERS in sheets else {}, sheets)

    def overridden(self, values: Mapping[str, object], label: str) -> Book:
        """A copy with some parameters set anew; messages about those start with `label`."""
        entries = {tidy(name): Entry(f"{label} {name}", value) for name, value in values.items()}
        return replace(self, entries=self.entries | entries)

    def check_format(self) -> None:
        entry = self.entries.get("format")
        if entry and not is_blank(entry.cell) and str(plain(entry.cell)).strip() not in (f"{FORMAT}", f"{FORMAT}.0"):
            raise InputError(
                f"{entry.place}: this release of deap-supply reads format {FORMAT}, not {shown(entry.cell)}"
            )


def to_rows(columns: Columns) -> list[dict[str, Any]]:
    """A table in the JSON form, which leaves blank cells out."""
    rows = zip(*columns.values(), strict=True)
    return [{name: cell for name, cell in zip(columns, row, strict=True) if cell is not None} for row in rows]


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _entries(sheet: Sheet) -> dict[str, Entry]:
    if not {"name", "value"} <= sheet.columns.keys():
        found = shown(", ".join(sheet.columns))
        raise InputError(f"{sheet.origin.place}: the columns must be name and value, but the header is {found}")
    entries: dict[str, Entry] = {}
    faults = list(sheet.faults)
    for row, (label, cell) in enumerate(zip(sheet.columns["name"], sheet.columns["value"], strict=True)):
        name = tidy(label)
        if not name:
            faults.append(f"{sheet.origin.row(row)}: the value {shown(cell)} has no name")
        elif name in entries:
            faults.append(f"{sheet.origin.row(row)}: the parameter {name!r} is given twice")
        entries[name] = Entry(sheet.origin.row(row, [name]), cell)
    if faults:
        raise InputError(*faults)
    return entries
