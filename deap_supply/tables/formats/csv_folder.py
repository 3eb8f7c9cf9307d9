"""A folder with a CSV file for each table."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from deap_supply.errors import InputError, shown
from deap_supply.tables.formats.limits import check_cells, read_bytes
from deap_supply.tables.formats.text import code_page, delimiter_of, is_mostly_utf8, unicode_text
from deap_supply.tables.sheet import Columns, Grid

WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods")

# A spreadsheet would run such text as a formula. We write an apostrophe before it, and take that off on reading.
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@]")
_AS_TEXT = re.compile(r'="([^"]*)"')  # how some programs keep a spreadsheet from changing 007
_OWN_DELIMITER = re.compile(r'"?sep=(.)"?[\r\n]')


def csv_files(folder: Path, endings: tuple[str, ...] = (".csv", ".tsv")) -> list[Path]:
    files = (path for path in folder.iterdir() if path.suffix.lower() in endings and not path.is_dir())
    return sorted(path for path in files if not path.name.startswith((".", "~$")))


def csv_grids(paths: Sequence[Path]) -> list[tuple[str, Grid]]:
    """By their tables' names. Files that belong together are in one code page."""
    grids, foreign = {}, {}
    for path in paths:
        try:
            if (text := unicode_text(content := read_bytes(path))) is None:
                foreign[path] = content
            else:
                grids[path] = _grid(path, text)
        except InputError as error:
            grids[path] = Grid(str(path), faults=error.faults)
    encoding = code_page(foreign.values()) if foreign else ""
    grids |= {path: _foreign_grid(path, content, encoding) for path, content in foreign.items()}
    # Google Sheets calls a file "Book - Sheet".
    return [(path.stem.rpartition(" - ")[2], grids[path]) for path in paths]


def write_folder(folder: Path, sheets: Mapping[str, Columns]) -> None:
    folder.mkdir()
    for name, columns in sheets.items():
        write_table(folder / f"{name}.csv", columns)


def write_table(path: Path, columns: Columns) -> None:
    rows = [[_to_cell(value) for value in row] for row in (columns, *zip(*columns.values(), strict=True))]
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which plain ASCII can do without.
    is_ascii = all(str(cell).isascii() for row in rows for cell in row)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _foreign_grid(path: Path, content: bytes, encoding: str) -> Grid:
    advice = 'save the file as "CSV UTF-8"'
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Grid(str(path), faults=[f"{path}: this is a workbook under another name; {advice}"])
    try:
        text = content.decode("utf-8" if is_mostly_utf8(content) else encoding)
        example = next(iter(re.findall(r'[^,;\t\r\n"]{0,20}[^\x00-\x7f][^,;\t\r\n"]{0,20}', text[:1_000_000])), "")
        note = f"{path}: not UTF-8, so read as {encoding}, which gives {shown(example)}; if that is wrong, {advice}"
        return _grid(path, text)._replace(notes=[note])
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        return Grid(str(path), faults=[f"{path}, line {line}: the text is damaged, or mixes encodings; {advice}"])
    except InputError as error:
        return Grid(str(path), faults=error.faults)


def _grid(path: Path, text: str) -> Grid:
    own = _OWN_DELIMITER.match(text)
    text = text[own.end() :].removeprefix("\n") if own else text
    delimiter = own[1] if own else delimiter_of(text)
    check_cells(str(path), text.count(delimiter) + max(text.count("\n"), text.count("\r")))
    reader = csv.reader(
        io.StringIO(text.rstrip("\x1a"), newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        rows = ([_from_cell(cell) for cell in row] for row in reader) if "'" in text or "=" in text else reader
        return Grid.of(str(path), rows, delimiter)
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV: {error}; is a quote left open?") from None


def _from_cell(cell: str) -> str:
    if cell.startswith("'") and _LIKE_A_FORMULA.match(cell):
        return cell[1:]
    return text[1] if cell.startswith("=") and (text := _AS_TEXT.fullmatch(cell)) else cell


def _to_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _LIKE_A_FORMULA.match(value) else value
