"""The README, the docs, the scripts and the notebooks run, and the package keeps its shape."""

import json
import math
import re
import runpy
import shlex
import sys
from contextlib import suppress
from copy import deepcopy
from importlib import import_module
from itertools import combinations
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import deap_supply
from deap_supply.core import registry
from deap_supply.tables.reference import markdown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_python_in_the_docs_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    Path("page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    assert "deap_supply" in runpy.run_path("page.py")


def test_the_readmes_first_answer_is_the_one_printed(cli):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    out = cli("solve", ROOT / re.search(r"solve (\S+)", text)[1], "--seed", 1).out
    assert [line for line in blocks(ROOT / "README.md", "text")[0].splitlines() if line not in out] == []


def test_the_commands_in_the_readme_run(cli):
    commands = re.findall(r"deap-supply (.*)", "".join(blocks(ROOT / "README.md", "sh")[1:]))
    assert [cli(*shlex.split(command, comments=True)).status for command in commands] == [0] * 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", registry.names())
def test_a_models_page_has_its_tables_as_declared(name):
    problem, page = deap_supply.load(f"example:{name}"), (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    assert markdown(type(problem)) in page
    assert markdown(problem.plan_type) in page


def listed_names(heading):
    """The first column of the table under a heading of the page of public names."""
    section = (ROOT / "docs" / "api.md").read_text(encoding="utf-8").split(f"## {heading}\n")[1].split("\n## ")[0]
    return [
        name for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE) for name in re.findall(r"`(\w+)", cell)
    ]


@pytest.mark.parametrize("package", ["", ".evolution", ".models", ".tables"])
def test_the_docs_list_exactly_the_public_names(package):
    module = import_module(f"deap_supply{package}")
    assert sorted(listed_names(f"`deap_supply{package}`")) == sorted(module.__all__)
    assert all(hasattr(module, name) for name in module.__all__)


@pytest.mark.parametrize("name", registry.names())
def test_every_model_has_the_same_public_names_and_files(name):
    module = import_module(f"deap_supply.models.{name.replace('-', '_')}")
    assert sorted(listed_names("Each model")) == sorted(module.__all__)
    files = {path.stem for path in Path(module.__file__).parent.iterdir()}
    assert files >= {
        "tables",
        "problem",
        "plan",
        "audit",
        "toolbox",
        "genome",
        "operators",
        "search",
        "generate",
        "examples",
    }


def test_the_members_that_the_docs_list_exist():
    problem = deap_supply.load("example:inventory-routing")
    result = deap_supply.solve(problem, seed=1, population=4, generations=0)
    study = deap_supply.compare(problem, "tuned:population=4", runs=1, generations=0)
    objects = {"Problem": problem, "Plan": result.best.plan, "Solution": result.best, "Result": result}
    objects |= {"Front": result.front, "Study": study, "Table": problem.vehicles}
    rows = dict(
        re.findall(r"^\| an? `(\w+)` \| (.*) \|$", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.M)
    )
    assert rows.keys() == objects.keys()
    for kind, members in rows.items():
        assert [name for name in re.findall(r"`(\w+)[^`]*`", members) if not hasattr(objects[kind], name)] == []


def run_script(path, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", [path, *arguments])
    return runpy.run_path(str(ROOT / "problems" / path), run_name="__main__")


def test_lot_sizing_reproduce(monkeypatch, capsys):
    run_script("lot_sizing/reproduce.py", monkeypatch, "--runs", "1")
    out = capsys.readouterr().out
    assert len(re.findall(r"^ *\d+ 0\.\d\d 0\.\d\d( 97\d,\d{3}\.\d{3}){4}$", out, re.MULTILINE)) == 18
    assert "970,174.053  Q 730; m 19; q 121, 61, 143; proved optimal" in out


def test_lot_sizing_customize(monkeypatch):
    names = run_script("lot_sizing/customize.py", monkeypatch)
    plain, edited = names["plain"].best, names["edited"].best
    assert edited.feasible
    assert edited.plan.shipments <= 8 < plain.plan.shipments
    assert edited.cost_parts["cage rent"] == names["cage_rent"](names["toolbox"].encode(edited.plan))


def test_supplier_selection_reproduce(monkeypatch, capsys):
    run_script("supplier_selection/reproduce.py", monkeypatch, "--sizes", "2x2", "3x2")
    out = capsys.readouterr().out
    assert re.findall(r"^ *(\dx\d) +\S+ +\S+ +(\S+)", out, re.MULTILINE) == [("2x2", "0.27"), ("3x2", "0.11")]


def test_supplier_selection_customize_equals_the_best_pair(monkeypatch):
    names = run_script("supplier_selection/customize.py", monkeypatch)
    problem, edited = names["problem"], names["edited"].best
    offers, benefits = problem.tables["offers"], []
    for chosen in [*combinations(problem.suppliers, 1), *combinations(problem.suppliers, 2)]:
        with suppress(deap_supply.InputError):  # these suppliers cannot meet the demand
            restricted = problem.replace(offers=offers[offers["supplier"].isin(chosen)])
            best = deap_supply.solve(restricted, seed=2, bound=False).best
            benefits += [best.value - names["YEARLY_COST"] * len(best.plan.suppliers)] * best.feasible
    assert edited.feasible
    assert len(edited.plan.suppliers) <= 2 < len(names["plain"].best.plan.suppliers)
    assert len(benefits) > 3
    assert edited.value == pytest.approx(max(benefits), abs=0.01)


def test_distribution_reproduce(monkeypatch, capsys):
    run_script("distribution/reproduce.py", monkeypatch, "--runs", "2", "--generations", "20")
    out = capsys.readouterr().out
    assert len(re.findall(r"^2x5x\d0 .* appears?$", out, re.MULTILINE)) == 3


def test_distribution_customize_saves_on_trucks(monkeypatch):
    names = run_script("distribution/customize.py", monkeypatch)
    blind, edited = names["blind"].best, names["edited"].best
    assert edited.feasible
    assert edited.cost_parts["trucks"] == sum(900 * math.ceil(load / 33) for load in edited.plan.inbound.quantity)
    assert names["exact"].bound - 1e-6 <= edited.value < blind.value + names["truck_cost"](blind.plan)


def test_routing_best_known(monkeypatch, capsys, tmp_path):
    places = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n"
    for name, text in {"a.vrp": places, "a.sol": "Route #1: 1\nRoute #2: 2", "b.vrp": places, "c.vrp": "?"}.items():
        (tmp_path / name).write_text(text)
    run_script("routing/best_known.py", monkeypatch, str(tmp_path), "--seconds", "0.05")
    assert "Mean gap -25.00%, on 1 of 3 files." in capsys.readouterr().out  # 12 against 16


def test_routing_customize_evens_the_hours(monkeypatch):
    names = run_script("routing/customize.py", monkeypatch)
    plain, edited = (names[name].best.tables["routes"]["duration"] for name in ("plain", "edited"))
    assert names["edited"].best.feasible
    assert edited.max() - edited.min() < (plain.max() - plain.min()) / 2
    assert names["edited"].best.value < names["plain"].best.value + 0.5 * (plain.max() - plain.min())


def test_inventory_routing_reproduce(monkeypatch, capsys):
    run_script("inventory_routing/reproduce.py", monkeypatch, "--runs", "1", "--generations", "3")
    out = capsys.readouterr().out
    assert re.findall(r"^(Table 8|paper|tuned) ", out, re.MULTILINE) == ["paper", "tuned", "Table 8"]


def test_inventory_routing_customize_keeps_to_the_cold_store(monkeypatch):
    names = run_script("inventory_routing/customize.py", monkeypatch)
    plain, edited = ([names["chilled"](each.plan) for each in names[name].solutions] for name in ("plain", "edited"))
    assert max(edited) <= names["COLD_STORE"] + 1e-6 < min(plain)
    assert names["edited"].edits == ("evaluate", "select")
    assert names["edited"].within(shortage=0.01).best.value < 1.1 * names["plain"].within(shortage=0.01).best.value


def test_planning_reproduce(monkeypatch, capsys):
    run_script("planning/reproduce.py", monkeypatch, "--runs", "2", "--generations", "3", "--sizes", "small")
    out = capsys.readouterr().out
    feasible = dict(re.findall(r" (milp|tuned|basic|paper) .* (\d\.00)$", out, re.MULTILINE))
    assert feasible == {"milp": "1.00", "tuned": "1.00", "basic": "0.00", "paper": "0.00"}
    assert "one-sided Welch test" in out


def test_planning_customize_saves_set_ups(monkeypatch):
    names = run_script("planning/customize.py", monkeypatch)
    edited = names["edited"].best
    assert edited.feasible
    assert edited.value > 1.1 * names["blind_value"]
    least, weighted = zip(*(figures.values() for figures in names["sweep"].values()), strict=True)
    assert least[0] < least[-1]
    assert weighted[0] > weighted[-1]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_notebooks_run_with_a_bar_and_show_each_figure_once(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    messages = []
    if path.stem in ("your-own-model", "editing-a-toolbox"):  # these define and register, so each cell is run twice
        notebook.cells = [deepcopy(cell) for cell in notebook.cells for _ in range(2)]

    class Client(NotebookClient):
        def process_message(self, message, *arguments):
            messages.append(str(message["content"].get("data", "")))
            return super().process_message(message, *arguments)

    Client(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("<progress value=" in message for message in messages)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == cell.source.count(".plot(")
        assert not any("Warning" in output.get("text", "") for output in cell.outputs)


def test_no_folder_is_crowded():
    folders = [path.parent for path in (ROOT / "deap_supply").rglob("__init__.py")]
    assert [folder.name for folder in folders if len(list(folder.glob("[!_]*.py"))) > 16] == []


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
@pytest.mark.parametrize("name", registry.names())
@pytest.mark.parametrize("version", [1, 2])
def test_stored_files_still_open(version, name, ending):
    stored = ROOT / "tests" / "stored" / f"format-{version}"
    problem = deap_supply.load(stored / f"{name}{ending}")
    assert problem.to_dict().get("rules") == json.loads((stored / f"{name}.json").read_text()).get("rules")
    document = json.loads((stored / f"{name}-result.json").read_text())
    saved = document["solutions"][document.get("chosen", 0)]
    audited = problem.check(stored / f"{name}-result{ending}")
    assert audited.objectives == pytest.approx(saved["objectives"])
    assert len(problem.read_plans(stored / f"{name}-result{ending}")) == len(document["solutions"])
    result = deap_supply.load_result(stored / f"{name}-result{ending}", problem)
    assert (result.best, result.seed, result.bound) == (audited, document["seed"], document["bound"])
    assert [each["plan"] for each in result.to_dict()["solutions"]] == [each["plan"] for each in document["solutions"]]
