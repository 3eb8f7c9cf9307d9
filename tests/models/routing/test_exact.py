"""Each exact method and each bound against brute force."""

from itertools import combinations_with_replacement, permutations, product
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply.errors import InputError
from deap_supply.exact import Deadline
from deap_supply.exact.progress import watched_by
from deap_supply.models import routing
from deap_supply.models.routing.exact import milp as exact
from deap_supply.models.routing.exact.bound import LowerBound
from deap_supply.models.routing.exact.bound.ascent import Ascent
from deap_supply.models.routing.exact.bound.by_legs import LegRelaxation
from deap_supply.models.routing.exact.bound.by_routes import RouteRelaxation
from deap_supply.models.routing.exact.findings import Findings
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.models.routing.exact.partition import listed
from deap_supply.models.routing.exact.rules.as_limits import absorbed
from deap_supply.models.routing.exact.rules.on_routes import RouteRules
from tests.models.routing.tiny import optimum, tiny_rounds, tiny_tables

tiny = tiny_tables() | tiny_rounds()

# The flows along the legs take these, and so does the list of all routes.
LINEAR = [
    ("count(visits) <= 2", "route"),
    ("sum(visits, stop.service_time) <= vehicle.capacity / 2", "route"),
    ('sum(visits, (stop == "S0") * (vehicle != "van")) <= 0', ""),
    ("3 * sum(visits, stop.demand - vehicle.capacity / 3)", ""),
    ("count(routes) >= 2", ""),
    ("count(visits) <= 2", "vehicle"),
    ("sum(legs, 0.3 * distance * load)", ""),
    ("sum(legs, time) <= 45", ""),
    ("sum(visits, max(0, start - 25))", ""),
    ("sum(visits, 2 * max(0, 40 - arrival) - load)", ""),
    ("max(routes, duration) - min(routes, duration)", ""),
    ("max(routes, distance + load) <= 50", ""),
    ("30 * any(visits, start > 30)", "vehicle"),
]
# Only the list of all routes takes these.
ON_ROUTES = [
    ("sqrt(sum(legs, distance * (1 + load))) * max(visits, start)", "route"),
    ("max(legs, distance) <= 20", "route"),
    ("sum(routes, load) ** 2 - 20", "route"),
    ("sum(visits, log(1 + start))", ""),
    ("sum(routes, shift) + max(routes, back)", ""),
]


def loaded(tables):
    try:
        return routing.Problem(**tables)
    except InputError:
        assume(False)


def outcome_of(method, problem):
    """The bound, and the audited cost of the best plan."""
    findings, limits = Findings(problem, None), Limits(problem.network)
    rules = absorbed(limits, problem.rulebook.rules if problem.rulebook else (), "stop")
    if method == "routes":
        assert exact.by_all_routes(findings, limits, rules, Deadline())
    else:
        exact.by_leg_flows(findings, limits, rules)(Deadline())
    return findings.bound, findings.cost


def cheapest_by_audit(problem):
    """Over every order of the stops, every way to cut it into routes and a rest that is skipped, and all types."""
    stops, seen, best = problem.roads.stops, set(), inf
    fleet = [name for name, count in zip(problem.vehicles.vehicle, problem.vehicles.count) for _ in range(int(count))]  # noqa: B905
    for order, cuts in product(permutations(stops), combinations_with_replacement(range(len(stops) + 1), len(fleet))):
        parts = zip(fleet, (0, *cuts), cuts, strict=False)
        routes = frozenset((vehicle, order[first:last]) for vehicle, first, last in parts if first < last)
        if routes not in seen and np.isfinite(problem.roads.skip_cost[list(map(stops.index, order[cuts[-1] :]))]).all():
            seen.add(routes)
            visits = [
                {"route": number, "vehicle": vehicle, "stop": stop}
                for number, (vehicle, names) in enumerate(routes, 1)
                for stop in names
            ]
            audited = problem.check({"visits": visits})
            best = min(best, audited.value if audited.feasible else inf)
    return best


@settings(max_examples=25)
@given(tiny_tables((1, 5)) | tiny_rounds())
def test_both_milps_equal_brute_force(tables):
    problem, best = loaded(tables), optimum(tables)
    assert outcome_of("routes", problem) + outcome_of("legs", problem) == pytest.approx((best,) * 4, abs=1e-4)


@pytest.mark.parametrize(("formula", "per"), LINEAR + ON_ROUTES)
@settings(max_examples=3)
@given(tiny_tables((3, 3)) | tiny_rounds((3, 3)))
def test_the_milps_obey_a_rule(formula, per, tables):
    problem = loaded(tables).with_rule("own", formula, per)
    best = cheapest_by_audit(problem)
    assert outcome_of("routes", problem) == pytest.approx((best, best), abs=1e-3)
    if (formula, per) in LINEAR:
        assert outcome_of("legs", problem) == pytest.approx((best, best), abs=1e-3)
    else:
        with pytest.raises(InputError, match="cannot take the rule 'own'"):
            outcome_of("legs", problem)


@settings(max_examples=25)
@given(tiny)
def test_the_bound_never_passes_brute_force(tables):
    bound = LowerBound(Limits(loaded(tables).network))
    values = [bound.value, *bound.rising(Deadline(5), tolerance=1e-3)]
    assert values == sorted(values)
    assert bound.value <= optimum(tables) + 1e-9


@settings(max_examples=20)
@given(tiny, st.integers(0, 1000))
def test_any_duals_give_a_bound(tables, seed):
    """That is why the work may stop at any moment."""
    limits, rng, best = Limits(loaded(tables).network), np.random.default_rng(seed), optimum(tables)
    legs = LegRelaxation(limits)
    for relaxation in (legs, RouteRelaxation(limits, legs.candidates)):
        ascent = Ascent(relaxation, np.zeros(len(relaxation.needs)), 10.0)
        assume(all(bound < 1e4 for bound in ascent.bounds(Deadline(5), 1e-2)))
        for noise in (0.1, 3, 30):
            duals = ascent.best + rng.normal(0, noise, len(ascent.best))
            duals[relaxation.equations :] = abs(duals[relaxation.equations :])
            assert relaxation.price(duals, relaxation.efforts - 1, Deadline()).value <= best + 1e-7


@pytest.mark.parametrize("windows", [0.0, 0.7])
def test_the_bound_reaches_the_lp_over_all_routes(windows):
    from scipy.optimize import linprog

    problem = routing.generate(13, 2, windows, seed=3)
    limits = Limits(problem.network)
    routes = listed(limits, RouteRules(problem, []), Deadline())
    visits = [(routes.stops == stop).any(axis=1) for stop in range(13)]
    fleet = [routes.kind == 0, routes.kind == 1, -np.ones(len(routes.cost))]
    lp = linprog(routes.cost, fleet, [*limits.counts, -limits.fewest_routes], visits, np.ones(13))
    assert max(LowerBound(limits).rising(Deadline())) == pytest.approx(lp.fun, rel=2e-4)


@pytest.fixture(scope="module")
def seventy():
    """Too large for either MILP, with a plan."""
    problem = routing.generate(70, 2, 1.0, seed=1)
    return problem, deap_supply.solve(problem, seed=1, generations=0, bound=False).best


def test_ctrl_c_keeps_the_bound_so_far(seventy):
    (problem, best), told = seventy, []

    def interrupt(bound):
        told.append(bound)
        if bound > 0.7 * best.value:
            raise KeyboardInterrupt

    with watched_by(SimpleNamespace(bound=interrupt)):
        proof = exact.milp(problem, 60, best.plan)
    assert (proof.stopped_by, proof.bound, proof.plan) == ("interrupted", told[-1], best.plan)
    assert told == sorted(told)
    assert proof.bound < best.value


def test_a_large_problem_says_which_rule_its_bound_leaves_out(seventy):
    problem, best = seventy
    options = {"seed": 1, "generations": 0, "population": 2, "start": best.plan, "bound_time": 0.3}
    fuel = problem.with_rule("few", "count(visits) <= 30", "route").with_rule("fuel", "sum(legs, distance * load)")
    (note,) = deap_supply.solve(fuel, "basic", **options).bound_notes
    assert "leaves out the rule 'fuel'" in note
    reward = deap_supply.solve(problem.with_rule("reward", "-sum(visits, start)"), "basic", **options)
    assert reward.bound is None
    assert "no bound with the rule 'reward'" in reward.bound_notes[0]
    with pytest.raises(InputError, match="cannot take the rule 'fuel'"):
        deap_supply.solve(fuel, "milp", time_limit=1)


def test_the_milp_names_the_rules_that_clash():
    stops = [{"stop": name, "x": x, "y": 0} for x, name in enumerate(["depot", *"ABCDE"])]
    problem = routing.Problem(stops=stops, vehicles=[{"vehicle": "van", "count": 3}])
    problem = problem.with_rule("short", "count(visits) <= 2", "route").with_rule("few", "count(routes) <= 2")
    result = deap_supply.solve(problem.with_rule("harmless", "count(routes) >= 1"), "milp")
    assert (result.stopped_by, set(result.clash)) == ("proved infeasible", {"short", "few"})


def test_the_milp_refuses_a_rule_that_joins_routes_and_is_not_linear():
    with pytest.raises(InputError, match=r"cannot take the rule 'root'.*sqrt"):
        deap_supply.solve(routing.example().with_rule("root", "sqrt(count(routes))"), "milp")
