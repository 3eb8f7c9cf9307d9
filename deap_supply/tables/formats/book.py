"""Tables as they were read, before any declaration is applied. Every format is read into this one shape."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from deap_supply.errors import InputError, shown
from deap_supply.tables.columns import is_blank
from deap_supply.tables.labels import as_unit, declared, tidy, unit_in
from deap_supply.tables.layouts.lists import header_row
from deap_supply.tables.numerals import is_number
from deap_supply.tables.reading import Note
from deap_supply.tables.sheet import Grid, Sheet, cell_at, cell_name, filled

FORMAT = 2  # the latest; a file that uses nothing of it is written as format 1
PARAMETERS = "parameters"
NAMES = "names"  # the sheet that says what the user's names mean
GUIDE = "guide"  # the sheet on which a workbook explains its columns
SEAL = b"deap-supply"  # our workbooks' zip comment, which any other program drops when it saves

_NAME_HEADERS = ("name", "parameter", "parameter_name", "setting", "key")


class Entry(NamedTuple):
    """One parameter's cell, with the unit that its label gives and its file's delimiter."""

    place: str
    cell: object
    unit: str = ""
    delimiter: str = ""


@dataclass(frozen=True)
class Book:
    """Everything that a source holds: its parameters, with `model` and `format` among them, and its tables.

    `overrides` are parameters that were set anew, and `notes` are warnings. `kept` are the tables that come from
    another problem, whose unused columns have been warned of before. `names` say what the user's names
    mean, and `is_strict` makes unused data a fault.

    Recognition fills in the rest: `roles` has each sheet's table and the column that it adds, `reading` tells why, and
    `left` are the sheets that are to stay unused.
    """

    source: str
    entries: dict[str, Entry] = field(default_factory=dict)
    sheets: Mapping[str, Grid | Sheet] = field(default_factory=dict)
    overrides: Mapping[str, object] = field(default_factory=dict)
    notes: Sequence[str] = ()
    kept: Collection[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    is_strict: bool = False
    roles: Mapping[str, tuple[str, str | None]] | None = None
    reading: Sequence[Note] = ()
    left: Collection[str] = ()

    @classmethod
    def from_grids(cls, source: str, named_grids: Sequence[tuple[str, Grid]]) -> Book:
        """From tables, among which may be `parameters`."""
        if twice := repeated(tidy(name) for name, _ in named_grids):
            raise InputError(f"{source}: two tables are named {twice[0]!r}")
        grids = {tidy(name): grid._replace(title=str(name).strip()) for name, grid in named_grids}
        own = (
            PARAMETERS if PARAMETERS in grids else next((name for name in grids if declared(name, [PARAMETERS])), None)
        )
        if own is None:
            return cls(source, {}, grids)
        parameters = grids.pop(own)
        return cls(source, entries_in(parameters), grids, notes=parameters.notes)

    def overridden(self, values: Mapping[str, object], label: str) -> Book:
        """A copy with some parameters set anew; messages about those start with `label`."""
        new = {tidy(name): Entry(f"{label} {name}", value, delimiter=label) for name, value in values.items()}
        kept = {name: entry for name, entry in self.entries.items() if not declared(name, new)}
        return replace(self, entries=kept | new, overrides={**self.overrides, **values})

    def check_format(self) -> None:
        entry = self.entries.get("format")
        if entry and not is_blank(entry.cell) and not re.fullmatch(f"[1-{FORMAT}]([.,]0*)?", str(entry.cell).strip()):
            raise InputError(
                f"{entry.place}: this release of deap-supply reads formats 1 to {FORMAT}, not {shown(entry.cell)}"
            )


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def entries_in(grid: Grid) -> dict[str, Entry]:
    """Names beside their values, with a header or without; or names in one row, and their values below."""
    if grid.faults:
        raise InputError(*grid.faults)
    entries: dict[str, Entry] = {}
    faults = []
    top = header_row(grid, (*_NAME_HEADERS, "value"))[0] if grid.rows else 0
    units = [
        at for row in grid.rows[top : top + 1] for at, label in enumerate(row) if declared(label, ["unit", "units"])
    ]
    for label, row, index in _labelled_cells(grid):
        unit = unit_in(label) or "".join(as_unit(cell_at(grid.rows[row], at)) for at in units[:1])
        name, cell = tidy(label), cell_at(grid.rows[row], index)
        place = f"{grid.place}, row {grid.numbers[row]}"
        where = f", cell {cell_name(grid.numbers[row], grid.position(index))}" if grid.delimiter else ""
        if not name:
            faults.append(f"{place}{where}: the value {shown(cell)} has no name")
        elif name in entries:
            faults.append(f"{place}: the parameter {name!r} is given twice")
        entries[name] = Entry(f"{place} ({name}){where}", cell, unit, grid.delimiter)
    if faults:
        raise InputError(*faults)
    return entries


def _labelled_cells(grid: Grid) -> list[tuple[object, int, int]]:
    """Each parameter's label, and the row and the index of its cell."""
    wide = [row for row, cells in enumerate(grid.rows) if len(filled(cells)) > 1]
    if not wide:
        return []
    top, found = header_row(grid, (*_NAME_HEADERS, "value"))
    header = grid.rows[top]
    if "value" in found:
        value, *others = (at for at, label in enumerate(header) if declared(label, ["value"]))
        if others:
            raise InputError(
                f"{grid.place}: two columns are named 'value': {shown(header[value])} and {shown(header[others[0]])}"
            )
        name = next((at for at, label in enumerate(header) if declared(label, _NAME_HEADERS)), max(0, value - 1))
    else:
        top, header = wide[0] - 1, grid.rows[wide[0]]
        if len(wide) == 2 and not any(map(is_number, header)) and _starts_like_values(grid, wide[1]):
            return [(header[index], wide[1], index) for index in filled(header)]
        name, value = filled(header)[:2]
    rows = [row for row in range(top + 1, len(grid.rows)) if not _is_aside(grid, row, name, value)]
    for row in rows:
        if grid.delimiter == "," and is_number(stray := cell_at(grid.rows[row], value + 1)) and _is_last(header, value):
            place = f"{grid.place}, cell {cell_name(grid.numbers[row], value + 1)}"
            raise InputError(f"{place}: {shown(stray)} has no header; if a comma has split a number, put it in quotes")
    return [(cell_at(grid.rows[row], name), row, value) for row in rows]


def _starts_like_values(grid: Grid, row: int) -> bool:
    indices = filled(grid.rows[row])
    return is_number(grid.rows[row][indices[0]]) or sum(map(is_number, grid.rows[row])) > 1


def _is_last(header: Sequence[object], index: int) -> bool:
    return is_blank(cell_at(header, index + 1)) or is_number(header[index + 1])


def _is_aside(grid: Grid, row: int, name: int, value: int) -> bool:
    return is_blank(cell_at(grid.rows[row], name)) and is_blank(cell_at(grid.rows[row], value))
