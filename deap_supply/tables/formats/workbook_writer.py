"""Writing workbooks that are fit to fill in and to hand on."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from deap_supply.errors import InputError
from deap_supply.tables.formats.book import GUIDE, PARAMETERS, SEAL
from deap_supply.tables.sheet import Columns

_MOST_ROWS = 1_048_575  # Excel's, below a header
_WIDEST_COLUMN = 90
_HEADER_FONT, _HEADER_FILL = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor="2B6CA3")
_RIGHT = Alignment(horizontal="right", indent=1)
_TEXT = "@"  # so that a name typed in, such as 007 or 1-2, stays as it is


def write_workbook(path: Path, sheets: Mapping[str, Columns], guide: Columns | None = None) -> None:
    """`guide` explains the columns. It becomes a sheet, notes on the headers, and two more columns of parameters."""
    for name, columns in sheets.items():
        if (length := len(next(iter(columns.values())))) > _MOST_ROWS:
            raise InputError(f"{path.name}: {name} has {length:,} rows, more than a sheet holds; write a CSV folder")
    rows = [dict(zip(guide, row, strict=True)) for row in zip(*guide.values(), strict=True)] if guide else []
    workbook = openpyxl.Workbook(write_only=True)
    for name, columns in {**sheets, **({GUIDE: guide} if guide else {})}.items():
        about = {row["column"]: row for row in rows if row["table"] == name}
        if name == PARAMETERS and about:
            more = {key: [about.get(each, {}).get(key) for each in columns["name"]] for key in ("unit", "meaning")}
            columns, about = columns | more, {}
        _write_sheet(workbook.create_sheet(name), columns, about)
    workbook.save(path)
    with ZipFile(path, "a") as archive:
        archive.comment = SEAL


def _write_sheet(sheet: Any, columns: Columns, about: Mapping[str, Mapping[str, str]]) -> None:
    is_list = list(columns)[:2] == ["name", "value"]
    # A summary's values each have their own form.
    forms = [None if is_list else _form(values, about.get(label)) for label, values in columns.items()]
    forms = ["General"] * len(columns) if sheet.title == PARAMETERS else forms
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    header = []
    for index, ((label, values), form) in enumerate(zip(columns.items(), forms, strict=True), 1):
        widest = max([len(label) + 2, *map(_width, values[:1000])])
        column = sheet.column_dimensions[get_column_letter(index)]
        column.width = min(widest, _WIDEST_COLUMN) + 3
        if form == _TEXT:
            column.number_format = _TEXT
        header.append(_header(sheet, label, about.get(label), label == "value" if is_list else form != _TEXT))
    sheet.append(header)
    for row in zip(*columns.values(), strict=True):
        cells = [_cell(sheet, value, form or _form([value])) for value, form in zip(row, forms, strict=True)]
        if is_list and cells[1] is not None:
            cells[1].alignment = _RIGHT
            cells[1].number_format = "0.000%" if row[0] == "gap" else cells[1].number_format
        sheet.append(cells)


def _header(sheet: Any, label: str, about: Mapping[str, str] | None, is_numeric: bool) -> Any:
    cell = _cell(sheet, label, _TEXT)
    cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    if is_numeric:
        cell.alignment = _RIGHT if label == "value" else Alignment(horizontal="right")
    if about:
        facts = [f"{key.capitalize()}: {about[key]}" for key in ("unit", "values", "if blank") if about[key]]
        cell.comment = Comment("\n".join([about["meaning"], *facts]), "deap-supply", height=120, width=320)
    return cell


def _form(values: Sequence[object], about: Mapping[str, str] | None = None) -> str:
    """How a column is shown. Numbers are stored in full, whatever is shown."""
    if any(isinstance(value, str) for value in values) or (about and about["values"].startswith("a name")):
        return _TEXT
    numbers = [value for value in values if isinstance(value, int | float) and not isinstance(value, bool)]
    if about or not numbers:  # a problem's numbers show as they were typed
        return "General"
    largest = max(map(abs, numbers))
    if all(isinstance(value, int) for value in numbers):
        return "#,##0"
    return "#,##0.00" if largest >= 10 else "0.0000" if largest >= 0.01 else "General"


def _width(value: object) -> int:
    return len(f"{value:,.4f}" if isinstance(value, float) else f"{value:,}" if isinstance(value, int) else str(value))


def _cell(sheet: Any, value: Any, form: str) -> Any:
    if value is None:
        return None
    # Left to itself openpyxl makes "=1+1" a formula, and drops a float's seventeenth digit.
    cell = WriteOnlyCell(sheet, value if isinstance(value, bool) else ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
    if not isinstance(value, bool):
        cell.data_type = "s" if isinstance(value, str) else "n"
    if form != "General":
        cell.number_format = form
    return cell
