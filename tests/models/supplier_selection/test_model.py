"""The audit, the bound and the methods, against brute force and the paper's claims."""

import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError
from deap_supply.evolution import genes_of
from deap_supply.models import supplier_selection
from deap_supply.models.supplier_selection import generate
from deap_supply.models.supplier_selection.genome import Sourcing
from deap_supply.models.supplier_selection.search import costs

seeds = st.integers(0, 10_000)


def offer(supplier, item, rate=2000, min_order=0, **changes):
    usual = {"order_cost": 10, "setup_cost": 80, "shipment_cost": 10, "unit_cost": 9, "transport_cost": 1}
    keys = {"supplier": supplier, "item": item, "production_rate": rate, "min_order": min_order}
    return usual | keys | {"holding_cost": 2} | changes


def problem_of(*offers, items="A"):
    rows = [{"item": item, "demand": 1000, "price": 30, "holding_cost": 4} for item in items]
    return supplier_selection.Problem(items=rows, offers=offers)


def plan_of(*rows):
    return {"allocations": [dict(zip(("supplier", "item", "share", "shipments"), row, strict=True)) for row in rows]}


def cost_at(problem, rows, quantity):
    """One item's yearly cost at any order quantity, from (row of the offer, share, shipments)."""
    offers, cost = problem.offers, 0
    for row, share, shipments in rows:
        demand, at_buyer = problem.items.demand[0], problem.items.holding_cost[0]
        per_shipment = offers.order_cost[row] + offers.setup_cost[row] + offers.shipment_cost[row]
        holding = at_buyer + offers.holding_cost[row] * demand / offers.production_rate[row]
        cost = cost + (share > 0) * demand / quantity * shipments * per_shipment
        cost = cost + quantity * share**2 * holding / (2 * shipments)
        cost = cost + demand * share * (offers.unit_cost[row] + offers.transport_cost[row])
    return cost


def test_a_single_supplier_gives_the_economic_order_quantity():
    audited = problem_of(offer("S", "A")).check(plan_of(("S", "A", 1, 1)))
    assert audited.details["orders"]["order_quantity"] == pytest.approx([200])  # √(2·1000·100 / (4 + 2/2))
    assert audited.value == pytest.approx(30_000 - 10_000 - 1000)
    assert (audited.cost_parts["setups"], audited.cost_parts["buyer_stock"]) == pytest.approx((400, 400))


@given(seeds, st.lists(st.tuples(st.floats(0.01, 1), st.integers(1, 10)), min_size=3, max_size=3))
def test_no_order_quantity_is_better_than_ours(seed, draws):
    problem, total = generate(1, 3, seed=seed), sum(share for share, _ in draws)
    rows = [(row, share / total, shipments) for row, (share, shipments) in enumerate(draws)]
    audited = problem.check(plan_of(*((f"S{row + 1}", "I1", share, count) for row, share, count in rows)))
    (ours,), cost = audited.details["orders"]["order_quantity"], sum(audited.cost_parts.values())
    assert cost == pytest.approx(cost_at(problem, rows, ours), rel=1e-12)
    assert cost <= cost_at(problem, rows, np.geomspace(1, 1e6, 5000)).min() * (1 + 1e-12)


@given(seeds, st.lists(st.just(0.0) | st.floats(0.01, 1), min_size=3, max_size=3).filter(any))
def test_the_best_shipments_are_those_of_brute_force(seed, shares):
    problem = generate(1, 3, seed=seed).replace(max_shipments=6)
    toolbox = supplier_selection.toolbox(problem)
    individual = Sourcing([1, 1, 1, *(share / sum(shares) for share in shares), 1, 1, 1])
    best = max(toolbox.evaluate(Sourcing([*individual[:6], *counts])) for counts in product(range(1, 7), repeat=3))
    costs.set_best_shipments(problem.market, genes_of(individual), 6.0)
    assert problem.check(toolbox.decode(individual)).value == pytest.approx(best[0], rel=1e-12)


@given(seeds, st.sampled_from([1, 3]))
@settings(max_examples=10)
def test_tuned_is_as_good_as_a_fine_grid_on_one_item(seed, most):
    problem = generate(1, 3, load=0.5, seed=seed).replace(max_shipments=most)
    offers, demand, least = problem.offers, problem.items.demand[0], math.inf
    first, second = (grid.ravel() for grid in np.mgrid[0:201, 0:201])
    shares = np.array([first, second, 200 - first - second]) / 200
    allowed = (shares == 0) | (shares * demand >= offers.min_order[:, None]) & (shares > 0)
    shares = shares[:, (allowed & (shares * demand <= offers.production_rate[:, None])).all(0)]
    for counts in product(range(1, most + 1), repeat=3):
        rows = list(zip(range(3), shares, counts, strict=True))
        at = [cost_at(problem, rows, quantity) for quantity in (500, 1000, 2000)]  # a/Q + cQ + b, solved for a, c, b
        a, c, b = np.linalg.solve([[1 / quantity, quantity, 1] for quantity in (500, 1000, 2000)], at)
        least = min(least, (2 * np.sqrt(a * c) + b).min())
    best = deap_supply.solve(problem, seed=1, bound=False).best
    assert best.feasible
    assert least * 0.997 < sum(best.cost_parts.values()) <= least * (1 + 1e-8)


@given(seeds)
@settings(max_examples=15)
def test_no_feasible_plan_passes_the_bound(seed):
    problem = generate(3, 4, offered=0.8, seed=seed)
    toolbox, exact = supplier_selection.toolbox(problem), deap_supply.solve(problem, "milp")
    random.seed(seed)
    drawn = [toolbox.mutate(individual)[0] for individual in toolbox.population(n=20)]
    drawn += [toolbox.improve(toolbox.clone(individual))[0] for individual in drawn]
    feasible = [best for best in map(problem.check, map(toolbox.decode, drawn)) if best.feasible]
    assert len(feasible) > 10
    assert max(best.value for best in feasible) <= exact.bound + 1e-6
    assert exact.best.feasible
    assert exact.gap < 0.03


@pytest.mark.parametrize("name", supplier_selection.MODEL.example_names())
def test_theorem_1_several_shipments_are_never_worse(name):
    problem = supplier_selection.example(name)
    several, one = (deap_supply.solve(each, seed=1) for each in (problem, problem.replace(max_shipments=1)))
    assert several.best.feasible
    assert one.best.feasible
    assert set(one.best.plan.allocations.shipments) == {1}
    assert several.best.value >= one.best.value - 1e-6
    assert problem.gap(several.best, (several.better or several.best).value) < 1e-6  # nor worse than the MILP's plan


@given(seeds, st.lists(st.floats(-0.5, 3).map(lambda gene: round(gene, 2)), min_size=21, max_size=21))
@settings(max_examples=100)
def test_any_genes_are_scored_as_audited_and_improve_only_helps(seed, genes):
    problem = generate(3, 3, seed=seed)
    toolbox, individual = supplier_selection.toolbox(problem), Sourcing(genes)
    individual.fitness.values = toolbox.evaluate(individual)
    before = problem.check(toolbox.decode(individual))
    assert individual.fitness.values == pytest.approx((before.value,), rel=1e-11)
    assert {name for name, _ in getattr(individual.fitness.values, "violations", ())} == {
        violation.constraint for violation in before.violations
    }
    random.seed(seed)
    after = problem.check(toolbox.decode(*toolbox.improve(individual)))
    assert after.feasible or not before.feasible
    assert after.value >= before.value - 1e-6 or not before.feasible


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_tuned_is_feasible_when_capacity_is_barely_enough(seed):
    result = deap_supply.solve(generate(8, 6, offered=0.6, load=1.0, seed=seed), seed=1, generations=15)
    assert result.best.feasible
    assert result.gap < 0.015


def test_capacity_that_is_exactly_enough():
    problem = problem_of(*(offer(supplier, item, 1000) for supplier in "ST" for item in "AB"), items="AB")
    assert deap_supply.solve(problem, seed=1).optimal


@pytest.mark.parametrize(
    ("excess", "same_as"),
    [
        (lambda plan: plan.allocations.shipments.max() - 2, lambda problem: problem.replace(max_shipments=2)),
        (
            lambda plan: plan.suppliers.count("S2"),
            lambda problem: problem.replace(offers=problem.tables["offers"].query("supplier != 'S2'")),
        ),
    ],
    ids=["shipments", "a supplier"],
)
def test_a_users_rule_gives_the_answer_of_the_model_that_it_mimics(excess, same_as):
    problem = supplier_selection.example()
    toolbox = supplier_selection.toolbox(problem)
    toolbox.decorate("evaluate", deap_supply.constraint("mine", lambda ind: excess(toolbox.decode(ind))))
    best, mimicked = (
        deap_supply.solve(problem, toolbox=toolbox, seed=1).best,
        deap_supply.solve(same_as(problem), seed=1),
    )
    assert best.feasible
    assert abs(best.value - mimicked.best.value) < 5e-4 * problem.gap_base(best)


@pytest.mark.parametrize(
    ("rows", "violations"),
    [
        ([("S", "A", 0.5, 1), ("T", "A", 0.5, 1), ("S", "B", 1, 1)], [("supplier capacity", "S", 0.5)]),
        ([("T", "A", 1, 1)], [("shares sum to 1", "B", 1)]),
        ([("T", "A", 1, 1), ("S", "B", 1, 1)], [("minimum order", "S, A", 100)]),
        ([("T", "A", 1, 1), ("T", "B", 1, 1)], [("not offered", "T, B", 1), ("shares sum to 1", "B", 1)]),
        (
            [("T", "A", 1, 11), ("S", "B", -1, 1)],
            [("max shipments", "T, A", 1), ("share at least 0", "S, B", 1), ("shares sum to 1", "B", 1)],
        ),
        ([("T", "A", 1, 0)], [("at least 1", "T, A: shipments", 1), ("shares sum to 1", "B", 1)]),
    ],
)
def test_the_audit_names_each_violation(rows, violations):
    problem = problem_of(
        offer("S", "A", 1000, 100), offer("S", "B", 1000), offer("T", "A"), offer("U", "B"), items="AB"
    )
    assert list(problem.check(plan_of(*rows)).violations) == violations


@pytest.mark.parametrize(
    ("offers", "message"),
    [
        ([offer("S", "A")], r"row 2 \(B\), column demand: no supplier offers 'B', of which 1,000 are needed"),
        (
            [offer("S", "A"), offer("S", "B", 300), offer("T", "B", 400)],
            r"1,000 are needed, but its suppliers \(S, T\) can make at most 700",
        ),
        (
            [offer("S", "A", 1600), offer("S", "B", 1600)],
            "too little capacity; however it is split, the demand for A, B takes 125% of the capacity of S",
        ),
        (
            [offer("S", "A"), offer("T", "A", min_order=1200), offer("T", "B")],
            "no supplier can be used; T's minimum order of 1,200 for A is above the demand, 1,000",
        ),
        (
            [offer("S", "A", 1000, 600), offer("S", "B", 1000, 600), offer("T", "A")],
            "S's minimum orders alone take 120.0% of its capacity",
        ),
        (
            [offer("S", "A", 900, 600), offer("T", "A", 9000, 700), offer("T", "B", 800), offer("S", "B", 800)],
            "no plan can do without S, T, whose minimum orders come to 1,300, but the demand is 1,000",
        ),
        ([offer("S", "A"), offer("S", "b")], "row 2, column item: unknown item 'b'; did you mean 'B'"),
    ],
)
def test_plain_obstacles_are_explained_before_any_search(offers, message):
    with pytest.raises(InputError, match=message):
        problem_of(*offers, items="AB")


@pytest.mark.parametrize("method", ["tuned", "paper", "milp"])
def test_a_run_that_finds_nothing_feasible_says_so_and_exits_1(cli, method):
    # Any two suppliers can make enough, but any two have minimum orders above the demand.
    problem_of(*(offer(supplier, "A", 700, 600) for supplier in "STU")).save("p.json")
    outcome = cli("solve", "p.json", "--method", method, "--seed", 1, "--time-limit", 0.3, "--out", "p.png")
    assert outcome.status == 1
    assert "no feasible plan found" in outcome.out


def test_plots_show_the_plans_own_numbers():
    result = deap_supply.solve(supplier_selection.example(), "milp")
    shares, loads = result.plot("shares", "loads").axes
    assert list(shares.images[0].get_array().sum(0)) == pytest.approx([100] * 5)
    used = result.tables["loads"]["capacity_used_percent"]
    assert [bar.get_width() for bar in loads.patches] == pytest.approx(sorted(used, reverse=True))
