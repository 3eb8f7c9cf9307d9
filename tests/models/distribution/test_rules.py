"""The search under rules: its running values against the audit, and its plans against known optima."""

import random
from itertools import product

import numpy as np
import pytest

import deap_supply
from deap_supply.models import distribution
from deap_supply.models.distribution.search.ruled.pricing import Pricing
from deap_supply.rules.search.checking import checking
from tests.models.distribution.networks import SMALL, tables_of
from tests.rules.formulas import random_rule

NETWORK = distribution.generate(2, 4, 7, seed=2).replace(
    direct=[{"manufacturer": "M1", "consumer": f"C{number}", "unit_cost": 20 + number} for number in (1, 2, 3)]
)
TERMS = {
    "inbound": (["manufacturer", "distributor"], ["quantity", "unit_cost", "distributor.capacity"]),
    "outbound": (["distributor", "consumer"], ["quantity", "fixed_cost", "consumer.demand"]),
    "direct": (["manufacturer", "consumer"], ["quantity", "unit_cost"]),
    "open_distributors": (["distributor"], ["distributor.open_cost"]),
    "open_manufacturers": (["manufacturer"], ["manufacturer.capacity"]),
}


def standing(solution):
    return sum(violation.amount for violation in solution.violations), solution.value


@pytest.mark.parametrize("seed", range(25))
def test_under_random_formulas_the_ledger_is_the_audit_and_improve_only_helps(seed):
    problem = NETWORK.replace(rules=[random_rule(3 * seed + number, TERMS)[0] for number in range(1 + seed % 3)])
    toolbox = distribution.toolbox(problem)
    random.seed(seed)
    with checking() as checks:
        for individual in toolbox.population(2):
            before = standing(problem.check(toolbox.decode(individual)))
            plan = toolbox.decode(*toolbox.improve(individual))
            violation, cost = standing(problem.check(plan))
            assert problem.audit(plan).feasible
            assert violation <= before[0] * (1 + 1e-6) + 1e-6
            assert before[0] > 0 or cost <= before[1] + 1e-6 * abs(before[1])
    assert checks or not Pricing(problem.network, problem.rulebook).rules


def test_single_sourcing_meets_the_best_of_all_assignments():
    rng = np.random.default_rng(1)
    demand, unit, room, opening = rng.integers(5, 30, 8), rng.integers(1, 20, (3, 8)), [50, 55, 60], [90, 70, 120]
    lanes = [(f"D{site}", f"C{at}", unit[site, at]) for site, at in np.ndindex(unit.shape)]
    depots = {f"D{site}": each for site, each in enumerate(zip(room, opening, strict=True))}
    problem = distribution.Problem(**tables_of({}, depots, {f"C{at}": demand[at] for at in range(8)}, outbound=lanes))
    choices = np.array(list(product(range(3), repeat=8)))
    loads = np.stack([(choices == site) @ demand for site in range(3)], axis=1)
    costs = unit[choices, np.arange(8)] @ demand + (loads > 0) @ opening
    least = costs[(loads <= room).all(axis=1)].min()
    ruled = problem.with_rule("single source", "count(outbound) <= 1", per="consumer")
    assert deap_supply.solve(problem, "milp").best.value < least
    assert standing(deap_supply.solve(ruled, seed=1, generations=2, bound=False).best) == (0, pytest.approx(least))


def two_mills(formula, **rule):
    lanes = {"East": (2, 7, 20), "North": (5, 1, 100)}
    outbound = [
        {"distributor": mill, "consumer": "Fenby", "unit_cost": unit}
        | {name: value for name, value in (("co2", co2), ("truck", truck)) if name in formula}
        for mill, (unit, co2, truck) in lanes.items()
    ]
    return distribution.Problem(
        distributors=[{"distributor": mill} for mill in lanes],
        consumers=[{"consumer": "Fenby", "demand": 90}],
        outbound=outbound,
        rules=[{"rule": "rule", "formula": formula, **rule}],
    )


@pytest.mark.parametrize(
    ("formula", "per", "cost"),
    [
        ("sum(outbound, quantity * co2)", "", 90 * 6),
        ("sum(outbound, 100 * ceil(quantity / truck))", "", 90 * 5 + 100),
        ("sum(outbound, 40 * ceil(quantity / truck) * (co2 > 1))", "", 80 * 2 + 10 * 5 + 4 * 40),
        ("sum(outbound, quantity * co2) <= 290", "", 100 / 3 * 2 + 170 / 3 * 5),
        ("sum(outbound, quantity * co2) == 300", "", 35 * 2 + 55 * 5),
        ("max(outbound, quantity) <= 0.7 * consumer.demand", "consumer", 63 * 2 + 27 * 5),
        ("max(outbound, quantity) <= 0.7 * sum(outbound, quantity)", "consumer", 63 * 2 + 27 * 5),
        ("max(outbound, co2) <= 3", "", 90 * 5),
        ("sum(outbound, quantity) >= 25", "distributor", 65 * 2 + 25 * 5),
        ("0.05 * sum(outbound, quantity) ^ 2", "distributor", 60 * 2 + 30 * 5 + 0.05 * (60**2 + 30**2)),
        ("500 * count(open_distributors, distributor == 'East')", "", 90 * 5),
    ],
)
def test_optima_that_can_be_worked_by_hand(formula, per, cost):
    best = deap_supply.solve(two_mills(formula, per=per), seed=1, generations=2, bound=False).best
    assert standing(best) == (0, pytest.approx(cost, rel=1e-5))


def test_sites_are_chosen_so_that_several_rules_can_hold():
    rules = [
        {"rule": "two feeds", "per": "distributor", "formula": "count(inbound) >= 2 * any(inbound)"},
        {"rule": "least load", "formula": "min(inbound, quantity) >= 15"},
        {"rule": "least lot", "formula": "count(outbound, quantity < 0.4 * consumer.demand) == 0"},
        {"rule": "few depots", "formula": "count(open_distributors) <= 2"},
    ]
    problem = distribution.generate(2, 4, 7, seed=2).replace(rules=rules)
    proved = deap_supply.solve(problem, "milp", time_limit=300)
    found = deap_supply.solve(problem, seed=1, generations=4, bound=False).best
    assert standing(found) == (0, pytest.approx(proved.bound, rel=0.002))


def test_a_new_objective_gives_a_front_from_end_to_end():
    problem = two_mills("sum(outbound, quantity * co2)", objective="co2")
    points = [tuple(each.objectives.values()) for each in deap_supply.solve(problem, seed=1, generations=2).solutions]
    assert (min(points), max(points)) == ((180, 630), (450, 90))


@pytest.mark.parametrize(
    ("formula", "per", "capacities"),
    [
        ("max(outbound, quantity) <= 0.6 * consumer.demand", "consumer", {6, 9}),
        ("1 >= max(inbound, ceil(quantity / 14))", "", {14}),
        ("count(outbound, unit_cost > 3) == 0", "", {0}),
        ("sum(outbound, 2 * quantity) <= 36", "distributor", {18}),
        ("sum(outbound, quantity * (unit_cost - 3)) <= 0", "", set()),  # the terms may cancel
        ("min(outbound, quantity) >= 5", "", set()),
        ("max(outbound, quantity) <= 1", "", set()),  # that would leave no plan
    ],
)
def test_constraints_that_are_capacities(formula, per, capacities):
    problem = distribution.Problem(**SMALL).with_rule("rule", formula, per=per)
    if 6 in capacities:
        problem = problem.replace(direct=[{"unit_cost": 9}])
    found = Pricing(problem.network, problem.rulebook).network.arcs["capacity"]
    assert set(found[found != problem.network.arcs["capacity"]]) == capacities
