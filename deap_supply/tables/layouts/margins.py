"""The rows of a sheet that are not data: units below the header, totals, and remarks."""

import re
from collections.abc import Sequence
from math import isclose
from typing import Any

from deap_supply.tables.columns import CellError, is_blank
from deap_supply.tables.labels import tidy
from deap_supply.tables.numerals import COMMA, POINT, is_number, numeral
from deap_supply.tables.sheet import Grid, Row, cell_at, cells_at, distinct, filled

_TOTAL = re.compile(r"(grand_|overall_|sub_?)?(totals?|totale|totaal|sum|summe|gesamt|somme|suma):?")
_STATISTIC = re.compile(r"(average|avg|mean|median|min(imum)?|max(imum)?|count):?")
_REMARK = re.compile(r"\s*([*#]|(notes?|sources?)\b.*:)", re.IGNORECASE)


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(tidy(cell)))


def is_summary(cell: object) -> bool:
    return is_total(cell) or (isinstance(cell, str) and bool(_STATISTIC.fullmatch(tidy(cell))))


def mentions_total(cell: object) -> bool:
    return isinstance(cell, str) and any(map(is_total, tidy(cell).split("_")))


def is_units(grid: Grid, top: int, labels: Sequence[int]) -> bool:
    """Whether the row below the header has no numbers, and no names but in brackets or those of merged headers."""
    if not (grid.delimiter and labels and top + 1 < len(grid.rows)):
        return False
    header, row = grid.rows[top : top + 2]
    names = [cell for at in labels if not is_blank(cell := cell_at(row, at)) and cell != cell_at(header, at)]
    cells = [row[index] for index in filled(row)]
    is_text = all(isinstance(cell, str) and not is_number(cell) for cell in cells)
    return is_text and all(re.fullmatch(r"\(.*\)|\[.*\]", name) for name in names)


def without_margins(
    grid: Grid, body: range, labels: Sequence[int], needed: Sequence[int]
) -> tuple[list[int], list[str]]:
    """The rows less totals and remarks, and warnings of those. Data from JSON or Python has neither.

    `labels` are the indices of the columns of names, and `needed` of all that a true row has.
    """
    if not grid.delimiter:
        return list(body), []
    end = _remarks_start(grid, body, needed)
    notes = [f"{grid.place}, row {grid.numbers[end]}: the remarks from here on are not used"] if end < body.stop else []
    rows, totals = range(body.start, end), set[int]()
    if labels:
        data = grid.rows[rows.start : rows.stop]
        spelt = {
            cell for at in range(max(labels) + 1) for cell in distinct(cells_at(data, at)) if isinstance(cell, str)
        }
        words = {cell for cell in spelt if is_summary(cell) or mentions_total(cell)}
        suspects = [
            row
            for row in (rows if words else ())
            if any(isinstance(cell, str) and cell in words for cell in grid.rows[row][: max(labels) + 1])
        ]
        suspects += [row for row in rows[2:][-1:] if all(is_blank(cell_at(grid.rows[row], at)) for at in labels)]
        totals = _totals(grid.rows, rows, suspects, labels, needed)
    notes += [f"{grid.place}, row {grid.numbers[row]}: a row of totals is not used" for row in sorted(totals)[:10]]
    return [row for row in rows if row not in totals] if totals else list(rows), notes


def _remarks_start(grid: Grid, body: range, needed: Sequence[int]) -> int:
    """The first of the last rows that have one text each, and either say that they are remarks or stand apart."""
    start = body.stop
    for row in reversed(body):
        cells = [grid.rows[row][index] for index in filled(grid.rows[row])]
        if len(cells) > 1 or not isinstance(cells[0], str) or is_number(cells[0]):
            break
        cannot_be_data, words = any(is_blank(cell_at(grid.rows[row], index)) for index in needed), len(cells[0].split())
        is_apart = grid.numbers[row] > grid.numbers[row - 1] + 1 or any(map(is_total, grid.rows[row - 1]))
        if (is_apart and words > 2 - cannot_be_data) or (_REMARK.match(cells[0]) and (is_apart or cannot_be_data)):
            start = row
    return start


def _totals(
    cells: Sequence[Row], rows: range, suspects: list[int], labels: Sequence[int], needed: Sequence[int]
) -> set[int]:
    """A firm may be called Total too, so a row must also add up, or lack something that a true row has."""
    others, totals, start = set(suspects), set[int](), rows.start
    data = [row for row in rows if row not in others]
    for row in suspects:
        names = cells[row][: max(labels) + 1]
        is_plain, group = any(map(is_total, names)), [each for each in range(start, row) if each not in others]
        is_edge = bool(data) and not data[0] < row < data[-1]
        if (
            (is_plain and any(is_blank(cell_at(cells[row], index)) for index in needed))
            or (any(map(is_summary, names)) and row - 1 in totals)
            or any(_add_up(cells, some, row, labels, is_plain) for some in (group, data * is_edge))
        ):
            totals.add(row)
        start = row + 1
    return totals


def _add_up(cells: Sequence[Row], rows: Sequence[int], total: int, labels: Sequence[int], is_plain: bool) -> bool:
    """A row that is not plainly called a total needs more to show for it."""
    sums = [
        any(_is_sum([cell_at(cells[row], index) for row in rows], cells[total][index], mark) for mark in (POINT, COMMA))
        for index in filled(cells[total])
        if index not in labels and is_number(cells[total][index])
    ]
    return any(sums) and (len(rows) > 1 or is_plain) and (all(sums) or (len(rows) > 1 and is_plain))


def _is_sum(cells: list[Any], total: Any, mark: str) -> bool:
    def amount(cell: Any) -> float:
        if isinstance(cell, str):
            return found.value(mark) if (found := numeral(cell)) else 0.0
        return float(cell or 0)

    try:
        return amount(total) != 0 and isclose(sum(map(amount, cells)), amount(total), rel_tol=1e-3)
    except (CellError, TypeError, OverflowError):
        return False
