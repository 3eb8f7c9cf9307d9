"""The user's own columns, tables and parameters, and the format that a file is written in."""

import json
import pickle
import warnings

import openpyxl
import pytest

import deap_supply as ds
from deap_supply.errors import InputError, InputWarning
from deap_supply.tables import Dataset, Key, Number, Record, Table

CARBON = [{"rule": "carbon", "formula": "tax * sum(outbound, quantity * co2)"}]
NETWORK = {
    "manufacturers": [{"manufacturer": "M"}],
    "distributors": [{"distributor": "D1"}, {"distributor": "D2"}],
    "consumers": [{"consumer": "A", "demand": 5}, {"consumer": "B", "demand": 7}],
    "inbound": [{"manufacturer": "M", "unit_cost": 1}],
    "outbound": [{"distributor": d, "consumer": c, "unit_cost": 2} for d in ("D1", "D2") for c in "AB"],
}
FILES = {
    "manufacturers": "manufacturer\nM\n",
    "distributors": "distributor\nD1\nD2\n",
    "consumers": "consumer;demand;Postcode;Title;Risk (%)\nA;5;01067;Dr;2,5\nB;7;80331;;\n",
    "inbound": "manufacturer;unit cost\nM;1\n",
    "outbound": ";A;B\nD1;2;2\nD2;2;2\n",
    "outbound CO2 (kg)": ";A;B\nD1;0,5;1,25\nD2;;3\n",
    "parameters": "name;value\nTax (€/kg);1,5\n",
    "rules": f"rule;formula\ncarbon;{CARBON[0]['formula']}\n",
    "regions": "consumer;region\nA;north\nB;south\n",
}


def folder_of(tmp_path, **changes):
    (tmp_path / "in").mkdir()
    for name, text in (FILES | changes).items():
        (tmp_path / "in" / f"{name}.csv").write_text(text, encoding="utf-8")
    return tmp_path / "in"


def load(source, **parameters):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return ds.load(source, **parameters), "\n".join(str(each.message) for each in caught)


def test_own_data_is_read_like_any_other(tmp_path):
    problem, warned = load(folder_of(tmp_path))
    assert problem.outbound.co2.tolist() == [0.5, 1.25, 0, 3]
    assert problem.consumers.risk.tolist() == [0.025, 0]
    assert problem.consumers.postcode == ("01067", "80331")
    assert problem.consumers.values_of("title") == ("Dr", "")  # `title` is a table's own attribute too
    assert problem.parameters.own == {"tax": 1.5}
    assert problem.regions is problem.own_tables["regions"]
    assert list(problem.regions.key_columns()) == ["consumer"]
    assert "'Postcode' is not used" in warned
    assert "'regions' is not used" in warned
    assert "co2" not in warned


@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
def test_own_data_is_written_back(tmp_path, name):
    problem, _ = load(folder_of(tmp_path))
    problem.save(tmp_path / name)
    again, _ = load(tmp_path / name)
    assert again == problem == pickle.loads(pickle.dumps(problem)) == problem.replace()
    assert again.fingerprint() == problem.fingerprint()
    assert list(again.tables)[-2:] == ["regions", "rules"]
    assert again.stamp()["format"] == 2


@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
def test_a_formula_stays_text(tmp_path, name):
    formulas = ("-sum(outbound, quantity)", '+count(outbound, consumer == "A") <= 1', "count(inbound)")
    problem = ds.load(NETWORK | {"rules": [{"rule": f"=total {at}", "formula": f} for at, f in enumerate(formulas)]})
    problem.save(tmp_path / name)
    assert ds.load(tmp_path / name).rules.formula == formulas
    if name == "out.xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / name)["rules"]["B"]} == {"s"}


def test_a_parameter_needs_a_rule_that_names_it(tmp_path):
    problem, _ = load(folder_of(tmp_path), tax="4")
    assert problem.parameters.tax == 4
    assert problem.replace(tax=2).fingerprint() != problem.fingerprint()
    bare = problem.replace(rules=[])
    assert bare.parameters.own == {}
    assert bare.replace(rules=CARBON, tax=4) == problem
    with pytest.raises(InputError, match="unknown parameter 'tax'"):
        bare.replace(tax=4)
    with pytest.raises(InputError, match="unknown parameter 'taxx'; did you mean 'tax'"):
        problem.replace(taxx=4)


def test_only_what_a_rule_names_counts_in_the_fingerprint():
    plain = ds.load(NETWORK)
    lanes = [[row | {"co2": co2} for row in NETWORK["outbound"]] for co2 in (1, 2)]
    with pytest.warns(InputWarning, match="'co2' is not used"):
        one, other = (plain.replace(outbound=rows) for rows in lanes)
    assert one != other
    assert one.fingerprint() == other.fingerprint() == plain.fingerprint()
    assert one.replace(rules=CARBON, tax=1).fingerprint() != other.replace(rules=CARBON, tax=1).fingerprint()


@pytest.mark.parametrize(
    ("name", "text", "formula", "fault"),
    [
        ("regions", "consumer;toll\nA;1\nZ;2\n", "consumer.toll", "unknown consumer 'Z'"),
        ("regions", "consumer;toll\nA;1\nA;2\n", "consumer.toll", "duplicate of row 2"),
        ("outbound toll", ";A;Z\nD1;1;2\nD2;1;2\n", "toll", "unknown consumer 'Z'"),
        ("regions", "consumer;toll\nA;€1\nB;$2\n", "consumer.toll", "one currency"),
    ],
)
def test_own_data_is_refused_only_if_a_rule_names_it(tmp_path, name, text, formula, fault):
    problem, _ = load(folder := folder_of(tmp_path, **{name: text}))
    assert len(problem.own_tables[name.replace(" ", "_")]) == 2
    (folder / "rules.csv").write_text(f"rule;formula\ntolls;tax * sum(outbound, {formula})\n")
    with pytest.raises(InputError, match=fault):
        load(folder)


def test_a_file_without_anything_new_stays_format_1(tmp_path):
    ds.load(NETWORK | {"format": 2}).save(tmp_path / "out.json")
    written = json.loads((tmp_path / "out.json").read_text())
    assert written["format"] == 1
    assert "rules" not in written


class Settings(Record):
    speed = Number("", default=1.0, since=2)


class Sites(Table):
    site = Key("")
    rent = Number("", default=0.0, since=2)


class Depots(Sites):
    optional = True
    since = 2


class Estate(Dataset):
    parameters: Settings
    sites: Sites
    depots: Depots


@pytest.mark.parametrize(
    "new", [{}, {"parameters": {"speed": 2}}, {"sites": [{"site": "a", "rent": 3}]}, {"depots": [{"site": "b"}]}]
)
def test_newer_columns_and_tables_are_written_only_when_used(new):
    data = {"sites": [{"site": "a"}]} | new
    assert Estate(**data).to_dict() == data
    assert Estate(**data).format_needed() == (2 if new else 1)
