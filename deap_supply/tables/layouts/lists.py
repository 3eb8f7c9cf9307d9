"""Finding a table on its sheet: the header below any titles, and the columns beneath it."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from deap_supply.errors import shown
from deap_supply.tables.columns import Column, Key, Period, is_blank, plain
from deap_supply.tables.labels import as_unit, declared, is_exact, tidy, unit_in
from deap_supply.tables.layouts.margins import is_total, is_units, without_margins
from deap_supply.tables.numerals import COMMA, is_number
from deap_supply.tables.own import own_name
from deap_supply.tables.reading import map_hint
from deap_supply.tables.sheet import Grid, Sheet, cell_at, cell_name, cells_at, filled

MOST_TITLE_ROWS = 50

_NO_HEADER = re.compile(r"unnamed:_\d+|index|#|no\.?|nr\.?|")


def header_row(grid: Grid, names: Collection[str]) -> tuple[int, set[str]]:
    """The first row that has the most of the names, and those names."""
    rows = grid.rows[: MOST_TITLE_ROWS + 1 if grid.delimiter else 1]
    found = [set(filter(None, (declared(cell, names) for cell in row))) for row in rows]
    most = max(map(len, found))
    # A title may be a column's name too, but it stands alone.
    widths = [len(filled(row)) * (len(hits) == most) for row, hits in zip(rows, found, strict=True)]
    least = max(widths) - (most == 0 and max(widths) > 2)  # a matrix's corner may be blank
    index = next(at for at, width in enumerate(widths) if width >= least)
    return index, found[index]


def by_columns(grid: Grid, columns: Mapping[str, Column[Any, Any]], keeps_own: bool = False) -> Sheet:
    """A table with a header of column names, and a row for each entry."""
    top, _ = header_row(grid, columns)
    header, body = grid.rows[top], range(top + 1, len(grid.rows))
    indices, strangers, faults = _header(grid, top, columns)
    keys = [name for name, column in columns.items() if isinstance(column, Key | Period)]
    unnamed = sorted(_used_indices(grid, body) - {*indices.values(), *strangers})
    absent = [key for key in keys if key not in indices]
    is_first = bool(unnamed) and unnamed[0] < min(indices.values(), default=0)
    if len(absent) == 1 and is_first and _has_names(grid, body, unnamed[0]):  # a DataFrame's index, which has no name
        indices[absent[0]] = unnamed.pop(0)
    needed = [index for name, index in indices.items() if columns[name].default is None]
    labels = [indices[key] for key in keys if key in indices]
    units = grid.rows[top + 1] if is_units(grid, top, labels) else ()
    rows, notes = without_margins(grid, body[bool(units) :], labels, needed)
    notes += [
        f"{grid.place}, row {grid.numbers[row]}: this row is above the header, and is not used"
        for row in range(top)
        if len(filled(grid.rows[row])) >= max(2, len(filled(header))) and any(map(is_number, grid.rows[row]))
    ]
    for index in (at for at in unnamed if _has_header(header, at)):  # it is called like an index
        if not counts_rows([cell_at(grid.rows[row], index) for row in rows]):
            strangers[index] = header[index]
    unnamed = [index for index in unnamed if not _has_header(header, index)]
    if not columns and keeps_own:  # a table of the user's own, whose names may stand below a blank corner
        strangers |= {index: "name" for index in unnamed[:1] if _has_names(grid, body, index)}
    for index in sorted({*unnamed} - {*strangers}):
        _stray(grid, rows, index, len(header), faults, notes)
    own: dict[str, str] = {}
    for index in sorted(strangers) if keeps_own else ():
        name = own_name(strangers[index], {*columns, *own})
        indices[name], own[name] = index, str(plain(strangers[index])).strip()
    data = [grid.rows[row] for row in rows]
    return Sheet(
        origin=grid.origin(rows, indices),
        columns={name: cells_at(data, index) for name, index in indices.items()},
        delimiter=grid.delimiter,
        units={
            name: unit_in(cell_at(header, index)) or as_unit(cell_at(units, index)) for name, index in indices.items()
        },
        strangers={
            str(plain(label)).strip(): [cell_at(grid.rows[row], at) for row in rows[:20]]
            for at, label in strangers.items()
        },
        faults=faults,
        notes=notes,
        own=own,
        theirs={name: str(cell_at(header, index)) for name, index in indices.items()} | dict(grid.theirs),
        left=grid.left,
    )


def is_index_header(label: object) -> bool:
    return bool(_NO_HEADER.fullmatch(tidy(label)))


def counts_rows(cells: Sequence[object]) -> bool:
    """Whether cells are different whole numbers, as an index's do."""
    texts = [str(plain(cell)).strip() for cell in cells]
    return all(text.isascii() and text.isdigit() and len(text) < 10 for text in texts) and len(set(texts)) == len(texts)


def _header(grid: Grid, top: int, names: Collection[str]) -> tuple[dict[str, int], dict[int, object], list[str]]:
    """The index of each declared column, the other headers by their indices, and faults."""
    header, rivals, strangers = grid.rows[top], dict[str, list[int]](), {}
    for index, label in enumerate(header):
        if name := declared(label, names):
            rivals.setdefault(name, []).append(index)
        elif not is_index_header(label):
            strangers[index] = label
    indices, faults = {}, []
    for name, found in rivals.items():
        first, *others = [index for index in found if is_exact(header[index], name)] or found
        if others:
            labels = " and ".join(shown(header[index]) for index in (first, others[0]))
            faults.append(
                f"{grid.place}: two columns are named {name!r}: {labels}"
                + f"; choose one, as by {map_hint(header[first], name)}" * (header[first] != header[others[0]])
            )
        indices[name] = first
        strangers |= {index: header[index] for index in found if index != first}
    return indices, strangers, faults


def _has_header(header: Sequence[object], index: int) -> bool:
    return not (is_blank(label := cell_at(header, index)) or tidy(label).startswith("unnamed:"))


def _used_indices(grid: Grid, body: range) -> set[int]:
    width = max(map(len, grid.rows[body.start : body.stop]), default=0)
    return {index for index in range(width) if not all(is_blank(cell_at(grid.rows[row], index)) for row in body)}


def _has_names(grid: Grid, body: range, index: int) -> bool:
    cells = [cell_at(grid.rows[row], index) for row in body]
    cells = [cell for cell in cells if not is_total(cell)]
    is_index = counts_rows(cells) and (not grid.delimiter or cells == sorted(cells, key=int))
    return not any(map(is_blank, cells)) and not is_index


def _stray(grid: Grid, rows: Sequence[int], index: int, width: int, faults: list[str], notes: list[str]) -> None:
    """Tell of a column without a header, unless it only numbers the rows."""
    cells = {row: cell for row in rows if not is_blank(cell := cell_at(grid.rows[row], index))}
    is_first = all(filled(grid.rows[row])[0] == index for row in cells)
    if (
        not cells
        or (is_first and not grid.delimiter)
        or (is_first and len(cells) == len(rows) and counts_rows(list(cells.values())))
    ):
        return
    row, cell = next(iter(cells.items()))
    message = f"{grid.place}, cell {cell_name(grid.numbers[row], grid.position(index))}: {shown(cell)} has no header"
    if grid.delimiter == COMMA and not is_first and (index >= width or any(map(is_number, cells.values()))):
        faults.append(f"{message}; if a comma in a name or a number has split it, put that in quotes")
    else:
        notes.append(f"{message}, so its column is not used")
