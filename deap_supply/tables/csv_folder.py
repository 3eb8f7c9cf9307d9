"""A folder with a CSV file for each table."""

import codecs
import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path

from deap_supply.errors import InputError
from deap_supply.tables.book import PARAMETERS, Book, Columns, Origin, Sheet, tidy

# A spreadsheet would run such text as a formula. We write an apostrophe before it, and take that off on reading.
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@]")


def csv_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".csv" and not path.name.startswith("."))


def read_folder(folder: Path) -> Book:
    paths = csv_files(folder)
    if not paths:
        raise InputError(f"{folder}: the folder has no CSV files")
    return Book.from_sheets(str(folder), [(path.stem, _read_table(path)) for path in paths])


def write_folder(folder: Path, sheets: Mapping[str, Columns]) -> None:
    folder.mkdir()
    for name, columns in sheets.items():
        rows = [[_to_cell(value) for value in row] for row in zip(*columns.values(), strict=True)]
        # Excel takes a file for UTF-8 only if it has a byte-order mark, which plain ASCII can do without.
        is_ascii = all(str(cell).isascii() for row in rows for cell in row)
        with (folder / f"{name}.csv").open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([list(columns), *rows])


def _read_table(path: Path) -> Sheet:
    try:
        return Sheet.from_grid(str(path), _read_grid(path))
    except InputError as error:
        if tidy(path.stem) == PARAMETERS:
            raise
        return Sheet(Origin(str(path), [1]), {}, error.faults)


def _read_grid(path: Path) -> list[list[str]]:
    content = path.read_bytes()
    try:
        text = content.decode(
            "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f'{path}, line {line}: the text is not UTF-8; save the file as "CSV UTF-8"') from None
    header = text.lstrip().partition("\n")[0]
    if "," not in header and (other := next((sign for sign in ";\t|" if sign in header), None)):
        raise InputError(f"{path}: the columns are parted by {other!r}; save the file with commas, or as .xlsx")
    reader = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True, strict=True)
    try:
        return [[_from_cell(cell) for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV: {error}") from None


def _from_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def _to_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _LIKE_A_FORMULA.match(value) else value
