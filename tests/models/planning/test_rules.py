"""The search under rules, against programmes that are written out by hand."""

import random
import warnings

import numpy as np
import pytest

import deap_supply
from deap_supply.models import planning
from tests.models.planning.equations import INF, Equations
from tests.rules.formulas import random_rule


@pytest.fixture(scope="module")
def plain():
    return planning.generate(items=2, periods=3, plants=2, retailers=2, customers=1, room=3)


def solved(problem):
    best = deap_supply.solve(problem, seed=1, generations=2, bound=False).best
    assert best.feasible
    return best


def runs_of(equations):
    return [name for name in equations.highest if name[0] == "made"]


def test_set_up_costs(plain):
    problem = plain.with_rule("set-ups", "100 * count(production)", objective="manufacturer")
    assert solved(problem).value == pytest.approx(Equations(plain).optimum(set_up=100), abs=1e-6)


def test_a_limit_that_items_share(plain):
    equations = Equations(plain)
    levels = {goal: equations.levels(goal) for goal in equations.goals}
    equations.levels, free = levels.get, equations.optimum()  # a rule leaves the levels as they are
    limit = round(1.1 * plain.data.demand.sum() / 6)
    for place in {name[2:] for name in runs_of(equations)}:
        equations.rows.append(({name: 1 for name in runs_of(equations) if name[2:] == place}, -INF, limit))
    best = solved(plain.with_rule("output", f"sum(production, quantity) <= {limit}", "plant, period"))
    assert best.value == pytest.approx(equations.optimum(), abs=1e-6)
    assert best.value < free - 1e-3


def test_a_curved_limit_ends_near_the_optimum_of_its_tangents(plain):
    """The ball is convex, so its tangent at the plan found gives an upper bound."""
    equations = Equations(plain)
    equations.levels, free = {goal: equations.levels(goal) for goal in equations.goals}.get, equations.optimum()
    limit = round(1.4 * (plain.data.demand.sum(axis=(1, 2)) ** 2).sum() / 6)
    best = solved(plain.with_rule("smooth", f"sum(production, quantity ^ 2) <= {limit}"))
    made = {
        ("made", row["item"], row["plant"], row["period"]): row["quantity"] for row in best.plan.production.to_rows()
    }
    equations.rows.append((made, -INF, np.sqrt(limit) * np.linalg.norm(list(made.values()))))
    assert 0.99 * equations.optimum() <= best.value < free - 1e-3


def test_a_rule_that_wants_more_rows_gets_them(plain):
    assert len(solved(plain.with_rule("always busy", "count(production) >= 12")).plan.production) == 12


def test_a_rule_that_cannot_hold_is_broken_least(plain):
    problem = plain.with_rule("output", "sum(production, quantity) <= 100")
    (violation,) = deap_supply.solve(problem, seed=1, generations=0, bound=False).best.violations
    assert violation.amount == pytest.approx(plain.data.demand.sum() - 100)


def test_improve_never_hurts_under_random_formulas(plain):
    tables = {"production": (["item", "plant", "period"], ["quantity", "quantity", "period", "item.processing_time"])}
    gains = 0
    for seed in range(16):
        rule, sense, _ = random_rule(seed, tables, depth=1)
        with warnings.catch_warnings(action="ignore", category=deap_supply.InputWarning):
            problem = plain.replace(rules=[rule | ({} if sense else {"objective": "manufacturer"})])
        toolbox = planning.toolbox(problem, effort=0.1)
        random.seed(seed)
        individual = toolbox.individual()
        before, after = (
            problem.check(toolbox.decode(each)) for each in (individual, *toolbox.improve(toolbox.clone(individual)))
        )
        standings = [(-sum(each.amount for each in plan.violations), plan.value) for plan in (before, after)]
        assert standings[1] >= standings[0], rule
        gains += standings[1] > standings[0]
    assert gains >= 8


def test_without_spare_capacity_the_optimum_is_reached():
    problem = planning.generate(3, 4, 3, 2, 3, 2, room=1.0)
    result = deap_supply.solve(problem, seed=1, generations=1)
    assert result.gap < 1e-3
