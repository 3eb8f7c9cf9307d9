"""The audit, the decoder and the methods, against brute force and worked examples."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError
from deap_supply.evolution import Individual
from deap_supply.models import distribution
from deap_supply.models.distribution import matrices
from tests.models.distribution.networks import SMALL, brute_force, plan_of, tables_of, tiny_networks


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
        assert result.gap < 1e-8  # HiGHS's bound may lag by its feasibility tolerance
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
    assert deap_supply.solve(distribution.generate(2, 6, 16, seed=3), seed=1, bound_time=300).optimal


def test_the_bound_is_true_in_tiny_units_of_money():
    problem = distribution.generate(2, 6, 16, seed=3)
    tables = {name: problem.tables[name] for name in ("distributors", "inbound", "outbound")}
    tiny = {name: table.assign(**table.filter(like="cost") * 1e-10) for name, table in tables.items()}
    usual, scaled = (deap_supply.solve(each, "milp") for each in (problem, problem.replace(**tiny)))
    assert (scaled.best.value * 1e10, scaled.bound * 1e10) == pytest.approx((usual.best.value,) * 2)


@given(tiny_networks(), st.integers(0, 99))
@settings(max_examples=60)
def test_the_papers_cost_is_the_audits_wherever_its_plan_is_feasible(tables, seed):
    try:
        problem = distribution.Problem(**tables)
    except InputError:
        return
    random.seed(seed)
    toolbox = distribution.toolbox(problem, "paper")
    individual = toolbox.mate(*toolbox.population(2))[0]
    audited, (value,) = problem.check(toolbox.decode(individual)), toolbox.evaluate(individual)
    assert (value == pytest.approx(audited.value)) == audited.feasible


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


def test_tuned_finds_the_proved_optimum_of_a_fixed_charge_transportation_problem():
    rng = np.random.default_rng(1)
    supply, demand = [40, 25, 60, 35], [30, 10, 45, 20, 15, 40]
    lanes = [(f"M{i}", f"C{j}", rng.integers(3, 9), rng.integers(200, 800)) for i, j in np.ndindex(4, 6)]
    makers, consumers = (
        {f"{kind}{at}": size for at, size in enumerate(each)} for kind, each in (("M", supply), ("C", demand))
    )
    problem = distribution.Problem(**tables_of(makers, {}, consumers, direct=lanes))
    assert deap_supply.solve(problem, seed=1, generations=2, bound_time=300).gap < 1e-8
