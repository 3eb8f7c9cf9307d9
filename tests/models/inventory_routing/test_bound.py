"""The bound against a grid of all plans on tiny problems, costed by the audit."""

from itertools import product

import numpy as np
import pytest

import deap_supply
from deap_supply.models import inventory_routing
from deap_supply.models.inventory_routing.exact.bound import bound
from deap_supply.models.inventory_routing.exact.stock import Stock


def audited(problem, batches, shipments, routes):
    made = zip(problem.products.product, batches, shipments, strict=True)
    policies = [
        {"buyer": row["buyer"], "product": row["product"], "lead_time": row["max_lead_time"], "safety_factor": 0}
        for row in problem.demands.to_rows()
    ]
    return problem.check(
        {
            "batches": [{"product": name, "quantity": batch, "shipments": count} for name, batch, count in made],
            "policies": policies,
            "visits": [
                {"route": number, "vehicle": "V1", "buyer": buyer}
                for number, buyers in enumerate(routes, 1)
                for buyer in buyers
            ],
        }
    )


@pytest.mark.parametrize(("capacity", "fixed_cost"), [(5000, 40), (500, 40), (500, 400), (150, 5)])
def test_the_bound_lies_just_below_the_best_plan_of_a_grid(capacity, fixed_cost):
    """With little room, small batches on one vehicle compete with large batches on two."""
    problem = inventory_routing.generate(2, 1, types=1, windows=0.0, seed=2)
    vehicles = [{"vehicle": "V1", "count": 2, "capacity": capacity, "fixed_cost": fixed_cost}]
    problem, space = problem.replace(vehicles=vehicles, max_shipments=4), problem.purchases.space
    sizes = [*np.geomspace(100, 2000, 14), capacity / space.sum(), capacity / space.max()]
    plans = product(sizes, (2, 3, 4), ([["B1", "B2"]], [["B1"], ["B2"]]))
    solutions = (audited(problem, [size], [count], routes) for size, count, routes in plans)
    best = min((each for each in solutions if each.feasible), key=lambda each: each.value)
    for known in (None, best.plan):
        assert 0.98 * best.value < bound(problem, 10, known).bound <= best.value * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_no_batches_that_fit_cost_less_or_bring_less_than_is_proved(seed):
    rng = np.random.default_rng(seed)
    problem = inventory_routing.generate(3, 2, types=1, windows=0.0, seed=seed)
    vehicles = [{"vehicle": "V1", "count": 3, "capacity": rng.choice([600, 9000])}]
    problem = problem.replace(vehicles=vehicles, vendor_storage=rng.choice([2000, 1e6]))
    stock, count = Stock(problem), 0
    for _ in range(40):
        batches = np.exp(rng.uniform(4.5, 7, 2))
        solution = audited(problem, batches, rng.integers(1, 7, 2), [["B1"], ["B2"], ["B3"]])
        if solution.feasible:
            excess, count = solution.value - solution.cost_parts["routes"] - stock.least, count + 1
            assert excess >= 0
            assert (stock.least_loads(excess) <= problem.purchases.space @ batches).all()
    assert count


def test_a_front_has_a_bound_on_its_cheapest_plan_and_says_what_it_leaves_out():
    problem = inventory_routing.example().with_rule("few", "count(routes) <= 3")
    result = deap_supply.solve(problem, seed=1, generations=0, population=4)
    assert 57_830 < result.bound < 57_837.201  # the paper's cheapest plan
    assert "leaves out the rule 'few'" in result.bound_notes[0]
