"""Reading Excel workbooks, with a sheet for each table."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from deap_supply.errors import InputError
from deap_supply.tables.book import Book
from deap_supply.tables.columns import Padded, Unreadable, is_blank
from deap_supply.tables.limits import MOST_UNPACKED_BYTES, check_cells, check_file_size
from deap_supply.tables.numerals import Percent
from deap_supply.tables.sheet import WORKBOOK_CELLS, Grid

_FORMULA = re.compile(rb"[<:]f[ >/]")
_QUOTED = re.compile(r'"[^"]*"|\\.')
_NOT_WORKED_OUT = Unreadable("the formula has no stored value; open the workbook and save it again")


def read_workbook(path: Path) -> Book:
    check_file_size(path)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # openpyxl remarks on styles and extensions that we never read
        if file.read(4) == b"\xd0\xcf\x11\xe0":
            raise InputError(f"{path}: the workbook has a password, or is of the old .xls kind; save it as plain .xlsx")
        try:
            grids = list(_grids(path, file))
        except InputError:
            raise
        except Exception as error:  # a damaged file fails in zipfile, the XML parser or openpyxl, each in its own way
            raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from error
    return Book.from_grids(str(path), [(title, grid) for title, grid in grids if grid.rows])


def _grids(path: Path, file: IO[bytes]) -> Iterator[tuple[str, Grid]]:
    with ZipFile(file) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MOST_UNPACKED_BYTES:
            limit = f"the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB"
            raise InputError(f"{path}: the workbook unpacks to {size / 1e6:,.0f} MB; {limit}")
        has_formulas = any(_has_formula(archive, name) for name in archive.namelist() if "sheet" in name.lower())
    with (
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as stored,
        closing(openpyxl.load_workbook(file, read_only=True) if has_formulas else stored) as written,
    ):
        for values, formulas in zip(stored.worksheets, written.worksheets, strict=True):
            yield values.title, _grid(f"{path}, sheet {values.title}", values, formulas)


def _has_formula(archive: ZipFile, name: str) -> bool:
    with archive.open(name) as part:
        last = b""
        while chunk := part.read(1 << 20):
            if _FORMULA.search(last + chunk):
                return True
            last = chunk[-2:]
    return False


def _grid(place: str, values: Any, formulas: Any) -> Grid:
    """Rows are kept sparse until it is known which columns are used: one stray cell may stand far to the right."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a sheet's size wrongly, which would cut rows off
    written = formulas.iter_rows() if formulas is not values else None
    rows, numbers, cells = list[Any](), [], 0
    for number, row in enumerate(values.iter_rows(), 1):
        cells += len(row) or 1
        check_cells(place, cells)
        found = {at: _value(cell) for at, cell in enumerate(row) if cell is not EMPTY_CELL and not is_blank(cell.value)}
        for at, cell in enumerate(next(written) if written else ()):
            # A formula that no spreadsheet program has worked out reads as blank, and must not pass for a default.
            if cell.data_type == "f" and at not in found and row[at].data_type == "n":  # "" is stored as text
                found[at] = _NOT_WORKED_OUT
        if found:
            rows.append(found)
            numbers.append(number)
    positions = sorted({at for row in rows for at in row})
    check_cells(place, len(rows) * len(positions))
    for index, row in enumerate(rows):
        rows[index] = [row.get(at) for at in positions]
    return Grid(place, rows, numbers, WORKBOOK_CELLS, positions=positions)


def _value(cell: Any) -> object:
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {cell.value}")
    if cell.data_type != "n" or not cell.has_style:
        return cell.value
    form = _QUOTED.sub("", cell.number_format)
    if "%" in form:
        return Percent(cell.value)
    return Padded(cell.value, len(form)) if set(form) == {"0"} and isinstance(cell.value, int) else cell.value
