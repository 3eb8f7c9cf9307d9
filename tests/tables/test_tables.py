"""Declaring, reading and writing tables, on a declaration that uses every kind of column."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deap_supply import InputError, InputWarning
from deap_supply.core.stored import Stored
from deap_supply.tables import Flag, Key, Number, Record, Table, Text, Whole
from deap_supply.tables.formats import files
from deap_supply.tables.formats.files import read_book


class Options(Record):
    rate = Number("the rate")
    periods = Whole("the periods", at_least=1, default=4)
    strict = Flag("whether it is strict", default=False)
    rounding = Text("the rounding", choices=("none", "nearest"), default="none")


class Sites(Table):
    site = Key("the site")
    demand = Number("the demand")
    capacity = Number("the capacity", default=math.inf)


class Lanes(Table):
    optional = True
    origin = Key("where it starts", of="sites")
    destination = Key("where it ends", of="sites")
    cost = Number("the cost")


class Network(Stored):
    model = "network"
    parameters: Options
    sites: Sites
    lanes: Lanes


SITES = [{"site": "A", "demand": 1}, {"site": "B", "demand": 2.5, "capacity": 9}]
FORMATS = ["x.json", "x.xlsx", "folder"]


def network(**changes):
    return Network(**{"parameters": {"rate": 0.5}, "sites": SITES} | changes)


def read(path):
    return Network.from_book(read_book(path))


def folder(path, sites, parameters=b"name,value\nrate,0.5\n"):
    (path / "sites.csv").write_bytes(sites)
    (path / "parameters.csv").write_bytes(parameters)
    return path


def test_defaults_fill_what_is_left_out():
    data = network()
    assert data.parameters.to_dict() == {"rate": 0.5, "periods": 4, "strict": False, "rounding": "none"}
    assert data.sites.capacity.tolist() == [math.inf, 9]
    assert len(data.lanes) == 0
    assert data.to_dict()["sites"] == SITES


def test_data_cannot_be_changed_in_place():
    data = network()
    with pytest.raises(AttributeError, match="replace"):
        data.parameters.rate = 2
    with pytest.raises(ValueError, match="read-only"):
        data.sites.demand[0] = 2


def test_a_key_column_left_out_stands_for_all_its_values():
    lanes = network(lanes=[{"origin": "B", "cost": 3}]).to_dict()["lanes"]
    assert lanes == [{"origin": "B", "destination": name, "cost": 3} for name in "AB"]
    assert network(lanes=[{"cost": 0}]).lanes.cost.tolist() == [0] * 4


awkward_names = st.sampled_from(["007", "NA", "1.0", "=1+1", "'=x", "-5", "@a", "<b>", 'a,"b', "Ærø", "TRUE", "#N/A"])
names = awkward_names | st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
amounts = st.floats(0, 1e15, allow_subnormal=False)


@given(st.dictionaries(names, amounts, min_size=1, max_size=5), amounts, st.booleans(), st.sampled_from(FORMATS))
def test_any_data_survives_any_format(demands, rate, strict, name):
    sites = [{"site": site, "demand": demand} for site, demand in demands.items()]
    data = network(parameters={"rate": rate, "strict": strict}, sites=sites, lanes=[{"cost": rate}])
    with TemporaryDirectory() as scratch:
        data.save(Path(scratch, name))
        again = read(Path(scratch, name))
    assert (again.sites.site, again.sites.demand.tolist()) == (tuple(demands), list(demands.values()))
    assert again == data == Network(**data.tables)


def test_text_is_written_as_text(tmp_path):
    data = network(sites=[{"site": "=1+1", "demand": 1}, {"site": "<b>", "demand": 1}])
    data.save(tmp_path / "x.xlsx")
    data.save(tmp_path / "folder")
    cell = openpyxl.load_workbook(tmp_path / "x.xlsx")["sites"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "\n'=1+1," in (tmp_path / "folder" / "sites.csv").read_text()
    assert "&lt;b&gt;" in data._repr_html_()


def test_frames_may_have_a_named_index_and_numpy_or_missing_cells():
    frame = pd.DataFrame({"site": [1, 2], "demand": np.float32([1, 2.5]), "capacity": pd.array([None, 9], "Int64")})
    data = Network(parameters=pd.Series({"rate": np.int64(2), "strict": np.True_}), sites=frame.set_index("site"))
    assert data.to_dict()["sites"] == [SITES[0] | {"site": "1"}, SITES[1] | {"site": "2"}]
    assert (data.parameters.rate, data.parameters.strict) == (2, True)


@pytest.mark.parametrize(
    "content",
    [
        b"site,demand,capacity\nA,1\nB,2.5,9",
        b"\xef\xbb\xbfsite,demand,capacity\r\nA,1,\r\nB,2.5,9\r\n",
        b"\n Site , Demand ,CAPACITY,\n,,\nA, 1,,\n\nB, 25e-1 ,9,\n",
        "site,demand,capacity\nA,1,\nB,2.5,9\n".encode("utf-16"),
    ],
)
def test_ordinary_csv_files_are_read(tmp_path, content):
    assert read(folder(tmp_path, content)) == network()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"site,demand\n\nA,1\nB,many\n", r"sites.csv, row 4 \(B\), column demand, cell B4: 'many' is not a number"),
        (b"site,demand\nA,1,500\n", "sites.csv, cell C2: '500' has no header"),
        ("site,demand\nSégé Ærø,1\n".encode() + b"B\xa0,2", "line 3: the text is damaged, or mixes encodings"),
        (b"site,demand,Demand\nA,1,2\n", "two columns are named 'demand'"),
        (b'site,demand\n"A,1\n', "not valid CSV"),
        (b"site,demand\n", "sites.csv: the table has no rows"),
    ],
)
def test_csv_faults_name_their_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(folder(tmp_path, content))
    assert len(caught.value.faults) == 1


def test_a_row_of_totals_is_left_out_but_a_site_called_total_is_not(tmp_path):
    with pytest.warns(InputWarning, match="sites.csv, row 4: a row of totals is not used"):
        assert read(folder(tmp_path, b"site,demand,capacity\nA,1,\nB,2.5,9\nTOTAL,3.5,\n")) == network()
    with pytest.warns(InputWarning, match="'Total' is read as a site"):
        assert read(folder(tmp_path, b"site,demand\nA,1\nTotal,7\n")).sites.site == ("A", "Total")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (b"name,value\nrate,1\nRate,2\n", "row 3: the parameter 'rate' is given twice"),
        (b"name,value\nrate,1,5\n", "cell C2: '5' has no header"),
        (
            b"name,value\nrate,1\nformat,3\n",
            r"row 3 \(format\), cell B3: this release of deap-supply reads formats 1 to 2, not '3'",
        ),
    ],
)
def test_faults_in_the_parameters_table(tmp_path, parameters, message):
    with pytest.raises(InputError, match=message):
        read(folder(tmp_path, b"site,demand\nA,1\n", parameters))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"rate": True}}, "parameter rate: True is not a number"),
        ({"parameters": {"rate": "nan"}}, "'nan' is not a number"),
        ({"parameters": {"rate": 10**400}}, "is not a finite number"),
        ({"parameters": {"rate": 1, "periods": 1.5}}, "1.5 is not a whole number"),
        ({"parameters": {"rate": 1, "strict": "maybe"}}, "'maybe' is neither true nor false"),
        ({"parameters": {"rate": 1, "rounding": "nerest"}}, "did you mean 'nearest'"),
        ({"parameters": {"periods": 2}}, "parameter 'rate' is missing"),
        ({"parameters": {"rte": 2}}, "^the data, parameter rte: unknown parameter 'rte'; did you mean 'rate'\\?$"),
        ({"sites": 3}, "table sites: expected a list of rows, but found 3"),
        ({"sites": [["A", 1]]}, "row 1: expected names with values"),
        ({"sites": [SITES[0], {"demand": 1}]}, "row 2, column site: the value is missing"),
        ({"sites": [{"site": "a\x1bb", "demand": 1}]}, "control character"),
        ({"sites": [{"site": 1, "demand": 1}, {"site": "1", "demand": 1}]}, "row 2: duplicate of row 1"),
        ({"lanes": [{"origin": "a", "cost": 1}]}, "row 1, column origin: unknown site 'a'; did you mean 'A'"),
        ({"lanes": [{"orign": "A", "cost": 1}]}, "column 'origin' is missing; is it 'orign'"),
        ({"lanes": [{"cost": 1}, {"cost": 2}]}, "duplicate of row 1; both are for every origin and destination"),
    ],
)
def test_faults_in_data(changes, message):
    with pytest.raises(InputError, match=message):
        network(**changes)


def test_all_faults_are_kept_and_the_first_ten_shown():
    with pytest.raises(InputError) as caught:
        network(sites=[{"site": number, "demand": -1} for number in range(25)])
    assert len(caught.value.faults) == 25
    assert str(caught.value).splitlines()[10:] == ["the data, table sites, column demand: and 15 more"]


def test_what_is_not_used_earns_a_warning():
    with pytest.warns(InputWarning) as caught:
        network(sites=[{"site": "A", "demand": 1, "capacty": 5}], lane=[{"cost": 1}])
    assert [str(warning.message) for warning in caught] == [
        "the data, table sites: column 'capacty' is not used; did you mean 'capacity'?",
        "the data: table 'lane' is not used; did you mean 'lanes'?",
    ]


def test_a_workbook_fault_names_the_sheet_and_its_row(tmp_path):
    network().save(tmp_path / "x.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "x.xlsx")
    workbook["sites"]["B3"] = "n/a"
    workbook.save(tmp_path / "x.xlsx")
    with pytest.raises(
        InputError, match=r"x.xlsx, sheet sites, row 3 \(B\), column demand, cell B3: 'n/a' is not a number"
    ):
        read(tmp_path / "x.xlsx")


def test_a_formula_without_a_stored_value_is_not_taken_for_a_blank(tmp_path):
    network().save(tmp_path / "x.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "x.xlsx")
    workbook["sites"]["C3"] = "=3*3"
    workbook.save(tmp_path / "x.xlsx")
    with pytest.raises(InputError, match="cell C3: the formula has no stored value"):
        read(tmp_path / "x.xlsx")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.json", b'{"a": [1,\n]}', r"x.json, line \d, column \d+: not valid JSON"),
        ("x.json", b"[]", "expected named tables"),
        ("x.json", b'{"parameters": {"rate": 1, "rate": 2}}', "'rate' is given twice"),
        ("x.json", b"[" * 100_000, "nested more than 20 deep"),
        ("x.xlsx", b"not a zip", "not a readable .xlsx workbook"),
        ("x.csv", b"a,b", "table 'sites' is missing"),
        ("x.txt", b"", "expected a .json file"),
    ],
    ids=range(7),
)
def test_unreadable_files(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["x.json", "folder"])
def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch, name):
    def fill_the_disk(path, *_, **__):
        path.mkdir() if name == "folder" else path.write_bytes(b"{")
        raise OSError(28, "No space left on device")

    network().save(tmp_path / name)
    before = sorted(tmp_path.rglob("*"))
    monkeypatch.setattr(files, "write_folder", fill_the_disk)
    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    with pytest.raises(InputError, match="cannot be written: No space left"):
        network(parameters={"rate": 9}).save(tmp_path / name)
    assert read(tmp_path / name) == network()
    assert sorted(tmp_path.rglob("*")) == before


def test_saving_over_a_folder_replaces_its_tables_and_keeps_other_files(tmp_path):
    network(lanes=[{"cost": 1}]).save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    network().save(tmp_path)
    assert read(tmp_path) == network()
    assert (tmp_path / "notes.txt").read_text() == "mine"
