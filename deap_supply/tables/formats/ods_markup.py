"""The errors, percentages, merged cells, and hidden rows and columns of an OpenDocument workbook."""

import re
from collections.abc import Iterator
from io import BytesIO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from deap_supply.tables.formats.xlsx_markup import Mark, Markup, error, percent

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ANY = re.compile(rb'-type="(?:percentage|error)"|:visibility="|-spanned="')
_MOST_REPEATS = 10_000  # the blank rest of a sheet is one row, repeated a million times


def ods_markup(archive: ZipFile) -> Iterator[tuple[str, Markup]]:
    """By the sheets' names."""
    if not _ANY.search(xml := archive.read("content.xml")):
        return
    markup, number, position = Markup(), 1, 0
    for _, element in iterparse(BytesIO(xml)):
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            span = range(position, position := position + _count(element, "columns-repeated"))
            markup.hidden_columns += [span] * is_hidden
        elif element.tag == f"{_TABLE}table-row":
            numbers = range(number, number := number + _count(element, "rows-repeated"))[:_MOST_REPEATS]
            markup.hidden_rows += numbers if is_hidden else ()
            _mark_row(element, numbers, markup)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield element.get(f"{_TABLE}name", ""), markup
            markup, number, position = Markup(), 1, 0


def _mark_row(row: Element, numbers: range, markup: Markup) -> None:
    position = 0
    for cell in row:
        span = range(position, position := position + _count(cell, "columns-repeated"))
        if mark := _mark(cell):
            markup.cells |= {(number, at): mark for number in numbers for at in span}
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            markup.merged.append(((numbers[0] - 1, span[0]), (numbers[0] - 1 + down, span[0] + across)))


def _mark(cell: Element) -> Mark | None:
    kinds = {value for name, value in cell.items() if name.endswith("}value-type")}
    return error("".join(cell.itertext())) if "error" in kinds else percent if "percentage" in kinds else None


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
