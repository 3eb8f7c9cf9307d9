"""Excel workbooks with a sheet for each table."""

import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, TypeAlias

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from deap_supply.errors import InputError
from deap_supply.tables.book import Book, Columns, Sheet

Grid: TypeAlias = list[tuple[Any, ...]]

_WIDEST_COLUMN = 70


def read_workbook(path: Path) -> Book:
    with path.open("rb") as file:
        try:
            grids, written = _read_grids(file, stored_values=True), _read_grids(file, stored_values=False)
        except Exception as error:  # a damaged file fails in zipfile, the XML parser or openpyxl, each in its own way
            raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from error
    sheets = [(title, _sheet(f"{path}, sheet {title}", grid, written[title])) for title, grid in grids.items()]
    return Book.from_sheets(str(path), [(title, sheet) for title, sheet in sheets if sheet.columns])


def write_workbook(path: Path, sheets: Mapping[str, Columns]) -> None:
    workbook = openpyxl.Workbook(write_only=True)
    for name, columns in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index, (label, values) in enumerate(columns.items(), 1):
            widest = max(len(str(value)) for value in [label, *values])
            sheet.column_dimensions[get_column_letter(index)].width = min(widest, _WIDEST_COLUMN) + 3
        header = [WriteOnlyCell(sheet, label) for label in columns]
        for cell in header:
            cell.font = Font(bold=True)
        sheet.append(header)
        for row in zip(*columns.values(), strict=True):
            sheet.append([_to_cell(sheet, value) for value in row])
    workbook.save(path)


def _sheet(place: str, grid: Grid, written: Grid) -> Sheet:
    """A formula that no spreadsheet program has worked out reads as blank, and must not pass for a default."""
    faults = [
        f"{place}: the formula in {cell.coordinate} has no stored value; open the workbook and save it again"
        for stored_row, written_row in zip(grid, written, strict=True)
        for stored, cell in zip(stored_row, written_row, strict=True)
        if cell.data_type == "f" and stored.value is None and stored.data_type == "n"  # "" is stored as text
    ]
    sheet = Sheet.from_grid(place, ([cell.value for cell in row] for row in grid))
    return sheet._replace(faults=[*faults, *sheet.faults])


def _read_grids(file: Any, stored_values: bool) -> dict[str, Grid]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # openpyxl remarks on styles and extensions that we never read
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=stored_values)) as workbook:
            sheets: list[Any] = workbook.worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state a sheet's size wrongly, which would cut rows off
            return {sheet.title: list(sheet.iter_rows()) for sheet in sheets}


def _to_cell(sheet: Any, value: Any) -> object:
    if not isinstance(value, str | float):
        return value
    # Left to itself openpyxl makes "=1+1" a formula, and drops a float's seventeenth digit.
    cell = WriteOnlyCell(sheet, str(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    return cell
