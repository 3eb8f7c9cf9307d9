"""What a workbook's XML says besides its values: errors, percentages, leading zeros, and hidden rows and columns.

Calamine reads none of these. They are rare, so a search of the text finds them much faster than a parser would.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial, reduce
from posixpath import basename, dirname, join, normpath
from typing import Any
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from deap_supply.tables.columns import Padded, Unreadable
from deap_supply.tables.numerals import Percent
from deap_supply.tables.sheet import cell_name

Mark = Callable[[Any], object]  # from a cell's bare value to what it stands for

_NOT_WORKED_OUT = Unreadable("the formula has no stored value; open the workbook and save it again")
_MOST_BLANKS = 5_000_000  # past which a sheet that is mostly blank is not laid out whole
_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
_QUOTED = re.compile(r'"[^"]*"|\\.')
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^>]*)")
_UNPLACED = re.compile(rb'<c(?: (?![^>]*\br=")|[/>])')
_REFERENCE = re.compile(rb'\br="([A-Z]*)([0-9]+)"')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})[0-9]')
_ERROR = re.compile(rb' t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>|\s)*<v>([^<]*)')
_NO_VALUE = re.compile(rb"<f(?:\s[^>]*)?(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_HIDDEN = re.compile(rb' hidden="(?:1|true)"')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)"')


@dataclass
class Markup:
    """Of one sheet. `cells` are by row number and position from 0, and `size` counts all of them."""

    cells: dict[tuple[int, int], Mark] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    size: int = 0
    is_sparse: bool = False


def percent(cell: Any) -> object:
    return Percent(cell) if type(cell) in (int, float) else cell


def error(shown: str) -> Mark:
    return lambda _: Unreadable(f"the cell shows the error {shown}", shown)


def xlsx_markup(archive: ZipFile) -> Iterator[tuple[str, Markup]]:
    """By the sheets' names."""
    (main,) = [path for kind, path in _relations(archive, "").values() if kind == "officeDocument"]
    if not main.endswith(".xml"):  # an .xlsb workbook
        return
    relations = _relations(archive, main)
    styles = [_styles(fromstring(archive.read(path))) for kind, path in relations.values() if kind == "styles"]
    for sheet in fromstring(archive.read(main)).iterfind(".//{*}sheet"):
        kind, path = relations.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), ("", ""))
        if kind == "worksheet":
            yield sheet.attrib["name"], _sheet_markup(_normalised(archive.read(path)), styles[0] if styles else {})


def _relations(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to."""
    folder, found = dirname(part), {}
    by_lower_case = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    for each in fromstring(archive.read(by_lower_case[join(folder, "_rels", f"{basename(part)}.rels").lower()])):
        if path := by_lower_case.get(normpath(join(folder, each.attrib["Target"])).lstrip("/").lower()):
            found[each.attrib["Id"]] = basename(each.attrib["Type"]), path
    return found


def _styles(styles: Element) -> dict[int, Mark]:
    """The styles that change what a number means."""
    forms = {"9": "0%", "10": "0.00%"}
    forms |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    marks: dict[int, Mark] = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        form = _QUOTED.sub("", forms.get(style.get("numFmtId", ""), ""))
        if "%" in form:
            marks[index] = percent
        elif set(form) == {"0"} and len(form) > 1:
            marks[index] = partial(_padded, width=len(form))
    return marks


def _padded(cell: Any, width: int) -> object:
    return Padded(cell, width) if type(cell) is int else cell


def _normalised(xml: bytes) -> bytes:
    """Without a prefix on its tags, and with a reference on every row and cell, which the standard lets one omit."""
    if prefix := _PREFIX.search(xml, 0, 2000):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if xml.count(b'<c r="') == xml.count(b"<c ") + xml.count(b"<c>") or not _UNPLACED.search(xml):
        return xml
    number, position = 0, -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal number, position
        given = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            number, position = int(given[2]) if given else number + 1, -1
        else:
            position = _position(given[1]) if given else position + 1
        name = cell_name(number, position)  # of a row, its number alone
        return tag[0] if given else b'<%s r="%s"%s' % (tag[1], name.encode(), tag[2])

    return _ROW_OR_CELL.sub(placed, xml)


def _sheet_markup(xml: bytes, styles: dict[int, Mark]) -> Markup:
    markup = Markup(size=xml.count(b"<c "))
    if styles:
        for found in re.finditer(b' s="(%s)"(?![^>]*/>)' % b"|".join(b"%d" % index for index in styles), xml):
            if (tag := _tag_before(xml, found.start())).startswith(b"<c "):
                markup.cells[_place(tag)] = styles[int(found[1])]
    for found in _ERROR.finditer(xml):
        markup.cells[_place(_tag_before(xml, found.start()))] = error(found[1].decode())
    # A formula that no spreadsheet program has worked out reads as blank, and must not pass for a default.
    for found in _NO_VALUE.finditer(xml):
        if b't="str"' not in (tag := _tag_before(xml, found.start())):  # "" is stored as text
            markup.cells[_place(tag)] = lambda _: _NOT_WORKED_OUT
    for found in _HIDDEN.finditer(xml):
        tag = _tag_before(xml, found.start())
        if tag.startswith(b"<row ") and _REFERENCE.search(tag):
            markup.hidden_rows.append(_place(tag)[0])
        elif tag.startswith(b"<col ") and (ends := sorted(map(int, re.findall(rb'\b(?:min|max)="([0-9]+)"', tag)))):
            markup.hidden_columns.append(range(ends[0] - 1, ends[-1]))
    height = _place(_tag_before(xml, xml.rfind(b"<c ") + 1))[0] if markup.size else 0
    width = max(map(_position, {b"Z", *_FAR_COLUMN.findall(xml)})) + 1
    if height * width > max(_MOST_BLANKS, 26 * markup.size):
        markup.is_sparse = True
        markup.merged = [
            ((int(b) - 1, _position(a)), (int(d) - 1, _position(c))) for a, b, c, d in _MERGED.findall(xml)
        ]
    return markup


def _tag_before(xml: bytes, end: int) -> bytes:
    start = xml.rfind(b"<", 0, end)
    return xml[start : xml.index(b">", start)]


def _place(tag: bytes) -> tuple[int, int]:
    ((letters, number),) = _REFERENCE.findall(tag)
    return int(number), _position(letters)


def _position(letters: bytes) -> int:
    return reduce(lambda position, letter: 26 * position + letter - ord("A") + 1, letters, 0) - 1
