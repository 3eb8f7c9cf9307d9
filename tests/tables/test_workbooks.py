"""What a workbook holds besides its values, and saving over one."""

import re
import zipfile

import openpyxl
import pytest

import deap_supply as ds
from deap_supply import InputError, InputWarning
from deap_supply.tables.columns import Unreadable
from deap_supply.tables.formats.workbook import read_workbook
from tests.tables.test_spreadsheets import CLEAN, as_csv, as_workbook, from_rows

ODS = """<?xml version="1.0" encoding="UTF-8"?>
<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">
<office:body><office:spreadsheet>{}</office:spreadsheet></office:body></office:document-content>"""


def as_ods(path, tables, hidden=None):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        kind += ' calcext:value-type="error"' * str(value).startswith("#")
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    def line(row):
        state = ' table:visibility="collapse"' * (row == hidden)
        return f"<table:table-row{state}>{''.join(map(cell, row))}</table:table-row>"

    sheets = (
        f'<table:table table:name="{name}">{"".join(map(line, rows))}</table:table>' for name, rows in tables.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS.format("".join(sheets)))
    return path


def test_an_opendocument_workbook(tmp_path):
    assert ds.load(as_ods(tmp_path / "x.ods", CLEAN)) == from_rows(CLEAN)
    with pytest.warns(InputWarning, match="sheet consumers: row 3 is hidden"):
        ds.load(as_ods(tmp_path / "x.ods", CLEAN, hidden=["NA", 20]))
    broken = {"distributors": [["distributor", "capacity"], ["Köln", "#REF!"], ["D2", 5]]}
    with pytest.raises(InputError, match="cell B2: the cell shows the error #REF!"):
        ds.load(as_ods(tmp_path / "x.ods", CLEAN | broken))


def test_what_is_hidden_is_read_and_told(tmp_path):
    workbook = openpyxl.load_workbook(path := as_workbook(tmp_path / "x", CLEAN))
    workbook["inbound"].sheet_state = "hidden"
    workbook["distributors"].column_dimensions["C"].hidden = True
    for number in (2, 4, 9):
        workbook["outbound"].row_dimensions[number].hidden = True
    workbook.save(path)
    with pytest.warns(InputWarning) as caught:
        assert ds.load(path) == from_rows(CLEAN)
    assert [re.search(r"sheet (.*) hidden", str(each.message))[1] for each in caught] == [
        "distributors: column C is",
        "inbound: the sheet is",
        "outbound: rows 2, 4 are",
    ]


def with_prefixes(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b" xmlns=", b" xmlns:x=")


@pytest.mark.parametrize("far", [None, "XFD900000"])
@pytest.mark.parametrize("rewrite", [bytes, with_prefixes, lambda xml: re.sub(rb' r="[B-F]1"', b"", xml)])
def test_formats_and_errors_are_found_however_the_sheet_is_written(tmp_path, rewrite, far):
    workbook = openpyxl.Workbook()
    workbook.active.append(["a", 0.25, 7, "=1+1", "#N/A"])
    workbook.active["B1"].number_format, workbook.active["C1"].number_format = "0.0%", "000"
    if far:
        workbook.active[far] = "stray"
    workbook.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(tmp_path / "x.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, rewrite(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    row = read_workbook(tmp_path / "x.xlsx").sheets["sheet"].rows[0]
    assert [type(cell).__name__ for cell in row[:4]] == ["str", "Percent", "Padded", "Unreadable"]
    assert row[1:3] == [0.25, 7]
    assert row[4] == Unreadable("the cell shows the error #N/A", "#N/A")


@pytest.mark.parametrize("write", [as_csv, as_workbook])
def test_saving_over_the_users_own_file_keeps_it(tmp_path, write):
    path = write(tmp_path / "x", CLEAN | {"consumers": [["Our shops"], *CLEAN["consumers"]]})
    files = {file.name: file.read_bytes() for file in (path.iterdir() if path.is_dir() else [path])}
    with pytest.warns(InputWarning, match="is kept as .*x-old-1"):
        ds.load(path).save(path)
    old = path.with_stem("x-old-1")
    assert {file.read_bytes() for file in (old.iterdir() if old.is_dir() else [old])} == set(files.values())
    ds.load(path).replace(inbound=[{"unit_cost": 9}]).save(path)  # our own file has nothing to lose
    assert sorted(each.stem for each in tmp_path.iterdir()) == ["x", "x-old-1"]


@pytest.mark.parametrize("name", ["x.json", "x.xlsx", "x"])
def test_saving_over_a_file_with_other_columns_keeps_it(tmp_path, name):
    noted = CLEAN | {"inbound": [["unit_cost", "carrier"], [0.5, "Ross"]]}
    with pytest.warns(InputWarning, match="'carrier' is not used"):
        from_rows(noted).save(tmp_path / name)
    with pytest.warns(InputWarning, match="is kept as"):
        from_rows(CLEAN).save(tmp_path / name)
    with pytest.warns(InputWarning, match="'carrier' is not used"):
        assert ds.load((tmp_path / name).with_stem("x-old-1")).inbound.carrier == ("Ross", "Ross")
