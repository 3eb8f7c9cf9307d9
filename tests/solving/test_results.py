"""Results that are handed on: every format, and the way back."""

import re
import shlex
from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.core import registry
from deap_supply.tables import Name
from tests.models.test_contract import MODELS, generated

AWKWARD = [
    "=1+1",
    "<b>",
    "007",
    "NA",
    "1.0",
    "$x^{$",
    'a,"b;',
    "Ærø",
    "TRUE",
    "-5",
    "Total",
    "_x",
    "08:30",
    "[/b]",
    "倉庫",
]
EXAMPLE = "example:lot-sizing/capacitated"
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def renamed(problem, names):
    """The problem with the first names of each kind replaced."""
    document, new = problem.to_dict(), {}
    for table, kind in problem.table_types().items():
        for row in document.get(table, ()):
            for key in (key for key in row if isinstance(kind.columns[key], Name) and row[key] != "depot"):
                alike = new.setdefault("".join(filter(str.isalpha, row[key])), {})
                row[key] = alike.setdefault(row[key], names[len(alike)] if len(alike) < len(names) else row[key])
    return deap_supply.load(document)


def quick(problem):
    return deap_supply.solve(problem, seed=1, generations=1, population=4, bound=False)


@each_model
@pytest.mark.filterwarnings("ignore:.*if it stands for a total")
@settings(max_examples=3, phases=[Phase.generate])  # shrinking would take minutes
@given(st.integers(0, 50), st.permutations(AWKWARD))
def test_problems_and_results_survive_every_format(model, seed, names):
    problem = renamed(generated(model, seed), names)
    result = quick(problem)
    with TemporaryDirectory() as scratch:
        for name in ("x.json", "x.xlsx", "x"):
            problem.save(Path(scratch, name))
            assert deap_supply.load(Path(scratch, name)) == problem
            result.save(Path(scratch, f"result-{name}"))
            assert deap_supply.load_result(Path(scratch, f"result-{name}"), problem).to_dict() == result.to_dict()


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


@each_model
def test_the_page_stands_alone_and_names_stay_text(model, tmp_path):
    result = quick(renamed(generated(model, 2), ["<b>$^{$", "=1+1", "<script>倉庫"]))
    result.save(tmp_path / "x.html")
    result.save(tmp_path / "x.xlsx")
    page = Page(tmp_path / "x.html")
    assert {"Audit", "Plan", "Plots", "Repeating the run", "feasible"} <= set(page.texts)
    assert {"<b>$^{$", "=1+1"} & set(page.texts)
    assert not page.tags & {"b", "link"}
    assert (tmp_path / "x.html").read_text(encoding="utf-8").count("<script") == bool(model.itineraries)  # the map's
    assert len(page.links) > len(model.plots)
    for link in page.links:
        assert ElementTree.fromstring(b64decode(link.removeprefix("data:image/svg+xml;base64,"))).tag.endswith("svg")
    workbook = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert workbook.sheetnames[0] == "summary"
    assert not any(cell.data_type == "f" for sheet in workbook for row in sheet for cell in row)


def test_the_pages_command_repeats_the_run(cli):
    cli("example", "lot-sizing", "--out", "my data.xlsx")
    options = ["--method", "paper", "--generations", 3, "--set", "trip_cost=90", "--no-bound"]
    first = cli("solve", "my data.xlsx", *options, "--out", "x.html", "--json").json
    command = next(text for text in Page("x.html").texts if text.startswith("deap-supply solve"))
    assert cli(*shlex.split(command)[1:], "--json").json["solutions"] == first["solutions"]


def test_a_result_finds_its_problem_and_notices_a_change(cli):
    cli("example", "lot-sizing", "--out", "mine.json")
    saved = cli("solve", "mine.json", "--set", "trip_cost=90", "--out", "r.xlsx", "--json").json
    result = deap_supply.load_result("r.xlsx")
    assert (result.to_dict(), result.optimal) == (saved, True)
    with pytest.warns(InputWarning, match="was solved for other data"):
        assert deap_supply.load_result("r.xlsx", result.problem.replace(trip_cost=1)).bound is None
    Path("mine.json").unlink()
    with pytest.raises(InputError, match=re.escape("its problem 'mine.json' is not beside it")):
        deap_supply.load_result("r.xlsx")


@pytest.mark.parametrize("name", ["r.json", "r.xlsx", "r"])
def test_a_users_objective_loads_again(tmp_path, name):
    problem = deap_supply.load(EXAMPLE)
    toolbox = registry.find(problem.model).toolbox(problem)
    toolbox.decorate("evaluate", deap_supply.extra_cost("rent", len), deap_supply.constraint("never", len))
    result = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=1)
    result.save(tmp_path / name)
    assert deap_supply.load_result(tmp_path / name).to_dict() == result.to_dict()


def test_a_plan_edited_in_its_workbook_is_checked_and_started_from(cli):
    cli("solve", EXAMPLE, "--out", "plan.xlsx")
    workbook = openpyxl.load_workbook("plan.xlsx")
    workbook["deliveries"]["B2"] = "100"
    workbook["deliveries"].insert_rows(1)
    workbook["deliveries"]["A1"] = "As agreed on Monday"
    workbook.save("plan.xlsx")
    edited = cli("check", EXAMPLE, "plan.xlsx", "--json").json
    assert edited["plan"]["deliveries"][0]["quantity"] == 100
    again = deap_supply.load_result("plan.xlsx")
    assert (again.best.objectives, again.edits, again.optimal) == (edited["objectives"], ("plan",), False)
    started = cli("solve", EXAMPLE, "--start", "plan.xlsx", "--method", "paper", "--generations", 0, "--json").json
    assert started["solutions"][0]["objectives"]["total_cost"] <= edited["objectives"]["total_cost"]
    assert "this is the input" in cli("solve", EXAMPLE, "--start", "plan.xlsx", "--out", "plan.xlsx").err


@each_model
def test_a_template_explains_every_column(model, cli):
    cli("example", model.name, "--out", "x.xlsx")
    workbook = openpyxl.load_workbook("x.xlsx")
    guide = {row[:2]: row[2] for row in workbook["guide"].iter_rows(values_only=True)}
    for table, kind in model.problem.table_types().items():
        for cell in workbook[table][1]:
            meaning = kind.columns[cell.value].meaning.replace("`", "")
            assert guide[table, cell.value] == meaning
            assert cell.comment.text.startswith(meaning)
        assert kind.optional or workbook[table].max_row > 1
    assert deap_supply.load("x.xlsx") == deap_supply.load(f"example:{model.name}")


@pytest.mark.parametrize("content", ['{"solutions": 3}', '{"solutions": [{"plan": {}}], "source": 5}', "{}"])
def test_what_is_no_saved_result_is_refused(tmp_path, content):
    (tmp_path / "r.json").write_text(content)
    with pytest.raises(InputError, match=r"r\.json"):
        deap_supply.load_result(tmp_path / "r.json")
