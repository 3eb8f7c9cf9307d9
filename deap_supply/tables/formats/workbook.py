"""Reading workbooks of any kind, with a sheet for each table."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date, datetime, time
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from deap_supply.errors import InputError, listed
from deap_supply.tables.columns import LARGEST, is_blank
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.limits import MOST_UNPACKED_BYTES, check_cells, check_file_size
from deap_supply.tables.formats.ods_markup import ods_markup
from deap_supply.tables.formats.xlsx_markup import Markup, xlsx_markup
from deap_supply.tables.sheet import WORKBOOK_CELLS, Grid, cell_name

Rows = dict[int, list[Any]]  # by their numbers on the sheet
Range = tuple[tuple[int, int], tuple[int, int]]  # the first and the last row and column, from 0


def read_workbook(path: Path) -> Book:
    return Book.from_grids(str(path), workbook_grids(path))


def workbook_grids(path: Path) -> list[tuple[str, Grid]]:
    """The sheets that are not empty."""
    with _opened(path) as workbook:
        markups = _markups(path)
        sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids = [(sheet, _grid(path, workbook, sheet.name, markups.get(sheet.name, Markup()))) for sheet in sheets]
    return [
        (sheet.name, grid if sheet.visible == SheetVisibleEnum.Visible else _hidden(grid))
        for sheet, grid in grids
        if grid.rows
    ]


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as workbook:
        return workbook.sheet_names


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    check_file_size(path)
    with path.open("rb") as file:
        try:
            if file.read(2) == b"PK":
                _check_unpacked_size(path)
            file.seek(0)
            with CalamineWorkbook.from_filelike(file) as workbook:  # by its content, whatever its ending
                yield workbook
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file fails in many ways, a panic of Rust among them
            file.seek(0)
            if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in file.read():
                raise InputError(f"{path}: the workbook has a password; save it without one") from None
            raise InputError(f"{path}: not a readable {path.suffix.lower()} workbook ({error})") from error


def _check_unpacked_size(path: Path) -> None:
    with ZipFile(path) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MOST_UNPACKED_BYTES:
            limit = f"the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB"
            raise InputError(f"{path}: the workbook unpacks to {size / 1e6:,.0f} MB; {limit}")


def _markups(path: Path) -> dict[str, Markup]:
    """The binary kinds, .xls and .xlsb, give their values alone."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return {}
    with ZipFile(path) as archive:
        return dict((ods_markup if "content.xml" in archive.namelist() else xlsx_markup)(archive))


def _hidden(grid: Grid) -> Grid:
    return grid._replace(is_hidden=True, notes=[f"{grid.place}: the sheet is hidden, but is read", *grid.notes])


def _grid(path: Path, workbook: CalamineWorkbook, name: str, markup: Markup) -> Grid:
    place = f"{path}, sheet {name}"
    check_cells(place, markup.size)
    if markup.is_sparse:
        (rows, positions), merged = _sparse_rows(path, name, place), markup.merged
    else:
        sheet = workbook.get_sheet_by_name(name)
        check_cells(place, sheet.height * sheet.width)
        top, left = sheet.start or (0, 0)
        rows = dict(enumerate(_tidied(sheet.to_python()), top + 1))
        positions, merged = list(range(left, left + sheet.width)), sheet.merged_cell_ranges or markup.merged
    _mark(rows, positions, markup)
    rows = {number: row for number, row in sorted(rows.items()) if row.count(None) < len(row)}
    _fill_merged(place, rows, positions, merged)
    used = [at for at in range(len(positions)) if any(row[at] is not None for row in rows.values())]
    if len(used) < len(positions) or positions != sorted(positions):
        used.sort(key=positions.__getitem__)
        rows, positions = (
            {number: [row[at] for at in used] for number, row in rows.items()},
            [positions[at] for at in used],
        )
    notes = list(_hidden_cells(place, rows, positions, markup))
    return Grid(place, list(rows.values()), list(rows), WORKBOOK_CELLS, notes=notes, positions=positions)


def _tidied(rows: list[list[Any]]) -> Iterator[list[Any]]:
    """By column, so that each different cell is looked at once."""
    columns = []
    for cells in zip(*rows, strict=True):
        if bool in set(map(type, cells)):  # as a key, True is 1
            columns.append(list(map(_cell, cells)))
        else:
            columns.append(list(map({cell: _cell(cell) for cell in set(cells)}.__getitem__, cells)))
    return map(list, zip(*columns, strict=True))


def _cell(cell: Any) -> Any:
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) <= LARGEST else cell
    if type(cell) is str:
        return None if is_blank(cell) else cell
    return datetime.combine(cell, time()) if type(cell) is date else cell


def _sparse_rows(path: Path, name: str, place: str) -> tuple[Rows, list[int]]:
    """Calamine takes memory for every cell up to the farthest, so a sheet with one far away is streamed."""
    import openpyxl

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore", UserWarning)  # openpyxl remarks on styles and extensions that we never read
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as workbook:
            sheet: Any = workbook[name]
            sheet.reset_dimensions()  # some programs state a sheet's size wrongly, which would cut rows off
            found, cells = {}, 0
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                check_cells(place, cells := cells + 1 + len(row) // 10)  # empty cells take time too
                if row:
                    found[number] = {at: _cell(cell) for at, cell in enumerate(row) if cell is not None}
    positions = sorted({at for row in found.values() for at in row})
    check_cells(place, len(found) * len(positions))
    return {number: [row.get(at) for at in positions] for number, row in found.items()}, positions


def _mark(rows: Rows, positions: list[int], markup: Markup) -> None:
    """Add what the values alone do not tell. An error may stand where calamine sees nothing at all."""
    if more := sorted({position for _, position in markup.cells} - set(positions)):
        positions += more
        for row in rows.values():
            row.extend([None] * len(more))
    index = {position: at for at, position in enumerate(positions)}
    for (number, position), marked in markup.cells.items():
        row = rows.get(number) or rows.setdefault(number, [None] * len(positions))
        row[index[position]] = marked(row[index[position]])


def _fill_merged(place: str, rows: Rows, positions: Sequence[int], merged: Sequence[Range]) -> None:
    """A merged cell counts in each of its rows; a number also in each of its columns, but a title does not."""
    cells, index = 0, {position: at for at, position in enumerate(positions)}
    for (top, left), (bottom, right) in merged:
        if top + 1 in rows and left in index and (value := rows[top + 1][index[left]]) is not None:
            last = right if isinstance(value, int | float) else left
            columns = [index[position] for position in range(left, last + 1) if position in index]
            check_cells(place, cells := cells + len(columns) * (bottom - top + 1))
            for number in filter(rows.__contains__, range(top + 1, bottom + 2)):
                for at in columns:
                    rows[number][at] = value


def _hidden_cells(place: str, rows: Rows, positions: Sequence[int], markup: Markup) -> Iterator[str]:
    numbers = [str(number) for number in markup.hidden_rows if number in rows]
    letters = [cell_name(0, at)[:-1] for at in positions if any(at in span for span in markup.hidden_columns)]
    for kind, names in (("row", numbers), ("column", letters)):
        if names:
            some = f"{kind}s {listed(names)} are" if names[1:] else f"{kind} {names[0]} is"
            yield f"{place}: {some} hidden, but read like the rest; delete what should not count"
