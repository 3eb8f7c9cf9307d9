"""Triangular fuzzy numbers: `[low, likely, high]` in one cell, or three columns side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite, isnan, nan
from typing import Any

import numpy as np

from deap_supply.errors import shown
from deap_supply.tables.columns import Column, Corner, Floats, Fuzzy, is_blank
from deap_supply.tables.sheet import Columns, Origin, Sheet


def corners_of(name: str) -> tuple[str, str]:
    return f"{name}_low", f"{name}_high"


def with_corners(columns: Mapping[str, Column[Any, Any]]) -> dict[str, Column[Any, Any]]:
    """The columns, with each fuzzy one between its corners."""
    widened: dict[str, Column[Any, Any]] = {}
    for name, column in columns.items():
        if isinstance(column, Fuzzy):
            low, high = corners_of(name)
            limits = {"above": column.above, "at_least": column.at_least, "at_most": column.at_most}
            corner = Corner(f"an end of the triangle of {name}", column.unit, default=nan, since=column.since, **limits)  # type: ignore[arg-type]
            widened |= {low: corner, name: column, high: corner}
        else:
            widened[name] = column
    return widened


def crisp(low: Floats, likely: Floats, high: Floats, degree: float) -> Floats:
    """Cut each triangle at `degree` and average: (low + β(likely − low) + 4 likely + high − β(high − likely)) / 6."""
    lean = np.nan_to_num(low - likely) + np.nan_to_num(high - likely)
    return np.asarray(likely + (1 - degree) * lean / 6)


def unfolded(sheet: Sheet, name: str) -> Sheet:
    """The sheet with each of a column's triangles spread over three columns."""
    triangles = {row: parts for row, cell in enumerate(sheet.columns[name]) if (parts := _parts(cell)) is not None}
    if not triangles:
        return sheet
    low, high = corners_of(name)
    blank, faults = [None] * len(sheet.columns[name]), list(sheet.faults)
    columns = {each: list(sheet.columns.get(each, blank)) for each in (low, name, high)}
    for row, parts in triangles.items():
        place = f"{sheet.origin.cell(row, name)}: {shown(sheet.columns[name][row])}"
        if len(parts) != 3 or any(map(is_blank, parts)):
            faults.append(f"{place} is not a triangle, [low, likely, high]")
        elif not (is_blank(columns[low][row]) and is_blank(columns[high][row])):
            faults.append(f"{place} is a triangle, but {low} or {high} is filled in too")
        else:
            columns[low][row], columns[name][row], columns[high][row] = parts
    return replace(sheet, columns=sheet.columns | columns, faults=faults)


def out_of_order(origin: Origin, name: str, values: Columns) -> Iterator[str]:
    ends = corners_of(name)
    for row, (low, likely, high) in enumerate(zip(values[ends[0]], values[name], values[ends[1]], strict=True)):
        if None in (low, likely, high) or (isnan(low) and isnan(high)):
            continue
        if not isfinite(likely):
            yield f"{origin.cell(row, name)}: the likely value is missing beside {' and '.join(ends)}"
        elif low > likely or likely > high:
            triangle = ", ".join(shown(likely if isnan(value) else value) for value in (low, likely, high))
            yield f"{origin.cell(row, name)}: the triangle [{triangle}] is out of order; it is [low, likely, high]"


def folded(columns: Columns, name: str) -> Columns:
    """The columns with each triangle in one cell, as JSON has it."""
    ends = corners_of(name)
    if ends[0] not in columns:
        return columns
    cells = [
        likely if low is high is None else [likely if low is None else low, likely, likely if high is None else high]
        for low, likely, high in zip(columns[ends[0]], columns[name], columns[ends[1]], strict=True)
    ]
    return {each: values for each, values in columns.items() if each not in ends} | {name: cells}


def _parts(cell: object) -> Sequence[object] | None:
    if isinstance(cell, str):  # as pandas writes a list or a tuple
        text = cell.strip()
        return text[1:-1].split(",") if text[:1] + text[-1:] in ("[]", "()") and "," in text else None
    return list(cell) if isinstance(cell, list | tuple | np.ndarray) else None
