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
from openpyxl.worksheet.cell_range import CellRange

from deap_supply.errors import InputError
from deap_supply.tables.columns import Padded, Unreadable, is_blank
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.limits import MOST_UNPACKED_BYTES, check_cells, check_file_size
from deap_supply.tables.numerals import Percent
from deap_supply.tables.sheet import WORKBOOK_CELLS, Grid

_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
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
        scans = {name: _scanned(archive, name) for name in archive.namelist() if "sheet" in name.lower()}
    has_formulas = any(found for found, _ in scans.values())
    with (
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as stored,
        closing(openpyxl.load_workbook(file, read_only=True) if has_formulas else stored) as written,
    ):
        for values, formulas in zip(stored.worksheets, written.worksheets, strict=True):
            _, merged = scans.get(getattr(values, "_worksheet_path", ""), (False, set()))
            yield values.title, _grid(f"{path}, sheet {values.title}", values, formulas, merged)


def _scanned(archive: ZipFile, name: str) -> tuple[bool, set[bytes]]:
    """Whether a sheet has formulas, and its merged ranges, which openpyxl does not tell when it streams."""
    has_formulas, merged, chunk = False, set[bytes](), b""
    with archive.open(name) as part:
        while more := part.read(1 << 20):
            chunk = chunk[-60:] + more
            has_formulas |= bool(_FORMULA.search(chunk))
            merged.update(_MERGED.findall(chunk))
    return has_formulas, merged


def _grid(place: str, values: Any, formulas: Any, merged: set[bytes]) -> Grid:
    """Rows are kept sparse until it is known which columns are used: one stray cell may stand far to the right."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a sheet's size wrongly, which would cut rows off
    written = formulas.iter_rows() if formulas is not values else None
    rows, numbers, cells = list[Any](), [], 0
    for number, row in enumerate(values.iter_rows(), 1):
        found = {at: _value(cell) for at, cell in enumerate(row) if cell is not EMPTY_CELL and not is_blank(cell.value)}
        for at, cell in enumerate(next(written) if written else ()):
            # A formula that no spreadsheet program has worked out reads as blank, and must not pass for a default.
            if cell.data_type == "f" and at not in found and row[at].data_type == "n":  # "" is stored as text
                found[at] = _NOT_WORKED_OUT
        cells += 1 + len(found) + len(row) // 10  # empty cells take time too
        check_cells(place, cells)
        if found:
            rows.append(found)
            numbers.append(number)
    _fill_merged(place, dict(zip(numbers, rows, strict=True)) if merged else {}, merged)
    positions = sorted({at for row in rows for at in row})
    check_cells(place, len(rows) * len(positions))
    for index, row in enumerate(rows):
        rows[index] = [row.get(at) for at in positions]
    return Grid(place, rows, numbers, WORKBOOK_CELLS, positions=positions)


def _fill_merged(place: str, rows: dict[int, dict[int, object]], merged: set[bytes]) -> None:
    """A merged cell counts in each of its rows; a number also in each of its columns, but a title does not."""
    cells = 0
    for left, top, right, bottom in (CellRange(each.decode()).bounds for each in merged):
        if (value := rows.get(top, {}).get(left - 1)) is not None:
            columns = range(left - 1, right if isinstance(value, int | float) else left)
            check_cells(place, cells := cells + len(columns) * (bottom - top + 1))
            for number in filter(rows.__contains__, range(top, bottom + 1)):
                rows[number] |= dict.fromkeys(columns, value)


def _value(cell: Any) -> object:
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {cell.value}", cell.value)
    if cell.data_type != "n" or not cell.has_style:
        return cell.value
    form = _QUOTED.sub("", cell.number_format)
    if "%" in form:
        return Percent(cell.value)
    return Padded(cell.value, len(form)) if set(form) == {"0"} and isinstance(cell.value, int) else cell.value
