"""Finding a table on its sheet: the header below any titles, and the rows above any totals and remarks."""

import re
from collections.abc import Collection, Mapping, Sequence
from math import isclose
from typing import Any

from deap_supply.errors import shown
from deap_supply.tables.columns import CellError, Column, Key, Period, Unreadable, is_blank, plain
from deap_supply.tables.labels import declared, is_exact, tidy, unit_in
from deap_supply.tables.numerals import COMMA, POINT, numeral
from deap_supply.tables.sheet import Grid, Row, Sheet, cell_at, cell_name, filled

MOST_TITLE_ROWS = 50

_TOTAL = re.compile(r"(grand_|overall_)?(totals?|totale|totaal|sum|summe|gesamt|somme|suma):?")
_REMARK = re.compile(r"\s*([*#]|(notes?|sources?)\b.*:)", re.IGNORECASE)
_NO_HEADER = re.compile(r"unnamed:_\d+|index|#|no\.?|nr\.?|")


def header_row(grid: Grid, names: Collection[str]) -> tuple[int, set[str]]:
    """The first row that has the most of the names, and those names."""
    rows = grid.rows[: MOST_TITLE_ROWS + 1 if grid.delimiter else 1]
    found = [set(filter(None, (declared(cell, names) for cell in row))) for row in rows]
    most = max(map(len, found))
    # A title may be a column's name too, but it stands alone.
    widths = [len(filled(row)) * (len(hits) == most) for row, hits in zip(rows, found, strict=True)]
    index = widths.index(max(widths))
    return index, found[index]


def by_columns(grid: Grid, columns: Mapping[str, Column[Any, Any]]) -> Sheet:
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
    rows, notes = without_margins(grid, body, [indices[key] for key in keys if key in indices], needed)
    notes += [
        f"{grid.place}, row {grid.numbers[row]}: this row is above the header, and is not used"
        for row in range(top)
        if len(filled(grid.rows[row])) >= max(2, len(filled(header))) and any(map(is_number, grid.rows[row]))
    ]
    for index in unnamed:
        _stray(grid, rows, index, len(header), faults, notes)
    return Sheet(
        origin=grid.origin(rows, indices),
        columns={name: [cell_at(grid.rows[row], index) for row in rows] for name, index in indices.items()},
        delimiter=grid.delimiter,
        units={name: unit_in(cell_at(header, index)) for name, index in indices.items()},
        strangers=[str(plain(label)).strip() for label in strangers.values()],
        faults=faults,
        notes=notes,
    )


def without_margins(
    grid: Grid, body: range, labels: Sequence[int], needed: Sequence[int]
) -> tuple[Sequence[int], list[str]]:
    """The rows less a row of units at the top, and remarks and totals at the bottom; and warnings of those.

    `labels` are the indices of the columns of names, and `needed` of all that a true row has.
    """
    notes = []
    if body and labels and grid.delimiter and _is_units(grid.rows[body[0]], labels):
        body = body[1:]
    end = _remarks_start(grid, body, needed) if grid.delimiter else body.stop
    if end < body.stop:
        notes.append(f"{grid.place}, row {grid.numbers[end]}: the remarks from here on are not used")
    if labels and end - body.start > 1 and _is_totals(grid.rows, range(body.start, end - 1), labels, needed):
        end -= 1
        notes.append(f"{grid.place}, row {grid.numbers[end]}: a row of totals is not used")
    return range(body.start, end), notes


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(tidy(cell)))


def is_number(cell: object) -> bool:
    return numeral(cell) is not None if isinstance(cell, str) else isinstance(cell, int | float | Unreadable)


def counts_rows(cells: Sequence[object]) -> bool:
    """Whether cells are whole numbers that rise, as an index's do."""
    texts = [str(plain(cell)).strip() for cell in cells]
    return all(text.isascii() and text.isdigit() and len(text) < 10 for text in texts) and len(set(texts)) == len(texts)


def _header(grid: Grid, top: int, names: Collection[str]) -> tuple[dict[str, int], dict[int, object], list[str]]:
    """The index of each declared column, the other headers by their indices, and faults."""
    header, rivals, strangers = grid.rows[top], dict[str, list[int]](), {}
    for index, label in enumerate(header):
        if name := declared(label, names):
            rivals.setdefault(name, []).append(index)
        elif not _NO_HEADER.fullmatch(tidy(label)):
            strangers[index] = label
    indices, faults = {}, []
    for name, found in rivals.items():
        first, *others = [index for index in found if is_exact(header[index], name)] or found
        if others:
            labels = " and ".join(shown(header[index]) for index in (first, others[0]))
            faults.append(f"{grid.place}: two columns are named {name!r}: {labels}")
        indices[name] = first
        strangers |= {index: header[index] for index in found if index != first}
    return indices, strangers, faults


def _used_indices(grid: Grid, body: range) -> set[int]:
    width = max((len(grid.rows[row]) for row in body), default=0)
    return {index for index in range(width) if not all(is_blank(cell_at(grid.rows[row], index)) for row in body)}


def _has_names(grid: Grid, body: range, index: int) -> bool:
    cells = [cell_at(grid.rows[row], index) for row in body]
    return not any(map(is_blank, cells)) and not counts_rows([cell for cell in cells if not is_total(cell)])


def _stray(grid: Grid, rows: Sequence[int], index: int, width: int, faults: list[str], notes: list[str]) -> None:
    """Tell of a column without a header, unless it only numbers the rows."""
    cells = {row: cell for row in rows if not is_blank(cell := cell_at(grid.rows[row], index))}
    is_first = all(filled(grid.rows[row])[0] == index for row in cells)
    if not cells or (is_first and len(cells) == len(rows) and counts_rows(list(cells.values()))):
        return
    row, cell = next(iter(cells.items()))
    message = f"{grid.place}, cell {cell_name(grid.numbers[row], grid.position(index))}: {shown(cell)} has no header"
    if grid.delimiter == COMMA and not is_first and (index >= width or any(map(is_number, cells.values()))):
        faults.append(f"{message}; if a comma in a name or a number has split it, put that in quotes")
    else:
        notes.append(f"{message}, so its column is not used")


def _is_units(row: Row, labels: Sequence[int]) -> bool:
    cells = [row[index] for index in filled(row)]
    has_name = any(not is_blank(cell_at(row, index)) for index in labels)
    return not has_name and all(isinstance(cell, str) and not is_number(cell) for cell in cells)


def _remarks_start(grid: Grid, body: range, needed: Sequence[int]) -> int:
    """The first of the last rows that have one text each, and either say that they are remarks or stand apart."""
    start = body.stop
    for row in reversed(body):
        cells = [grid.rows[row][index] for index in filled(grid.rows[row])]
        if len(cells) > 1 or not isinstance(cells[0], str) or is_number(cells[0]):
            break
        cannot_be_data = any(is_blank(cell_at(grid.rows[row], index)) for index in needed)
        is_apart = grid.numbers[row] > grid.numbers[row - 1] + 1
        if (is_apart and cannot_be_data) or (_REMARK.match(cells[0]) and (is_apart or cannot_be_data)):
            start = row
    return start


def _is_totals(rows: Sequence[Row], above: range, labels: Sequence[int], needed: Sequence[int]) -> bool:
    """A firm may be called Total too, so the row must also add up, or lack something that a true row has."""
    last = rows[above.stop]
    names = last[: max(labels) + 1]
    is_called_so = any(is_total(name) or is_total(tidy(name).partition("_")[0]) for name in names)
    if any(map(is_total, names)) and any(is_blank(cell_at(last, index)) for index in needed):
        return True
    if not (is_called_so or (len(above) > 1 and all(is_blank(cell_at(last, index)) for index in labels))):
        return False
    sums = [
        any(_adds_up([cell_at(rows[row], index) for row in above], last[index], mark) for mark in (POINT, COMMA))
        for index in filled(last)
        if index not in labels and is_number(last[index])
    ]
    return any(sums) and ((len(above) > 1 and any(map(is_total, names))) or all(sums))


def _adds_up(cells: list[Any], total: Any, mark: str) -> bool:
    def amount(cell: Any) -> float:
        if isinstance(cell, str):
            return found.value(mark) if (found := numeral(cell)) else 0.0
        return float(cell or 0)

    try:
        return amount(total) != 0 and isclose(sum(map(amount, cells)), amount(total), rel_tol=1e-3)
    except (CellError, TypeError, OverflowError):
        return False
