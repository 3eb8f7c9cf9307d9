"""The audit, the decoder and the methods, against brute force and worked examples."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import deap_supply
from deap_supply import InputError
from deap_supply.evolution import Individual
from deap_supply.models import distribution
from deap_supply.models.distribution import matrices

KEYS = {
    "inbound": ("manufacturer", "distributor"),
    "outbound": ("distributor", "consumer"),
    "direct": ("manufacturer", "consumer"),
}


def tables_of(makers, depots, demands, **lanes):
    """Sites as {name: capacity}, {name: (capacity, open cost)} and {name: demand}; lanes as (from, to, unit, fixed)."""
    return {
        "manufacturers": [{"manufacturer": name, "capacity": most} for name, most in makers.items()],
        "distributors": [
            {"distributor": name, "capacity": most, "open_cost": cost} for name, (most, cost) in depots.items()
        ],
        "consumers": [{"consumer": name, "demand": need} for name, need in demands.items()],
    } | {
        name: [dict(zip((*KEYS[name], "unit_cost", "fixed_cost"), row, strict=False)) for row in rows]
        for name, rows in lanes.items()
    }


def plan_of(**flows):
    return {
        name: [dict(zip((*KEYS[name], "quantity"), row, strict=True)) for row in rows] for name, rows in flows.items()
    }


SMALL = tables_of(
    {"M": 30},
    {"D": (20, 100), "E": (None, 500)},
    {"A": 10, "B": 15},
    inbound=[("M", "D", 1, 7), ("M", "E", 1)],
    outbound=[("D", "A", 2, 3), ("D", "B", 4), ("E", "B", 1)],
    direct=[("M", "B", 9, 11)],
)


@st.composite
def tiny_networks(draw):
    """With missing and direct lanes, unlimited sites, fractions and zeros; some have no plan."""

    def pick(*values):
        return draw(st.sampled_from(values))

    def lanes(starts, ends, *keep):
        pairs = [pair for number, pair in enumerate(product(starts, ends)) if pick(*keep) or (keep[0] and not number)]
        return [(*pair, draw(st.integers(0, 9)), pick(0, 0, 15, 40)) for pair in pairs]

    makers = {name: pick(25, None, 12.5) for name in "MN"}
    depots = {name: (pick(20, None, 9, 0), pick(30, 0, 80)) for name in "DE"}
    demands = {name: pick(10, 4.25, 13, 0) for name in "ABC"}
    often, seldom = (True, True, True, False), (False, False, False, True)
    inbound, outbound = lanes(makers, depots, *often), lanes(depots, demands, *often)
    return tables_of(
        makers, depots, demands, inbound=inbound, outbound=outbound, direct=lanes(makers, demands, *seldom)
    )


def brute_force(tables):
    """The least cost over every set of charged lanes and sites, each by its own LP; None if there is no plan."""
    lanes = [lane for name in KEYS for lane in tables[name]]

    def touching(**keys):
        return np.array([all(lane.get(key) == name for key, name in keys.items()) for lane in lanes], float)

    is_last = np.array(["consumer" in lane for lane in lanes])
    equal = [(touching(consumer=row["consumer"]), row["demand"]) for row in tables["consumers"]]
    equal += [(touching(distributor=row["distributor"]) * (2 * is_last - 1), 0) for row in tables["distributors"]]
    limits = [(touching(manufacturer=row["manufacturer"]), row["capacity"]) for row in tables["manufacturers"]]
    limits += [(touching(distributor=row["distributor"]) * is_last, row["capacity"]) for row in tables["distributors"]]
    limits = [(row, 1e6 if most is None else most) for row, most in limits]
    charges = [(np.eye(len(lanes))[index], lane["fixed_cost"]) for index, lane in enumerate(lanes)]
    charges += [(touching(distributor=row["distributor"]), row["open_cost"]) for row in tables["distributors"]]
    charges = [charge for charge in charges if charge[1]]
    unit = [lane["unit_cost"] for lane in lanes]

    def least(decided, paid, shut, best):
        answer = linprog(
            unit, *zip(*limits, strict=True), *zip(*equal, strict=True), [(0, 0 if no else None) for no in shut]
        )
        if not answer.success or paid + answer.fun >= best:
            return best
        if decided == len(charges):
            return paid + answer.fun
        members, charge = charges[decided]
        return least(decided + 1, paid + charge, shut, least(decided + 1, paid, shut + members, best))

    best = least(0, 0, np.zeros(len(lanes)), np.inf)
    return None if best == np.inf else best


@given(tiny_networks())
@settings(max_examples=40)
def test_tuned_and_milp_meet_brute_force_and_only_the_impossible_is_refused(tables):
    least = brute_force(tables)
    if least is None:
        with pytest.raises(InputError):
            distribution.Problem(**tables)
        return
    for method in ("tuned", "milp"):
        result = deap_supply.solve(distribution.Problem(**tables), method, seed=1)
        assert result.optimal
        assert (result.best.value, result.bound) == pytest.approx((least, least), abs=1e-5)


@given(tiny_networks(), st.lists(st.just(0.0) | st.floats(-5, 30), min_size=16, max_size=16), st.integers(0, 99))
@settings(max_examples=150)
def test_any_genes_decode_to_a_feasible_plan_that_improve_only_helps(tables, genes, seed):
    try:
        problem = distribution.Problem(**tables)
    except InputError:
        return
    toolbox, individual = distribution.toolbox(problem), Individual(genes[: len(problem.network.lanes)])
    before = problem.check(toolbox.decode(individual))
    assert before.feasible
    assert toolbox.evaluate(individual) == pytest.approx((before.value,))
    assert toolbox.decode(toolbox.encode(before.plan)) == before.plan
    random.seed(seed)
    after = problem.check(toolbox.decode(*toolbox.improve(individual)))
    assert after.feasible
    assert after.value <= before.value + 1e-9


@pytest.mark.parametrize("lanes", [0, 2])
@pytest.mark.parametrize("scale", [1, 1e-3 / 7, 1e6 / 7])
def test_without_charges_the_first_population_has_the_lp_optimum(lanes, scale):
    problem = distribution.generate(4, 9, 60, charges=0, lanes=lanes)
    scaled = {"manufacturers": "capacity", "distributors": "capacity", "consumers": "demand"}
    tables = problem.tables
    problem = problem.replace(
        **{name: tables[name].assign(**{key: tables[name][key] * scale}) for name, key in scaled.items()}
    )
    assert deap_supply.solve(problem, seed=1, generations=0).optimal


def test_tuned_finds_the_proved_optimum_with_charges():
    assert deap_supply.solve(distribution.generate(2, 6, 16, seed=3), seed=1).optimal


def test_the_bound_is_true_in_tiny_units_of_money():
    problem = distribution.generate(2, 6, 16, seed=3)
    tables = {name: problem.tables[name] for name in ("distributors", "inbound", "outbound")}
    tiny = {name: table.assign(**table.filter(like="cost") * 1e-10) for name, table in tables.items()}
    usual, scaled = (deap_supply.solve(each, "milp") for each in (problem, problem.replace(**tiny)))
    assert (scaled.best.value * 1e10, scaled.bound * 1e10) == pytest.approx((usual.best.value,) * 2)


def test_a_worked_example():
    plan = plan_of(inbound=[("M", "D", 20)], outbound=[("D", "A", 10), ("D", "B", 10)], direct=[("M", "B", 5)])
    audited = distribution.Problem(**SMALL).check(plan)
    assert audited.feasible
    assert list(audited.cost_parts.values()) == [20, 20 + 40, 45, 7 + 3 + 11, 100]


def test_the_audit_names_each_violation():
    plan = plan_of(inbound=[("M", "D", 35)], outbound=[("D", "A", 10), ("E", "A", 2), ("D", "B", -1)])
    assert set(distribution.Problem(**SMALL).check(plan).violations) == {
        ("no lane", "E to A", 2),
        ("at least 0", "D to B", 1),
        ("demand", "A", 2),
        ("demand", "B", 15),
        ("flow balance", "D", 25),
        ("flow balance", "E", 2),
        ("distributor capacity", "D", 15),
        ("manufacturer capacity", "M", 5),
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"manufacturers": [{"manufacturer": "M", "capacity": 21}]}, r"\(M\) have a capacity of 21 in all, 4 short"),
        (
            {"distributors": [{"distributor": name, "capacity": 11} for name in "DE"], "direct": []},
            r"the distributors \(D, E\) have a capacity of 22 in all, 3 short of the demand of 25",
        ),
        ({"outbound": SMALL["outbound"][1:]}, r"row 1 \(A\), column demand: A needs 10, but no lane reaches it"),
        ({"inbound": SMALL["inbound"][1:]}, "A needs 10, but its distributors have no inbound lane"),
        (
            {"distributors": [{"distributor": "D", "capacity": 6}, {"distributor": "E"}]},
            "10 are needed by A, but the capacity of distributor D lets only 6 through, 4 short",
        ),
        (
            {"direct": [{"manufacturer": "M", "consumer": "Z", "unit_cost": 1}]},
            "table direct, row 1, column consumer: unknown consumer 'Z'",
        ),
    ],
)
def test_obstacles_are_explained_before_any_search(changes, message):
    with pytest.raises(InputError, match=message):
        distribution.Problem(**SMALL | changes)


def test_the_papers_scaling_and_penalty():
    problem = distribution.Problem(**SMALL)
    through_d = plan_of(inbound=[("M", "D", 1)], outbound=[("D", "A", 1), ("D", "B", 1)])
    individual = matrices.encode(problem, through_d)
    assert matrices.decode(problem, individual).to_dict() == plan_of(
        inbound=[("M", "D", 20)], outbound=[("D", "A", 10), ("D", "B", 15)], direct=[]
    )
    cost, mean_overload = 27 + 23 + 60 + 100, (5 / 20 + 0) / 2
    assert matrices.penalised_cost(problem, 1000, individual) == pytest.approx((cost + 1000 * mean_overload,))


@pytest.mark.parametrize("medians", list(product([0, np.inf], repeat=2)))
def test_a_cheap_matrix_is_crossed_at_one_point_and_a_dear_one_blended(medians):
    problem = distribution.example("generated-2x5x10")
    crossover = matrices.MatrixCrossover(problem, 0.5)
    crossover.medians = list(medians)
    random.seed(1)
    child, _ = crossover.mate(Individual([0.25] * 60), Individual([0.75] * 60))
    assert [set(genes) == {0.25, 0.75} for genes in (child[:10], child[10:])] == [middle > 0 for middle in medians]


def test_milp_out_of_time_still_has_a_feasible_plan():
    result = deap_supply.solve(distribution.generate(5, 20, 100), "milp", time_limit=0.01)
    assert (result.best.feasible, result.optimal) == (True, False)


def test_plots_have_a_line_for_each_lane_and_a_bar_for_each_site():
    result = deap_supply.solve(distribution.Problem(**SMALL), "milp")
    network, sites = result.plot("network", "sites").axes
    quantities = np.concatenate([table.quantity for table in result.best.plan.named_tables().values()])
    assert network.collections[-1].get_linewidths() == pytest.approx(9 * quantities / quantities.max())
    assert [bar.get_width() for bar in sites.patches] == pytest.approx([100 * 25 / 30, 100])
