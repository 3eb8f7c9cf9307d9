"""Tables that are kept as a matrix: the names of one key down the side, and those of another along the top."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple, TypeAlias

from deap_supply.errors import listed, nearest, shown
from deap_supply.tables.columns import Name, is_blank, plain
from deap_supply.tables.labels import as_unit, declared, tidy, unit_in
from deap_supply.tables.layouts.lists import MOST_TITLE_ROWS, counts_rows, header_row
from deap_supply.tables.layouts.margins import is_summary, is_total, without_margins
from deap_supply.tables.numerals import is_number
from deap_supply.tables.sheet import Grid, Origin, Row, Sheet, cell_at, filled
from deap_supply.tables.table import Table

# For each key, what tells whether a cell is one of its names; None for a key whose names are new.
Known: TypeAlias = Mapping[str, Container[object] | None]

NO_ROW = {"-", "–", "—", "--"}
_SAMPLE = 200  # names that are looked at to tell which way round a matrix is


class Frame(NamedTuple):
    """The index of the header's row, of each column of names by its header, and of each column of values."""

    top: int
    sides: dict[int, str | None]
    columns: list[int]


def as_matrix(grid: Grid, kind: type[Table], value: str, known: Known) -> Sheet | None:
    """The rows that a matrix of `value` stands for; None if the grid is no matrix."""
    frame = _frame(grid, kind, known) if len(known) > 1 else None
    if frame is None:
        return None
    grid, frame = _with_corner(grid, frame, known)
    header, sides = grid.rows[frame.top], list(frame.sides)
    rows, notes = without_margins(grid, range(frame.top + 1, len(grid.rows)), sides, sides)
    while rows[1:] and is_summary(label := cell_at(grid.rows[rows[-1]], sides[0])) and not _is_any(known, label):
        notes.append(f"{grid.place}, row {grid.numbers[rows.pop()]}: a row of totals is not used")
    for index in frame.columns[::-1]:
        texts = [cell for row in rows[:_SAMPLE] if not _is_no_row(cell := cell_at(grid.rows[row], index))]
        is_remarks = texts and not any(map(_is_value, texts))
        if frame.columns[1:] and (is_summary(header[index]) or is_remarks) and not _is_any(known, header[index]):
            notes.append(f"{grid.place}, row {grid.numbers[frame.top]}: the column {shown(header[index])} is not used")
            frame.columns.remove(index)
    ways = _ways_round(grid, frame, rows, kind, known)
    if len(ways) > 1:
        names = [*(header[index] for index in frame.columns), *(cell_at(grid.rows[row], sides[-1]) for row in rows)]
        return Sheet(Origin(grid.place, ()), {}, faults=[f"{grid.place}: {_undecided(ways, names, known)}"])
    corner = cell_at(header, sides[-1])
    if (named := declared(corner, kind.columns)) and named not in (*known, value):
        notes.append(
            f"{grid.place}: the corner says {shown(corner)}, but the matrix is read as {value}; its name decides"
        )
    sheet = _as_rows(grid, frame, rows, kind, value, *ways[0])
    titles = [cell for row in grid.rows[: frame.top] for cell in row if isinstance(cell, str)]
    return replace(
        sheet, units={value: next(filter(None, map(unit_in, [corner, *titles])), as_unit(corner))}, notes=notes
    )


def _undecided(ways: Sequence[tuple[tuple[str, ...], str]], names: Sequence[object], known: Known) -> str:
    one, other = (f"{down[0]} \\ {across}" for down, across in ways[:2])
    fault = f"the names do not tell which way round this matrix is; write {one} or {other} in its corner"
    strangers = [shown(name) for name in names if not is_blank(name) and not _is_any(known, name)]
    if not strangers or None in known.values():
        return fault
    return f"{fault}. These names are listed neither as {' nor as '.join(known)}: {listed(strangers)}"


def _with_corner(grid: Grid, frame: Frame, known: Known) -> tuple[Grid, Frame]:
    """R writes no cell for the corner, which shifts the header to the left."""
    header, below = grid.rows[frame.top : frame.top + 2]
    if list(frame.sides) != [0] or len(header) + 1 != len(below) or not _is_any(known, header[0]):
        return grid, frame
    rows = [*grid.rows[: frame.top], [None, *header], *grid.rows[frame.top + 1 :]]
    return grid._replace(rows=rows), frame._replace(columns=filled(rows[frame.top]))


def _frame(grid: Grid, kind: type[Table], known: Known) -> Frame | None:
    top, named = header_row(grid, kind.columns)
    cells = len(filled(grid.rows[top]))
    is_title = cells == 1 and any(len(filled(row)) > 1 for row in grid.rows[top + 1 : top + 3])
    if (len(named) > 1 and named - known.keys()) or (len(named) == cells and not is_title):
        return None
    last = min(len(grid.rows) - 1, MOST_TITLE_ROWS + 1 if grid.delimiter else 1)
    tops = [top] if len(named) > 1 and not is_title else range(last)
    frames = [frame for top in tops if top < last and (frame := _frame_at(grid, top, known))]
    for frame in frames:
        labels = [grid.rows[frame.top][index] for index in frame.columns]
        if len(filled(grid.rows[frame.top + 1][frame.columns[-1] + 1 :])) > 1:
            continue  # a title, since the next row is much wider
        if any(_share(names, labels) > 0.5 for names in known.values() if names is not None):
            return frame
        if len(labels) == 1 < len(named):
            return None
        if _is_block_of_numbers(grid, frame):  # its names are new, or they are wrong and will be listed
            return None if any(nearest(tidy(label), kind.columns) for label in labels[:_SAMPLE]) else frame
        if len(labels) > 1 and all(len(filled(row)) <= len(labels) + len(frame.sides) for row in grid.rows[:_SAMPLE]):
            break  # this is the header, and the rows below it are data
    return None


def _frame_at(grid: Grid, top: int, known: Known) -> Frame | None:
    header, below = grid.rows[top], grid.rows[top + 1 : top + 1 + _SAMPLE]
    sides: dict[int, str | None] = {at: key for at, label in enumerate(header) if (key := declared(label, known))}
    if len(sides) < 2:
        common = [
            at
            for at in range(max(map(len, below)))
            if 2 * sum(not is_blank(cell_at(r, at)) for r in below) > len(below)
        ]
        if len(common) > 2 and (common[1] in sides or _is_index(below, *common[:2])):
            common.pop(0)
        sides = dict.fromkeys(common[:1])
    columns = [index for index in filled(header) if sides and index > max(sides)]
    return Frame(top, sides, columns) if columns else None


def _is_index(rows: Sequence[Row], first: int, second: int) -> bool:
    beside = [cell_at(row, second) for row in rows]
    return counts_rows([cell_at(row, first) for row in rows]) and not any(map(_is_value, beside))


def _is_value(cell: object) -> bool:
    return _is_no_row(cell) or is_number(cell) or isinstance(cell, list | tuple)


def _is_no_row(cell: object) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and cell.strip() in NO_ROW)


def _is_block_of_numbers(grid: Grid, frame: Frame) -> bool:
    row = grid.rows[frame.top + 1]
    fits = set(filled(row)) <= {*range(max(frame.sides) + 1), *frame.columns}
    has_name = not is_blank(cell_at(row, max(frame.sides)))
    return fits and has_name and all(_is_value(cell_at(row, index)) for index in frame.columns)


def _is_any(known: Known, cell: object) -> bool:
    return any(names is not None and cell in names for names in known.values())


def _share(names: Container[object] | None, cells: Sequence[object]) -> float:
    cells = [cell for cell in cells[:_SAMPLE] if not is_total(cell)] or cells[:1]
    return 0.5 if names is None or not cells else sum(cell in names for cell in cells) / len(cells)


def _ways_round(
    grid: Grid, frame: Frame, rows: Sequence[int], kind: type[Table], known: Known
) -> list[tuple[tuple[str, ...], str]]:
    """The likeliest keys for the columns of names and for the top. A corner with both decides, else the names."""
    header, named = grid.rows[frame.top], tuple(key for key in frame.sides.values() if key)
    labels = [header[index] for index in frame.columns]
    side = [cell_at(grid.rows[row], max(frame.sides)) for row in rows[:_SAMPLE]]
    words = re.split(r"[\\/|↓→>]+|\s+", str(cell_at(header, max(frame.sides)) or ""))
    corner = [key for word in words if (key := declared(word, known) or declared(word[:-1], known))]
    if len(set(corner)) == 2 and not named:
        return [((corner[0],), corner[1])]
    ways: list[tuple[tuple[str, ...], str]] = (
        [(named, key) for key in known if key not in named] if named else [((a,), b) for a, b in permutations(known, 2)]
    )
    tests: list[Callable[[tuple[str, ...], str], float]] = [
        lambda down, across: _share(known[across], labels) + (0 if named else _share(known[down[0]], side)),
        lambda down, across: corner[:1] == [down[-1]] and not kind.is_square(),
        lambda down, across: -_is_turned(kind, down[-1], across),
    ]
    for test in tests:
        scores = [test(*way) for way in ways]
        ways = [way for way, score in zip(ways, scores, strict=True) if score == max(scores)]
    return ways


def _is_turned(kind: type[Table], down: str, across: str) -> bool:
    """Where both keys take the same names, or both bring new ones, the rows are the first."""
    keys = list(kind.key_columns())
    one, other = kind.columns[down], kind.columns[across]
    are_alike = isinstance(one, Name) and isinstance(other, Name) and one.of == other.of
    return are_alike and keys.index(down) > keys.index(across)


def _as_rows(
    grid: Grid, frame: Frame, rows: Sequence[int], kind: type[Table], value: str, down: Sequence[str], across: str
) -> Sheet:
    header, sides, keys = grid.rows[frame.top], dict(zip(down, frame.sides, strict=True)), list(kind.key_columns())
    if keys.index(across) < keys.index(down[0]):  # so that the order of the rows is the same either way round
        cells = ((row, index) for index in frame.columns for row in rows)
    else:
        cells = ((row, index) for row in rows for index in frame.columns)
    at_rows, at_columns = [], []
    is_square = kind.is_square()
    for row, index in cells:
        cell = cell_at(grid.rows[row], index)
        if not (
            _is_no_row(cell)
            or (is_square and _is_diagonal(cell, cell_at(grid.rows[row], sides[down[0]]), header[index]))
        ):
            at_rows.append(row)
            at_columns.append(index)
    columns = {key: [cell_at(grid.rows[row], index) for row in at_rows] for key, index in sides.items()}
    columns[across] = [header[index] for index in at_columns]
    columns[value] = [grid.rows[row][index] for row, index in zip(at_rows, at_columns, strict=True)]
    origin = grid.origin(at_rows, {**sides, value: at_columns})
    origin = replace(origin, elsewhere={across: grid.origin([frame.top] * len(at_rows), {across: at_columns})})
    strays = (
        f"{grid.origin([row], {value: index}).cell(0, value)}: {shown(grid.rows[row][index])} has no name above it"
        for row in rows
        for index in range(max(frame.sides) + 1, len(grid.rows[row]))
        if is_blank(cell_at(header, index)) and is_number(grid.rows[row][index])
    )
    return Sheet(origin, columns, grid.delimiter, faults=[fault for fault, _ in zip(strays, [0], strict=False)])


def _is_diagonal(cell: object, one: object, other: object) -> bool:
    """The 0 from a place to itself says nothing."""
    return str(plain(one)).strip() == str(plain(other)).strip() and not str(cell).strip("0.,: xX")
