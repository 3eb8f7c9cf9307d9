"""Cutting a sheet that holds several tables, one below another or side by side."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from deap_supply.tables.columns import is_blank
from deap_supply.tables.recognition.found import is_amount
from deap_supply.tables.sheet import Grid, Row, cell_at, filled

_MOST_CUTS = 40


def blocks(grid: Grid, is_parameter: Callable[[object], bool]) -> list[Grid]:
    """A blank row or column alone does not end a table: what follows must begin like one."""
    if not grid.delimiter:
        return [grid]
    for parts in (_side_by_side(grid), _stacked(grid, is_parameter)):
        if len(cut := list(parts)) > 1:
            return [block for part in cut for block in blocks(part, is_parameter)]
    return [grid]


def _stacked(grid: Grid, is_parameter: Callable[[object], bool]) -> Iterator[Grid]:
    rows, starts = grid.rows, [0]
    gaps = [at for at, (one, other) in enumerate(pairwise(grid.numbers), 1) if other > one + 1]
    titles = [at for at, row in enumerate(rows[:2000]) if at and len(filled(row)) == 1]
    for at in sorted({*gaps[:2000], *titles}):
        if len(starts) < _MOST_CUTS and _begins(rows[at : at + 5], rows[starts[-1] : at][-50:], is_parameter):
            starts.append(at)
    for start, end in pairwise([*starts, len(rows)]) if starts[1:] else ():
        yield grid.part(range(start, end))


def _begins(rows: Sequence[Row], before: Sequence[Row], is_parameter: Callable[[object], bool]) -> bool:
    """With a header or with parameters, below any titles, and after a table that has had its rows."""
    wide, earlier = ([row for row in each if len(filled(row)) > 1] for each in (rows, before))
    if not wide or not earlier or (len(earlier) < 2 and not any(map(is_amount, earlier[0]))):
        return False
    first, last = wide[0], earlier[-1]
    if len(filled(before[-1])) == 1 and not is_amount(before[-1][filled(before[-1])[0]]) and len(filled(rows[0])) > 1:
        return False  # the cut belongs above that title
    if is_parameter(first[filled(first)[0]]) and len(filled(first)) <= 3:
        is_same_shape = filled(first) == filled(last) or len(filled(last)) > len(filled(first)) + 1 > 3
        if not is_same_shape or (len(filled(rows[0])) == 1 and not is_parameter(last[filled(last)[0]])):
            return True
    has_corner = len(wide) > 1 and filled(first)[0] > filled(wide[1])[0]
    is_numbered = [str(first[at]).strip() for at in filled(first)[1:4]] == ["1", "2", "3"] and len(filled(rows[0])) == 1
    return len(wide) > 1 and (has_corner or is_numbered or not any(map(is_amount, first)))


def _side_by_side(grid: Grid) -> Iterator[Grid]:
    sample = grid.rows[:2000]
    # A title that stands alone in its row may lie over the gap.
    used = sorted({at for row in sample if len(filled(row)) > 1 for at in filled(row)})
    gaps = [b for a, b in pairwise(used) if grid.position(b) > grid.position(a) + 1]
    starts = [0, *(at for at in gaps[:_MOST_CUTS] if _has_names(sample, at) and at + 1 in used and at > used[0] + 1)]
    for start, end in pairwise([*starts, max(map(len, sample))]) if starts[1:] else ():
        rows = [at for at, row in enumerate(grid.rows) if not all(map(is_blank, row[start:end]))]
        yield grid.part(rows, range(start, end))


def _has_names(rows: Sequence[Row], index: int) -> bool:
    cells = [cell for row in rows if not is_blank(cell := cell_at(row, index))]
    is_numbered = [str(cell).strip() for cell in cells[1:4]] == ["1", "2", "3"]
    return is_numbered or 2 * sum(map(is_amount, cells[1:])) < max(1, len(cells) - 1)
