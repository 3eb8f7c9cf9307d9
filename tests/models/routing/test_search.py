"""The moves against a full re-evaluation, and the methods against brute force."""

import random
from math import inf

import numpy as np
import pytest
from deap import tools
from hypothesis import assume, given
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError
from deap_supply.core import registry
from deap_supply.models import routing
from deap_supply.models.routing import genome, operators
from deap_supply.models.routing.genome import Route
from deap_supply.models.routing.search import costs, fleet, moves, ruin_recreate, tours
from tests.models.routing.tiny import drive, optimum, skipping, tiny_rounds, tiny_tables

PRICES = 11.0, 7.0, 3.0, 13.0, 2.0, 0.0, 170.0  # in the order of `drive`; the shift has a test of its own


def loaded(tables):
    try:
        return routing.Problem(**tables)
    except InputError:
        return None


class Bench:
    """Random routes in the kernels' form, with the last stop left out of them."""

    def __init__(self, tables, rng):
        self.tables, self.problem = tables, loaded(tables)
        assume(self.problem)
        self.network, self.spare = self.problem.network, self.problem.roads.depot - 1
        order, cut = rng.sample(range(self.spare), self.spare), rng.randint(1, self.spare - 1)
        listing = np.array([-1 - rng.randrange(2), *order[:cut], -1 - rng.randrange(2), *order[cut:]])
        self.tours = tours.new_tours(self.network, np.array([3, 3]))
        self.tours.penalties[0] = PRICES
        tours.read_routes(self.network, self.tours, listing)
        tours.conclude(self.tours, True)
        self.args, self.before, self.price_before = (self.network, self.tours), self.routes(), self.price()

    def routes(self):
        listing, routes = np.empty(30, np.int64), []
        for gene in listing[: tours.write_routes(self.tours, listing)].tolist():
            routes.append(Route(-1 - gene, [])) if gene < 0 else routes[-1].stops.append(gene)
        return routes

    def price(self):
        vehicles, names = self.problem.vehicles.vehicle, self.problem.roads.names
        totals = [drive(self.tables, vehicles[kind], [names[stop] for stop in stops]) for kind, stops in self.routes()]
        skipped = skipping(self.tables, [names[stop] for stop in self.skipped()])
        return skipped + sum(np.dot(total, (1, *PRICES)) for total in totals)

    def skipped(self):
        return np.flatnonzero(self.tours.nodes["route"] == tours.SKIPPED).tolist()

    def nodes(self, route):
        return [int(self.tours.routes[route]["head"]), *self.before[route].stops]

    def confirm(self, *predicted):
        """The running totals and any prediction give the true change, and undoing it leaves no trace."""
        for change in (costs.change_in_price(*self.args), *predicted):
            assert change == pytest.approx(self.price() - self.price_before, abs=1e-4)
        used = np.bincount([kind for kind, _ in self.routes()], minlength=2)
        assert (self.tours.free + used).tolist() == [3, 3]
        tours.conclude(self.tours, False)
        assert (self.routes(), self.skipped()) == (self.before, [])


with_routes = given(tiny_tables(sizes=(3, 8)) | tiny_rounds(sizes=(3, 8)), st.randoms(use_true_random=True))


@with_routes
def test_every_insertion_is_priced_right(tables, rng):
    bench = Bench(tables, rng)
    for route in (0, 1):
        unit_cost = bench.problem.vehicles.unit_cost[bench.before[route].kind]
        for node in bench.nodes(route):
            change = unit_cost * moves.detour(*bench.args, bench.spare, node)
            change += moves.loading_change(*bench.args, bench.spare, route)
            change += moves.timing_change(*bench.args, bench.spare, node)
            moves.insert(*bench.args, bench.spare, node, route)
            bench.confirm(change)
    for kind in (0, 1):
        change, route = moves.opening_change(*bench.args, bench.spare, kind, inf), tours.open_route(bench.tours, kind)
        moves.insert(*bench.args, bench.spare, int(bench.tours.routes[route]["head"]), route)
        bench.confirm(change)


@with_routes
def test_every_crossing_and_change_of_vehicle_is_priced_right(tables, rng):
    bench = Bench(tables, rng)
    first, second = (route.kind for route in bench.before)
    change = fleet.reassignment_change(*bench.args, 0, 1 - first, inf)
    fleet.reassign(*bench.args, 0, 1 - first)
    bench.confirm(change)
    is_exact = first == second or not (tables["service"] or bench.network.has_depots)  # else the search prices it anew
    for one in bench.nodes(0):
        for other in bench.nodes(1):
            change = moves.crossing_change(*bench.args, one, other)
            moves.cross(*bench.args, one, other, 0, 1)
            bench.confirm(*[change] * is_exact)


@with_routes
def test_reversals_and_ruins_are_priced_right(tables, rng):
    bench = Bench(tables, rng)
    stops = bench.before[0].stops
    for first in range(len(stops)):
        for last in range(first, len(stops)):
            moves.reverse(*bench.args, stops[first], stops[last])
            assert bench.routes()[0].stops == stops[:first] + stops[first : last + 1][::-1] + stops[last + 1 :]
            bench.confirm()
    for centre in range(bench.spare):
        ruin_recreate.ruin(*bench.args, centre, 2, 3)
        ruin_recreate.recreate(*bench.args, None, 0.1, 1.0)
        visited = [stop for route in bench.routes() for stop in route.stops]
        assert sorted(visited + bench.skipped()) == list(range(bench.spare))
        bench.confirm()


@given(tiny_rounds(sizes=(3, 6)), st.randoms(use_true_random=True))
def test_shifts_are_priced_as_trying_every_departure_does(tables, rng):
    bench = Bench(tables, rng)
    bench.tours.penalties[0] = 0, 0, 0, 0, 0, 1, 0
    vehicles, names = bench.problem.vehicles.vehicle, bench.problem.roads.names
    for route, (kind, _) in enumerate(bench.before):
        for node in bench.nodes(route):
            change = bench.problem.vehicles.unit_cost[kind] * moves.detour(*bench.args, bench.spare, node)
            change += moves.timing_change(*bench.args, bench.spare, node)
            moves.insert(*bench.args, bench.spare, node, route)
            assert change == pytest.approx(costs.change_in_price(*bench.args), abs=1e-4)
            totals = np.sum(
                [drive(tables, vehicles[kind], [names[at] for at in stops]) for kind, stops in bench.routes()], 0
            )
            assert totals[2] or costs.totals(*bench.args).shift == pytest.approx(totals[6], abs=1e-4)
            tours.conclude(bench.tours, False)


@given(tiny_rounds())
def test_tuned_equals_brute_force_on_real_rounds(tables):
    best, problem = optimum(tables), loaded(tables)
    evolved = problem and deap_supply.solve(problem, seed=1, bound=False, stall=5).best
    assert (evolved.value if evolved and evolved.feasible else inf) == pytest.approx(best)


@given(tiny_tables())
def test_tuned_and_milp_equal_brute_force(tables):
    best, problem = optimum(tables), loaded(tables)
    if problem is None:
        assert best == inf  # nothing that has a plan is refused
        return
    evolved, exact = deap_supply.solve(problem, seed=1, bound=False, stall=5), deap_supply.solve(problem, "milp")
    assert evolved.best.feasible == exact.best.feasible == (best < inf)
    if best < inf:
        assert [evolved.best.value, exact.best.value, exact.bound] == pytest.approx([best] * 3)
    else:
        assert (exact.stopped_by, exact.bound) == ("proved infeasible", None)


@given(tiny_tables() | tiny_rounds(), st.randoms(use_true_random=True))
def test_any_permutation_is_scored_as_the_audit_and_the_equations_do(tables, rng):
    problem = loaded(tables)
    assume(problem)
    toolbox = routing.toolbox(problem, "basic")
    individual = toolbox.individual()
    individual[:] = type(individual)(rng.sample(range(len(individual)), len(individual)))
    score, audited = toolbox.evaluate(individual), problem.check(toolbox.decode(individual))
    totals = sum((drive(tables, route.vehicle, route.stops) for route in audited.plan.routes), np.zeros(8))
    left_out = [skipping(tables, [stop]) for stop in problem.roads.stops if stop not in audited.plan.visits.stop]
    assert score[0] == pytest.approx(audited.value) == totals[0] + sum(cost for cost in left_out if cost < inf)
    assert {name for name, _ in getattr(score, "violations", ())} == {each.constraint for each in audited.violations}
    assert getattr(score, "violation", 0) == pytest.approx(sum(each.amount for each in audited.violations), abs=1e-5)
    assert audited.feasible == (not totals[1:].any() and inf not in left_out)


@pytest.mark.parametrize("mate", [tools.cxOrdered, tools.cxPartialyMatched, None])
def test_stock_and_own_operators_keep_a_permutation(mate):
    problem = routing.generate(30, seed=2)
    toolbox = routing.toolbox(problem)
    random.seed(1)
    one, other = toolbox.population(n=2)
    for _ in range(10):
        one, other = (mate or toolbox.mate)(one, other)
        (one,), (other,) = toolbox.mutate(one), toolbox.improve(other, effort=0.05)
        assert sorted(one) == sorted(other) == list(range(len(one)))


def test_a_plan_cut_into_regions_stays_whole_and_gets_better():
    problem = routing.generate(400, seed=1)
    toolbox = routing.toolbox(problem, effort=0.1)
    random.seed(1)
    individual = toolbox.individual()
    before = problem.check(toolbox.decode(individual))
    after = problem.check(toolbox.decode(toolbox.improve(individual)[0]))
    assert after.feasible
    assert after.value < 0.95 * before.value


def test_a_faulty_warm_start_is_mended():
    problem = routing.example()
    visits = [{"route": route, "vehicle": "truck", "stop": stop} for route in (1, 2) for stop in ("Barton", "Grange")]
    individual = operators.encode(problem, problem.check({"visits": visits}).plan)
    broken = {each.constraint for each in problem.check(operators.decode(problem, individual)).violations}
    assert broken <= set(genome.LIMITS)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_units_of_money_do_not_matter(scale):
    problem = routing.example()
    vehicles = problem.tables["vehicles"]
    vehicles[["unit_cost", "fixed_cost"]] *= scale
    result = deap_supply.solve(problem.replace(vehicles=vehicles), seed=1)
    assert result.optimal
    assert result.best.value / scale == pytest.approx(deap_supply.solve(problem, "milp").best.value)


def test_a_problem_too_large_to_solve_exactly_has_routes_and_a_bound():
    result = deap_supply.solve(routing.generate(300, seed=1), "milp", time_limit=1)
    assert result.best.feasible
    assert result.bound < result.best.value


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_slight_overload_does_not_outweigh_a_dear_vehicle(seed):
    stops = [{"stop": "depot", "x": 0, "y": 0}, {"stop": "a", "x": 3, "y": 4, "demand": 1001}]
    vehicles = [{"vehicle": "van", "capacity": 1000}, {"vehicle": "truck", "unit_cost": 2.5, "fixed_cost": 10_000}]
    best = deap_supply.solve(deap_supply.load({"stops": stops, "vehicles": vehicles}), seed=seed, bound=False).best
    assert (best.feasible, best.value) == (True, 10_025)


@pytest.mark.parametrize(
    ("model", "method"), [("routing", "tuned"), ("routing", "basic"), ("inventory-routing", "tuned")]
)
def test_an_operator_that_spoils_the_permutation_is_told(model, method):
    problem = deap_supply.load(f"example:{model}")
    toolbox = registry.find(model).toolbox(problem, method)
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    with pytest.raises(deap_supply.InputError, match="must be a permutation"):
        deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=5, population=10)


def test_a_first_plan_takes_another_vehicle_rather_than_be_slightly_late():
    rng = np.random.default_rng(1)
    stops = [{"stop": "depot", "x": 0.5, "y": 0.5, "demand": 0}] + [
        {"stop": f"s{n}", "x": x, "y": y, "demand": 1, "earliest": 0, "latest": 1 + 3 * late, "service_time": 0.2}
        for n, (x, y, late) in enumerate(rng.random((60, 3)))
    ]
    problem = routing.Problem(stops=stops, vehicles=[{"vehicle": "van", "count": 60, "fixed_cost": 1000}])
    toolbox = routing.toolbox(problem)
    random.seed(1)
    assert all(problem.check(toolbox.decode(each)).feasible for each in toolbox.population(n=5))
