"""Each rule of the manual's cookbook loads on the instance named, changes the answer, and is kept."""

import re
from functools import cache
from pathlib import Path

import pytest

import deap_supply

ROOT = Path(__file__).parents[2]
COOKBOOK = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8").split("## Cookbook")[1].split("\n## ")[0]
RECIPES = [
    pytest.param(section.split("`")[1], *cells, id=cells[0])
    for section in COOKBOOK.split("### ")[1:]
    for cells in re.findall(r"^\| (.*?) \|(.*?)\| `(.*?)` \|(.*?)\|", section, re.MULTILINE)
]


def solved(problem):
    return deap_supply.solve(
        problem,
        seed=1,
        **({"population": 2, "generations": 0} if problem.model == "planning" else {"population": 6, "generations": 4}),
        bound=False,
    )


@cache
def without_rules(instance):
    problem = deap_supply.load(next(ROOT.glob(f"problems/*/{instance}")))
    return problem, solved(problem).best.plan


def test_the_cookbook_covers_every_model():
    assert len(RECIPES) >= 15
    assert len({recipe.values[0] for recipe in RECIPES}) == 6


@pytest.mark.parametrize(("instance", "name", "per", "formula", "objective"), RECIPES)
def test_a_recipe_gives_a_better_plan_than_ignoring_it(instance, name, per, formula, objective):
    plain, plan = without_rules(instance)
    problem = plain.with_rule(name, formula, per.strip(), objective.strip())
    blind, result = problem.check(plan), solved(problem)
    assert result.best.feasible
    if problem.new_objectives:
        assert (
            min(each.objectives[objective.strip()] for each in result.solutions) < blind.objectives[objective.strip()]
        )
    elif blind.feasible:
        assert problem.worse_by(result.best.value, blind.value) < 0
    else:
        assert {violation[0] for violation in blind.violations} == {name}
