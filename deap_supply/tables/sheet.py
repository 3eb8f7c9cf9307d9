"""A table's cells: as they lie in a file, then by column, and where each came from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from deap_supply.tables.columns import is_blank

Columns: TypeAlias = dict[str, list[Any]]
Row: TypeAlias = Sequence[Any]

WORKBOOK_CELLS = "workbook"  # in place of a delimiter


@dataclass(frozen=True)
class Origin:
    """Where a table stands, and its rows' numbers as its owner sees them there.

    positions: each column's place on the sheet, from 0; in a matrix, one for each row.
    elsewhere: the origins of columns that come from another row or sheet.
    """

    place: str
    row_numbers: Sequence[int]
    positions: Mapping[str, int | Sequence[int]] = field(default_factory=dict)
    elsewhere: Mapping[str, Origin] = field(default_factory=dict)

    def row(self, row: int, names: Sequence[object] = ()) -> str:
        return f"{self.place}, row {self.row_numbers[row]}" + (f" ({', '.join(map(str, names))})" if names else "")

    def cell(self, row: int, column: str, names: Sequence[object] = ()) -> str:
        if column in self.elsewhere and self.elsewhere[column].row_numbers[row]:
            return self.elsewhere[column].cell(row, column, names)
        place = f"{self.row(row, names)}, column {column}"
        if (position := self.positions.get(column)) is None:
            return place
        position = position if isinstance(position, int) else position[row]
        return f"{place}, cell {cell_name(self.row_numbers[row], position)}"

    def taken(self, rows: Sequence[int]) -> Origin:
        """The origin of these rows. One of -1 comes from nowhere, and gets the number 0."""

        def some(values: Sequence[int]) -> list[int]:
            return [values[row] if row >= 0 else 0 for row in rows]

        positions = {name: at if isinstance(at, int) else some(at) for name, at in self.positions.items()}
        elsewhere = {name: origin.taken(rows) for name, origin in self.elsewhere.items()}
        return Origin(self.place, some(self.row_numbers), positions, elsewhere)


class Grid(NamedTuple):
    """The rows of a file or a sheet that are not empty, and their numbers there.

    delimiter: a CSV file's, or WORKBOOK_CELLS. Data from JSON or Python has none, and its first row is the header.
    faults, notes: errors and warnings that count only if the table is used; a sheet of remarks may look as it likes.
    title: the sheet's or the file's name as it is spelt.
    is_turned: whether its rows are the sheet's columns. `numbers` then has their positions, and `positions` the rows.
    unit, theirs, left: what recognition found: a matrix's unit, the user's headers by our names, and the headers that
        are to stay unused.
    """

    place: str
    rows: Sequence[Row] = ()
    numbers: Sequence[int] = ()
    delimiter: str = ""
    faults: Sequence[str] = ()
    notes: Sequence[str] = ()
    positions: Sequence[int] = ()  # of the columns, where empty ones were left out
    is_hidden: bool = False
    title: str = ""
    is_turned: bool = False
    unit: str = ""
    theirs: Mapping[str, str] = MappingProxyType({})
    left: Sequence[str] = ()

    @classmethod
    def of(cls, place: str, rows: Iterable[Row], delimiter: str = "") -> Grid:
        filled, numbers = [], []
        for number, row in enumerate(rows, 1 if delimiter else 0):
            if not all(map(is_blank, row)):
                filled.append(row)
                numbers.append(number)
        return cls(place, filled, numbers, delimiter)

    def position(self, index: int) -> int:
        return self.positions[index] if self.positions else index

    def part(self, rows: Iterable[int], indices: Sequence[int] | None = None) -> Grid:
        """Some rows and columns, which keep their places on the sheet."""
        rows = list(rows)
        part = self._replace(rows=[self.rows[row] for row in rows], numbers=[self.numbers[row] for row in rows])
        if indices is None:
            return part
        last = len(self.positions) - 1
        positions = [self.position(min(at, last) if self.positions else at) for at in indices]
        return part._replace(rows=[[cell_at(row, at) for at in indices] for row in part.rows], positions=positions)

    def turned(self) -> Grid:
        indices = sorted({at for row in self.rows for at in filled(row)})
        rows = [[cell_at(row, at) for row in self.rows] for at in indices]
        numbers = [self.position(at) for at in indices]
        return self._replace(rows=rows, numbers=numbers, positions=self.numbers, is_turned=True)

    def with_header(self, top: int, labels: Mapping[int, object]) -> Grid:
        old = self.rows[top]
        header = [labels.get(at, cell_at(old, at)) for at in range(max(len(old), max(labels) + 1))]
        return self._replace(rows=[*self.rows[:top], header, *self.rows[top + 1 :]])

    def origin(self, rows: Sequence[int], indices: Mapping[str, int | Sequence[int]]) -> Origin:
        """For some of the rows, and columns at some indices."""
        if self.is_turned:
            across = [self.numbers[row] for row in rows]
            each = {
                name: Origin(self.place, [self.position(at)] * len(rows), {name: across})
                for name, at in indices.items()
                if isinstance(at, int)
            }
            return Origin(self.place, [self.position(0)] * len(rows), elsewhere=each)
        positions = {
            name: self.position(at) if isinstance(at, int) else list(map(self.position, at))
            for name, at in (indices.items() if self.delimiter else ())
        }
        return Origin(self.place, [self.numbers[row] for row in rows], positions)


@dataclass(frozen=True)
class Sheet:
    """Cells by declared column.

    units: what each column's header says after its name.
    strangers: the headers that nothing declares, with their first cells.
    own: the headers of those strangers that are kept among the columns, by their names there.
    theirs: the user's headers by our names.
    """

    origin: Origin
    columns: Columns
    delimiter: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    strangers: Mapping[str, Sequence[object]] = field(default_factory=dict)
    faults: Sequence[str] = ()
    notes: Sequence[str] = ()
    own: Mapping[str, str] = field(default_factory=dict)
    theirs: Mapping[str, str] = field(default_factory=dict)
    left: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.origin.row_numbers)

    def taken(self, rows: Sequence[int]) -> Sheet:
        columns = {name: [cells[row] if row >= 0 else None for row in rows] for name, cells in self.columns.items()}
        return replace(self, origin=self.origin.taken(rows), columns=columns)


def cell_name(number: int, position: int) -> str:
    """As a spreadsheet shows it: row 3 at position 1 is B3."""
    letters, rest = "", position + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{number}"


def cell_at(row: Row, index: int) -> Any:
    return row[index] if index < len(row) else None


def cells_at(rows: Sequence[Row], index: int) -> list[Any]:
    """A column. Rows may end before it, but seldom do."""
    try:
        return list(map(itemgetter(index), rows))
    except IndexError:
        return [cell_at(row, index) for row in rows]


def distinct(cells: Iterable[Any]) -> list[Any]:
    """In their order, and without triangles, which are lists."""
    cells = cells if isinstance(cells, list) else list(cells)
    try:
        return list(dict.fromkeys(cells))
    except TypeError:
        return list(dict.fromkeys(cell for cell in cells if isinstance(cell, str | int | float)))


def filled(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row) if not is_blank(cell)]


def to_rows(columns: Columns) -> list[dict[str, Any]]:
    """A table in the JSON form, which leaves blank cells out."""
    rows = zip(*columns.values(), strict=True)
    return [{name: cell for name, cell in zip(columns, row, strict=True) if cell is not None} for row in rows]
