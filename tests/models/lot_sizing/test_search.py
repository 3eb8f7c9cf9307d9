"""The kernels against the audit, and the methods against brute force."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from deap import tools
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply.evolution import Individual
from deap_supply.models import lot_sizing
from deap_supply.models.lot_sizing.exact import secants
from deap_supply.models.lot_sizing.exact.milp import milp

LARGEST_BATCH = 400


@st.composite
def tiny_problems(draw):
    """Small enough to enumerate, with zero costs, equal rates and exact fits among them."""

    def pick(*values):
        return draw(st.sampled_from(values))

    vendors = []
    for number in range(draw(st.integers(1, 3))):
        demand = draw(st.integers(5, 90))
        vendors.append(
            {
                "vendor": f"V{number}",
                "demand": demand,
                "production_rate": demand * pick(1.3, 1, 4),
                "setup_cost": pick(20, 0, 3, 150),
                "unit_cost": 2,
                "holding_cost": pick(1, 0, 0.2, 7),
                "manufacturer_holding_cost": pick(2, 0, 0.5, 11),
                "weight": pick(2, 1, 1.5, 3.25, 7),
                "distance": pick(10, 0, 300),
            }
        )
    parameters = {
        "demand": 30,
        "production_rate": 50,
        "setup_cost": pick(25, 0, 90),
        "unit_cost": 5,
        "holding_cost": pick(4, 1.5),
        "trip_cost": pick(6, 0, 0.4, 45),
        "freight_rate": pick(0.001, 0, 0.02),
        "freight_discount": pick(0.2, 0, 0.9),
        "truck_capacity": sum(vendor["weight"] for vendor in vendors) + draw(st.integers(0, 28)),
        "round_trips": draw(st.booleans()),
        "synchronized": pick(False, False, True),
        "max_shipments": pick(9, 4, 25),
    }
    return lot_sizing.Problem(parameters=parameters, vendors=vendors)


def brute_force(problem):
    """The least cost of all plans, written out apart from the package's code."""
    given, vendors = problem.parameters, problem.vendors
    busy, total = vendors.demand / vendors.production_rate, int(vendors.demand.sum())
    freight = given.freight_rate * np.sum(vendors.demand * vendors.distance * vendors.weight)
    batches = np.arange(1, LARGEST_BATCH + 1)
    batch_costs = 30 * given.setup_cost / batches + 30 * given.unit_cost + batches * given.holding_cost * 0.4 / 2
    best = np.inf
    for shipments in range(1, given.max_shipments + 1):
        if given.synchronized:
            quantities = np.outer(batches, vendors.demand) / (30 * shipments)
            trips, own = [Fraction(30 * shipments, int(batch)) for batch in batches], batch_costs
            trips = np.array([max(1, int(x + Fraction(1, 2))) if given.round_trips else float(x) for x in trips])
        else:
            spare = given.truck_capacity - vendors.weight.sum()
            quantities = np.array(list(product(*(range(1, 2 + int(spare / weight)) for weight in vendors.weight))))
            units, own = quantities.sum(1), batch_costs.min()
            trips = np.maximum(1, (2 * total + units) // (2 * units)) if given.round_trips else total / units
        load = quantities @ vendors.weight
        per_vendor = (
            vendors.demand * vendors.setup_cost / (shipments * quantities)
            + vendors.unit_cost * vendors.demand
            + quantities * vendors.holding_cost / 2 * (shipments * (1 - busy) - 1 + 2 * busy)
            + quantities * vendors.manufacturer_holding_cost / 2
        )
        transport = trips * given.trip_cost + freight * (1 + given.freight_discount * (1 - load / given.truck_capacity))
        best = min(best, (per_vendor.sum(1) + own + transport)[load <= given.truck_capacity + 1e-9].min(initial=np.inf))
    return best


@given(tiny_problems())
@settings(max_examples=250)
def test_milp_proves_the_brute_force_optimum(problem):
    result, least = deap_supply.solve(problem, "milp"), brute_force(problem)
    assert result.optimal
    assert (result.best.value, result.bound) == pytest.approx((least, least), rel=1e-8)


@given(tiny_problems())
@settings(max_examples=60)
def test_tuned_finds_the_brute_force_optimum(problem):
    result = deap_supply.solve(problem, seed=1)
    assert result.best.value == pytest.approx(brute_force(problem), rel=1e-9)
    assert result.optimal


@given(tiny_problems(), st.lists(st.floats(-5, 60), min_size=5, max_size=5), st.integers(0, 99))
@settings(max_examples=150)
def test_any_genes_are_scored_as_audited_and_improve_only_helps(problem, genes, seed):
    toolbox = lot_sizing.toolbox(problem)
    individual = Individual(genes[: len(toolbox.individual())])
    individual.fitness.values = toolbox.evaluate(individual)
    before = problem.check(toolbox.decode(individual))
    assert individual.fitness.values == pytest.approx((before.value,), rel=1e-11)
    assert individual.fitness.feasible == before.feasible
    random.seed(seed)
    after = problem.check(toolbox.decode(*toolbox.improve(individual)))
    assert after.feasible
    assert not before.feasible or after.value <= before.value + 1e-9


def in_other_units(problem, parts, weight, money):
    """The same business with `parts` times as many, smaller, parts, and other units of weight and money."""
    given, vendors = problem.parameters, problem.tables["vendors"]
    factors = {"demand": parts, "production_rate": parts, "setup_cost": money, "weight": weight / parts}
    factors |= dict.fromkeys(["unit_cost", "holding_cost", "manufacturer_holding_cost"], money / parts)
    return problem.replace(
        vendors=vendors.assign(**{name: vendors[name] * factor for name, factor in factors.items()}),
        **{name: getattr(given, name) * factor for name, factor in factors.items() if hasattr(given, name)},
        trip_cost=given.trip_cost * money,
        freight_rate=given.freight_rate * money / weight,
        truck_capacity=given.truck_capacity * weight,
    )


@pytest.mark.parametrize("parameters", [{}, {"round_trips": True}, {"synchronized": True, "round_trips": True}])
@pytest.mark.parametrize("units", [(1, 1, 1), (1000, 1e-3, 1e-3), (0.05, 1e3, 1e4)])
def test_tuned_meets_the_bound_in_any_units(parameters, units):
    problem = in_other_units(lot_sizing.generate(12, seed=5), *units).replace(**parameters)
    result = deap_supply.solve(problem, seed=1)
    exact = deap_supply.solve(problem, "milp", time_limit=20)
    assert result.gap < 1e-6
    assert problem.gap(result.best, exact.bound) < 1e-6
    assert exact.bound <= result.best.value * (1 + 1e-12)


def test_a_huge_truck_and_no_real_limit_on_shipments():
    result = deap_supply.solve(lot_sizing.example().replace(truck_capacity=1e99, max_shipments=1e6), seed=1)
    assert (result.optimal, result.best.plan.shipments) == (True, 15)


def test_one_heavy_part_is_traded_for_many_light_ones():
    problem = lot_sizing.generate(15, seed=2)
    weights = np.geomspace(0.05, 90, 15).round(2)
    problem = problem.replace(vendors=problem.tables["vendors"].assign(weight=weights), truck_capacity=900)
    assert deap_supply.solve(problem, seed=1).optimal


def test_secants_are_added_until_the_milp_is_exact(monkeypatch):
    monkeypatch.setattr(secants, "_SECANTS_AT_FIRST", 2)
    problem = lot_sizing.generate(6, seed=3)
    result = deap_supply.solve(problem, "milp")
    assert result.optimal
    assert result.best.value == deap_supply.solve(problem, seed=1, bound=False).best.value


@pytest.mark.parametrize("synchronized", [False, True])
def test_out_of_time_milp_gives_a_feasible_plan_and_a_true_bound(synchronized):
    problem = lot_sizing.generate(20).replace(synchronized=synchronized)
    hurried, least = milp(problem, 1e-9), deap_supply.solve(problem, "milp").best.value
    assert hurried.stopped_by == "time limit"
    assert problem.check(hurried.plan).feasible
    assert hurried.bound - 1e-6 <= least < problem.check(hurried.plan).value


def test_ctrl_c_in_highs_keeps_the_plan_and_the_bound(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(secants.Programme, "solve", interrupt)
    result = deap_supply.solve(lot_sizing.example(), "milp")
    assert (result.stopped_by, result.best.feasible, result.optimal) == ("interrupted", True, False)
    assert 970_100 < result.bound < 970_204.822


PROBLEM = lot_sizing.generate(20).replace(freight_discount=0)
LOAD_LIMIT = 0.7 * PROBLEM.parameters.truck_capacity


@pytest.mark.parametrize(
    ("decorator", "measure", "same_as"),
    [
        (deap_supply.constraint, lambda plan: plan.shipments - 6, {"max_shipments": 6}),
        (
            deap_supply.constraint,
            lambda plan: plan.deliveries.quantity @ PROBLEM.vendors.weight - LOAD_LIMIT,
            {"truck_capacity": LOAD_LIMIT},
        ),
        (
            deap_supply.extra_cost,
            lambda plan: 1400 * PROBLEM.vendors.demand.sum() / plan.deliveries.quantity.sum(),
            {"trip_cost": PROBLEM.parameters.trip_cost + 1400},
        ),
        (deap_supply.extra_cost, lambda plan: 5000 * 3000 / plan.batch_size, {"setup_cost": 4000}),
    ],
    ids=["shipments", "load", "trips", "batch"],
)
def test_a_users_rule_gives_the_optimum_of_the_model_that_it_mimics(decorator, measure, same_as):
    toolbox = lot_sizing.toolbox(PROBLEM)
    toolbox.decorate("evaluate", decorator("mine", lambda individual: measure(toolbox.decode(individual))))
    best = deap_supply.solve(PROBLEM, toolbox=toolbox, seed=1).best
    exact = deap_supply.solve(PROBLEM.replace(**same_as), "milp").best
    assert best.feasible
    assert -1e-6 < best.value - exact.value < 2e-5 * PROBLEM.gap_base(exact)


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_stock_operators_for_reals_give_whole_plans(method):
    problem = lot_sizing.example()
    toolbox = lot_sizing.toolbox(problem, method)
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=10, indpb=0.3)
    result = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=40)
    assert result.best.feasible
    assert result.gap < 0.01


def test_an_individual_of_another_problem_is_refused():
    with pytest.raises(ValueError, match="wrong number of genes"):
        lot_sizing.toolbox(lot_sizing.example()).evaluate(Individual([1, 2, 3]))


@pytest.mark.parametrize("formula", ["shipments <= 2", "shipments >= 150"])
def test_a_short_run_reaches_shipments_far_from_the_usual(formula):
    problem = lot_sizing.example().with_rule("far", formula)
    optimum = deap_supply.solve(problem, "milp").best.value
    for seed in range(10):
        best = deap_supply.solve(problem, seed=seed, population=6, generations=8, bound=False).best
        assert best.feasible and problem.gap(best, optimum) < 1e-4
