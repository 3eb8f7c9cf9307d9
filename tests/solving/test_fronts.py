"""A front's measures, choosing from it, and saving and auditing all of it."""

import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError
from deap_supply.evolution.measures import front_measures, knee
from deap_supply.evolution.operators import fronts
from deap_supply.models import inventory_routing
from deap_supply.models.inventory_routing.genome import Chromosome


def test_the_measures_of_a_worked_example():
    found = front_measures([[0, 10], [3, 4], [8, 0]], corner=[10, 12])
    assert found == pytest.approx((3, 164**0.5, 0, 23 / 3, 3 * 2 + 5 * 8 + 2 * 12))
    assert front_measures([[0, 9], [1, 8], [5, 4]]).spacing == pytest.approx(np.std([2, 2, 8], ddof=1))
    assert front_measures([[0, -10], [3, -4], [8, 0]], [10, -12], maximised=[False, True]) == found
    assert front_measures([[5, 0]]) == pytest.approx((1, 0, 0, 5, 0.5 * 0.1))


def test_the_knee_does_not_depend_on_units():
    assert knee(np.array([[0, 1], [100, 0.5], [300, 0.1], [1000, 0]])) == 2


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=1, max_size=40), st.integers(2, 40))
def test_the_kept_front_is_undominated_and_has_both_ends(points, most):
    individuals = [Chromosome([0]) for _ in points]
    for individual, point in zip(individuals, points, strict=True):
        individual.fitness.values = point
    best = sorted({a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)})
    kept = [member.fitness.values for member in fronts.updated_front([], individuals, most)]
    assert set(kept) <= set(best)
    assert (len(kept), kept[0], kept[-1]) == (min(most, len(best)), best[0], best[-1])


@pytest.fixture(scope="module")
def result():
    return deap_supply.solve(inventory_routing.generate(4, 2), seed=1, population=20, generations=10)


def test_choosing_within_a_limit(result):
    points = result.front.points
    assert result.within(shortage=points[5, 1] * 1.0001).best is result.solutions[5]
    assert result.within(total_cost=points[7, 0]).best is result.solutions[7]
    assert result.within(total_cost=points[3, 0], shortage=points[3, 1]).best is result.solutions[3]
    assert result.within(shortage=99).within().best is result.best is result.solutions[knee(points)]
    assert "the best with shortage at most 99" in str(result.within(shortage=99))


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"total_cost": 5}, "no plan on the front has total cost at most 5; the nearest has total cost"),
        ({"shortages": 1}, "did you mean 'shortage'"),
        ({"shortage": "low"}, "'low' is not a number"),
    ],
)
def test_a_limit_that_cannot_be_used_says_why(result, limits, message):
    with pytest.raises(InputError, match=message):
        result.within(**limits)


def test_the_summary_is_short_and_the_logbook_has_the_hypervolume(result):
    assert "of 20 plans" in str(result)
    assert len(str(result).splitlines()) < 80
    volumes = result.logbook.select("hypervolume")
    assert volumes[0] < volumes[-1] == pytest.approx(result.front.measures().hypervolume)


@pytest.mark.parametrize("name", ["front.json", "front.xlsx", "front"])
def test_check_audits_every_plan_and_chooses_again(result, name, cli):
    result.problem.save("problem.json")
    result.within(shortage=99).save(name)
    assert "20 plans audited: all feasible" in cli("check", "problem.json", name).out
    assert cli("check", "problem.json", name, "--json").json == result.solutions[0].to_dict()
    budget = f"total_cost={result.solutions[4].value + 0.001}"
    assert cli("check", "problem.json", name, "--within", budget, "--json").json == result.solutions[4].to_dict()
    outcome = cli("check", "problem.json", name, "--set", "max_safety_factor=1")
    assert outcome.status == 1
    assert "not feasible, as is this one" in outcome.out
    result.save(name)  # over its own folder too


def test_a_fault_deep_in_a_saved_front_names_its_place(result, tmp_path):
    result.save(tmp_path / "front.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "front.xlsx")
    workbook["front_visits"]["D30"] = "nobody"
    workbook.save(tmp_path / "front.xlsx")
    with pytest.raises(InputError, match=r"front_visits.*cell D30: unknown buyer 'nobody'"):
        result.problem.read_plans(tmp_path / "front.xlsx")


def test_solve_chooses_on_the_command_line(result, cli, tmp_path):
    result.problem.save("problem.json")
    command = ["solve", "problem.json", "--seed", 1, "--population", 20, "--generations", 10, "--out", "x.json"]
    document = cli(*command, "--within", "shortage=0.01", "--json").json
    assert document["solutions"][document["chosen"]] == result.within(shortage=0.01).best.to_dict()
    outcome = cli(*command, "--within", "total_cost=5")
    assert (outcome.status, outcome.err[:20]) == (1, "no plan on the front")
    assert json.loads((tmp_path / "x.json").read_text())["choice"] == "the nearest to total cost at most 5"
    assert "has one objective" in cli("solve", "example:routing", "--within", "total_cost=5").err
