"""The search under rules: its running values against the audit, and its plans against brute force."""

import random
from itertools import permutations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply.models import routing
from deap_supply.models.routing import operators
from deap_supply.models.routing.genome import Tour, order_of
from deap_supply.models.routing.measures import excesses
from deap_supply.models.routing.restated import with_limits
from deap_supply.rules.search.checking import checking
from tests.models.routing.test_search import loaded
from tests.models.routing.tiny import tiny_rounds, tiny_tables
from tests.rules.formulas import random_rule

TERMS = {
    "visits": (["route", "vehicle", "stop"], ["arrival", "start", "load", "stop.demand", "vehicle.capacity"]),
    "legs": (["route", "vehicle", "origin", "destination"], ["distance", "time", "load", "destination.demand"]),
    "routes": (["route", "vehicle"], ["distance", "duration", "load", "back", "shift", "vehicle.unit_cost"]),
}
RULES = [
    {"rule": "fuel", "formula": "sum(legs, 0.1 * distance * load)"},
    {"rule": "soon", "formula": "sum(visits, max(0, start - 20))"},
    {"rule": "even hours", "formula": "3 * (max(routes, duration) - min(routes, duration))"},
    {"rule": "few stops", "formula": "count(visits) <= 1 + (vehicle == 'truck')", "per": "route"},
    {"rule": "busy", "formula": "sum(routes, distance) >= 15", "per": "vehicle"},
    {"rule": "three", "formula": "count(routes) == 3"},
]


@settings(max_examples=40)
@given(tiny_tables(sizes=(3, 8)) | tiny_rounds(sizes=(3, 8)), st.integers(0, 10**6))
def test_the_ledger_follows_the_audit_on_random_formulas(tables, seed):
    problem = loaded(tables)
    assume(problem)
    problem = problem.replace(rules=[random_rule(seed + more, TERMS)[0] for more in range(1 + seed % 3)])
    toolbox = routing.toolbox(problem, effort=0.2)
    random.seed(seed)
    with checking() as made:
        one, other = toolbox.mate(*toolbox.population(n=2))
        toolbox.improve(*toolbox.mutate(one)), toolbox.improve(other)
    assert len(made) >= 7


def test_a_region_is_searched_under_rules_on_the_whole_plan():
    problem = routing.generate(400, seed=1).replace(rules=RULES[:3])
    toolbox = routing.toolbox(problem, effort=0.03)
    random.seed(1)
    individual = toolbox.individual()
    before = toolbox.evaluate(individual)[0]
    with checking() as made:
        toolbox.improve(individual)
    assert len(made) > 1
    assert toolbox.evaluate(individual)[0] < 0.97 * before


def four_stops():
    rng = random.Random(4)
    stops = [{"stop": f"S{n}", "x": rng.randint(-9, 9), "y": rng.randint(-9, 9), "demand": n + 1} for n in range(4)]
    vehicles = [{"vehicle": "van", "count": 2, "capacity": 6}, {"vehicle": "truck", "unit_cost": 1.3, "fixed_cost": 4}]
    return routing.Problem(stops=[{"stop": "depot", "x": 0, "y": 0}, *stops], vehicles=vehicles)


def all_feasible(problem):
    """Every plan, since the genome is a ring."""
    plans = (operators.decode(problem, Tour([6, *order])) for order in permutations(range(6)))
    audited = map(problem.check, {str(sorted(route[1:] for route in plan.routes)): plan for plan in plans}.values())
    return [each for each in audited if each.feasible]


@pytest.mark.parametrize("rules", [RULES[:3], RULES[2:4], RULES[4:5], [RULES[0], RULES[5]]])
def test_tuned_equals_brute_force(rules):
    problem = four_stops().replace(rules=rules)
    best = deap_supply.solve(problem, seed=1, bound=False, generations=2).best
    assert (best.feasible, best.value) == (True, pytest.approx(min(each.value for each in all_feasible(problem))))


RESTATED = {
    "few": {"formula": "count(visits) <= 2", "per": "route"},
    "pallets": {"formula": "2 * sum(visits, ceil(stop.demand / 2)) <= 4 + 2 * (vehicle == 'truck')", "per": "route"},
    "narrow": {"formula": "sum(visits, (stop.demand == 2) * (vehicle != 'van')) <= 0"},
}


@pytest.mark.parametrize(("names", "left"), [("few", 0), ("pallets narrow", 0), ("narrow", 0), ("few pallets", 1)])
def test_restated_limits_refuse_the_plans_that_the_audit_refuses(names, left):
    problem = four_stops().replace(rules=[{"rule": name, **RESTATED[name]} for name in names.split()])
    rules = problem.rulebook.rules
    network, others = with_limits(problem.network, rules, problem.roads.key)
    assert len(others) == left
    restated = problem.replace(rules=[{"rule": name, **RESTATED[name]} for name in names.split()[: len(rules) - left]])
    verdicts = set()
    for order in permutations(range(6)):
        genes = Tour([6, *order])
        is_kept = restated.check(operators.decode(problem, genes)).feasible
        assert is_kept != any(excesses(network, order_of(network, genes)))
        verdicts.add((is_kept, any(excesses(problem.network, order_of(network, genes)))))
    assert verdicts >= {(True, False), (False, False)}  # the rules alone refuse some plans
    best = deap_supply.solve(problem, seed=1, bound=False, generations=2).best
    assert (best.feasible, best.value) == (True, pytest.approx(min(each.value for each in all_feasible(problem))))


def test_a_new_objective_gives_the_true_front():
    problem = four_stops().with_rule("waiting", "sum(visits, start)", objective="waiting")

    def points(solutions):
        return {tuple(round(value, 6) for value in each.objectives.values()) for each in solutions}

    every = points(all_feasible(problem))
    front = {
        one for one in every if not any(other != one and other[0] <= one[0] and other[1] <= one[1] for other in every)
    }
    assert len(front) > 2
    assert points(deap_supply.solve(problem, seed=1, bound=False, generations=10).solutions) == front
