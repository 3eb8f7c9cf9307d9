"""The search under rules: its running values against the audit, and rules whose answer is known."""

import random

import pytest

import deap_supply
from deap_supply.models import inventory_routing
from deap_supply.rules.search.checking import checking
from tests.rules.formulas import random_rule

TERMS = {
    "batches": (["product"], ["quantity", "shipments", "product.volume"]),
    "policies": (["buyer", "product"], ["lead_time", "safety_factor", "deviation"]),
    "visits": (["route", "vehicle", "buyer"], ["start", "load"]),
    "legs": (["route", "vehicle"], ["distance", "load"]),
    "routes": (["route", "vehicle"], ["duration", "load"]),
}


def small():
    return inventory_routing.generate(buyers=5, products=2, seed=1)


@pytest.mark.parametrize("seed", range(0, 45, 3))
def test_the_ledger_follows_the_audit_on_random_formulas(seed):
    problem = small().replace(rules=[random_rule(seed + more, TERMS)[0] for more in range(3)])
    toolbox = inventory_routing.toolbox(problem, effort=0.3)
    random.seed(seed)
    with checking() as made:
        for child in toolbox.mate(*toolbox.population(n=2)):
            toolbox.improve(*toolbox.mutate(child))
    assert made


def cheapest(problem, shortage):
    """Of one plan that is improved again and again at a shortage."""
    toolbox = inventory_routing.toolbox(problem.replace(shortage_floor=shortage))
    random.seed(1)
    population = toolbox.population(n=4)
    audited = [problem.check(toolbox.decode(toolbox.improve(each)[0])) for _ in range(8) for each in population]
    fit = (each for each in audited if each.feasible and each.objectives["shortage"] <= shortage * 1.001)
    return min(fit, key=lambda each: each.value)


def test_a_rule_does_what_the_same_parameter_does():
    ruled = small().with_rule("few", "max(batches, shipments) <= 1")
    free, by_rule = cheapest(small(), 0.05), cheapest(ruled, 0.05)
    by_parameter = cheapest(small().replace(max_shipments=1), 0.05)
    stock = [each.value - each.cost_parts["routes"] for each in (free, by_rule, by_parameter)]
    assert stock[0] < 0.99 * stock[1]
    assert stock[1] == pytest.approx(stock[2], rel=5e-3)


def test_a_front_obeys_rules_on_stock_and_on_routes_at_once():
    problem = small().with_rule("short", "count(visits) <= 3", per="route")
    problem = problem.with_rule("steady", "min(policies, lead_time) >= 2").with_rule("fuel", "sum(legs, load / 1000)")
    result = deap_supply.solve(problem, seed=1, population=12, generations=2, bound=False)
    assert len(result.solutions) > 3
    assert all(each.feasible for each in result.solutions)
