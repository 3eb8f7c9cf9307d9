"""What a user's functions gave is never forgotten, and never passed off as checked again."""

import json
from pathlib import Path

import openpyxl
import pytest

import deap_supply
from deap_supply import InputWarning, constraint, extra_cost
from deap_supply.models import inventory_routing, lot_sizing
from tests.evolution.test_objectives import with_batches

EXAMPLE = "example:lot-sizing/capacitated"


def solved(excess):
    problem = deap_supply.load(EXAMPLE)
    toolbox = lot_sizing.toolbox(problem)
    toolbox.decorate("evaluate", constraint("my limit", lambda _: excess), extra_cost("rent", lambda _: 70.0))
    return deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=1)


@pytest.mark.parametrize("name", ["r.json", "r.xlsx", "r"])
@pytest.mark.parametrize("excess", [0.0, 2.5])
def test_check_keeps_a_users_constraint_and_says_so(cli, name, excess):
    (result := solved(excess)).save(name)
    checked = cli("check", EXAMPLE, name, "--json")
    assert (checked.status, checked.json["feasible"]) == (bool(excess), not excess)
    assert checked.json["objectives"] == pytest.approx(result.best.objectives)
    assert checked.json["not_checked_again"] == ["my limit", "rent"]
    assert "not checked again" in cli("check", EXAMPLE, name).out
    assert "not checked again" in repr(deap_supply.load_result(name))
    assert "not checked again" not in repr(result)


@pytest.mark.parametrize("lists_its_terms", [True, False])
def test_other_data_change_only_the_models_own_terms(cli, lists_its_terms):
    result = solved(2.5)
    saved = {name: value for name, value in result.to_dict().items() if lists_its_terms or name != "own_terms"}
    Path("r.json").write_text(json.dumps(saved))
    dearer = result.problem.replace(trip_cost=900)
    with pytest.warns(InputWarning, match="other data"):
        best = deap_supply.load_result("r.json", dearer).best
    assert best.violations == (("my limit", "plan", 2.5),)
    assert best.value == pytest.approx(dearer.check(result).value + 70)
    assert cli("check", EXAMPLE, "r.json", "--set", "trip_cost=900").status == 1


def test_an_edited_plan_does_not_shed_the_constraint(cli):
    solved(2.5).save("r.xlsx")
    workbook = openpyxl.load_workbook("r.xlsx")
    workbook["deliveries"]["B2"] = workbook["deliveries"]["B2"].value - 1
    workbook.save("r.xlsx")
    assert [each.constraint for each in deap_supply.load_result("r.xlsx").best.violations] == ["my limit"]
    assert cli("check", EXAMPLE, "r.xlsx").status == 1


def test_check_chooses_by_an_added_objective(cli):
    problem = deap_supply.load(EXAMPLE)
    result = deap_supply.solve(problem, toolbox=with_batches(problem), seed=1, generations=8)
    result.save("r.xlsx")
    cost, batch = result.front.points[-1]
    chosen = cli("check", EXAMPLE, "r.xlsx", "--within", f"batch size={batch}", "--json").json
    assert chosen["objectives"] == pytest.approx({"total_cost": cost, "Batch size": batch})


def test_a_front_keeps_its_order_when_its_sheets_are_sorted_and_its_plan_edited(tmp_path):
    result = deap_supply.solve(inventory_routing.example(), seed=1, generations=1, population=12)
    result.save(path := tmp_path / "r.xlsx")
    workbook = openpyxl.load_workbook(path)
    for sheet in (workbook["front"], workbook["front_batches"]):
        rows = list(sheet.iter_rows(min_row=2, values_only=True))
        sheet.delete_rows(2, len(rows))
        for row in sorted(rows, key=lambda row: -row[0]):
            sheet.append(row)
    workbook["batches"]["B2"] = workbook["batches"]["B2"].value * (1 - 1e-7)
    workbook.save(path)
    assert deap_supply.load_result(path).front.points == pytest.approx(result.front.points, rel=1e-4)
