"""The audit on a worked example, and the fronts against published figures and a general optimiser."""

import random
from itertools import pairwise, product

import numpy as np
import pytest
from deap import algorithms, tools
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import ndtr

import deap_supply
from deap_supply import InputError
from deap_supply.models import inventory_routing
from deap_supply.models.inventory_routing.audit import normal_loss
from deap_supply.models.inventory_routing.genome import NAMES, Layout


def tables(parameters=None, **changes):
    """A buys both products, and B only the first. `changes` go to a table's first row."""
    terms = {"deviation": 10, "order_cost": 20, "price": 10, "holding_rate": 0.2, "max_lead_time": 4, "crash_cost": 1}
    made = {"setup_cost": 300, "unit_cost": 5, "holding_rate": 0.2}
    source = {
        "parameters": {"deliveries_per_year": 10} | (parameters or {}),
        "products": [
            {"product": "P", "production_rate": 8000, "volume": 2} | made,
            {"product": "R", "production_rate": 2500, "volume": 1} | made,
        ],
        "buyers": [{"buyer": "A", "x": 3, "y": 0, "storage": 2000}, {"buyer": "B", "x": 3, "y": 4}],
        "demands": [
            {"buyer": "A", "product": "P", "demand": 1000, "reserve_stock": 50} | terms,
            {"buyer": "A", "product": "R", "demand": 500} | terms,
            {"buyer": "B", "product": "P", "demand": 3000} | terms,
        ],
        "vehicles": [{"vehicle": "van", "capacity": 5000}],
    }
    source["buyers"].append({"buyer": "depot", "x": 0, "y": 0})
    for name, values in changes.items():
        source[name][0] |= values
    return source


def plan(batch=400, shipments=3, lead_time=1, k=1):
    return {
        "batches": [
            {"product": "P", "quantity": batch, "shipments": shipments},
            {"product": "R", "quantity": 100, "shipments": 1},
        ],
        "policies": [
            {"buyer": "B", "product": "P", "lead_time": lead_time, "safety_factor": k},
            {"buyer": "A", "product": "P", "lead_time": 4, "safety_factor": 0},
            {"buyer": "A", "product": "R", "lead_time": 4, "safety_factor": 2},
        ],
        "visits": [{"route": 1, "vehicle": "van", "buyer": buyer} for buyer in "AB"],
    }


def test_the_normal_loss_equals_the_printed_tables():
    assert [round(normal_loss(k), 4) for k in (0, 0.5, 1, 2, 3)] == [0.3989, 0.1978, 0.0833, 0.0085, 0.0004]


def test_a_worked_example():
    audited = inventory_routing.Problem(**tables()).check(plan())
    assert audited.cost_parts == pytest.approx(
        {
            "set_ups": 10 * 100 + 5 * 300,
            "orders": 10 * 40 + 5 * 20,
            "shorter_lead_times": 10 * 3,
            "cycle_stock": 2 * (100 + 100 + 300) / 2,
            "safety_stock": 2 * (10 + 2 * 10 * 2),
            "vendor_stock": 200 * 1.5 + 50 * 0.2,
            "routes": 10 * 12,
        }
    )
    assert audited.objectives["shortage"] == pytest.approx(20 * 0.39894 / 100 + 20 * 0.00849 / 100, rel=1e-4)
    assert audited.tables["policies"][["order_quantity", "safety_stock"]].to_numpy().tolist() == [
        [300, 10],
        [100, 0],
        [100, 40],
    ]
    assert (audited.feasible, audited.details["routes"]["load"]) == (True, [900])


@pytest.mark.parametrize(
    ("decisions", "violations"),
    [
        (
            plan(batch=4000),
            [("storage", "A", 200), ("vendor storage", "vendor", 7080), ("capacity", "route 1 (van)", 3100)],
        ),
        (plan(batch=0), [("batch", "P", 1)]),
        (plan(shipments=2.5), [("whole number", "shipments of P", 0.5)]),
        (plan(batch=1, shipments=501), [("shipments", "P", 1)]),
        (plan(lead_time=5, k=-1), [("lead time", "B, P", 1), ("safety factor", "B, P", 1)]),
        (plan() | {"policies": plan()["policies"][1:]}, [("no policy", "B, P", 1)]),
        (plan() | {"batches": plan()["batches"][:1]}, [("no batch", "R", 1)]),
    ],
)
def test_each_violation_is_named(decisions, violations):
    audited = inventory_routing.Problem(**tables({"vendor_storage": 5000})).check(decisions)
    assert list(audited.violations) == violations


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (tables(products={"production_rate": 3999}), r"row 1 \(P\), column production_rate: 3,999 is below .* 4,000"),
        (tables(demands={"reserve_stock": 1001}), r"row 1 \(A\), column storage: 2,000 .* reserve stock takes 2,002"),
        (tables(demands={"max_lead_time": 0.5}), r"row 1 \(A, P\), column max_lead_time: 0.5 must be at least 1"),
        (tables(demands={"buyer": "depot"}), "'depot' is the depot, which buys nothing"),
        (tables({"vendor_storage": 1}), "1 is less than the smallest batches take, 1.8"),
        (tables(vehicles={"capacity": 1}), "no vehicle can serve A"),
    ],
)
def test_a_problem_without_a_plan_names_its_row(source, message):
    with pytest.raises(InputError, match=message):
        inventory_routing.Problem(**source)


def cheapest_by_slsqp(problem, shortage):
    """Over every choice of shipments up to 3 and of lead times at their ends, from the equations alone."""
    demand, share, made = np.array([4000, 500]), np.array([0.25, 1, 0.75]), [0, 1, 0]
    idle, volume, best = np.array([0.5, 0.8]), np.array([2, 1]), np.inf
    room = problem.buyers.storage[0] - 100, problem.vehicles.capacity[0], problem.parameters.vendor_storage
    for *shipments, a, b, c in product((1, 2, 3), (1, 2, 3), (1, 4), (1, 4), (1, 4)):
        n, lead = np.array(shipments), np.array([a, b, c])

        def cost(x, n=n, lead=lead):
            batch, k = 100 * x[:2], x[2:]
            each = demand[made] / batch[made] * (24 - lead) + batch[made] * share + 20 * k * lead**0.5
            return (each.sum() + (demand / batch * 300 / n + batch / 2 * (n * idle + 1 - 2 * idle)).sum() + 120) / 1000

        def slack(x, n=n, lead=lead):
            batch, k = 100 * x[:2], x[2:]
            short = 10 * lead**0.5 * (np.exp(-k * k / 2) / np.sqrt(2 * np.pi) - k * ndtr(-k)) / (batch[made] * share)
            taken = batch @ [0.5, 1], batch @ volume, (n * volume * idle) @ batch
            return 1 - np.array([short[:2].sum() / shortage, short[2] / shortage, *np.divide(taken, room)])

        rules, box = {"type": "ineq", "fun": slack}, [(0.1, 50)] * 2 + [(0, 4)] * 3
        found = minimize(cost, [3, 2, 1.5, 1.5, 1.5], bounds=box, constraints=rules, tol=1e-9)
        best = min(best, 1000 * found.fun if slack(found.x).min() > -1e-6 else np.inf)
    return best


@pytest.mark.parametrize(
    ("parameters", "changes"),
    [({}, {}), ({"vendor_storage": 1500}, {}), ({}, {"vehicles": {"capacity": 900}, "buyers": {"storage": 450}})],
    ids=["free", "vendor storage binds", "van and store bind"],
)
def test_tuned_is_as_cheap_as_a_general_optimiser(parameters, changes):
    problem = inventory_routing.Problem(**tables({"max_shipments": 3} | parameters, **changes))
    front = deap_supply.solve(problem, seed=1, population=20, generations=30).solutions
    for solution in (front[10], front[-1]):
        assert solution.value == pytest.approx(cheapest_by_slsqp(problem, solution.objectives["shortage"]), rel=2e-3)


@st.composite
def odd_problems(draw):
    """With zeros where a cost, a deviation or a demand may be one, and limits that bind."""

    def pick(*values):
        return draw(st.sampled_from(values))

    parameters = {"max_safety_factor": pick(4, 0, 1), "shortage_floor": pick(1e-4, 0), "vendor_storage": pick(None, 90)}
    source = tables(parameters, vehicles={"capacity": pick(None, 300), "count": 2})
    for row in source["demands"]:
        row |= {name: pick(row[name], 0) for name in ("deviation", "order_cost", "holding_rate", "crash_cost")}
        row["max_lead_time"] = pick(4, 1)
    for row in source["products"]:
        row |= {name: pick(row[name], 0) for name in ("setup_cost", "holding_rate", "volume")}
    source["demands"][1]["demand"], source["products"][0]["production_rate"] = pick(500, 0), pick(8000, 4000)
    return inventory_routing.Problem(**source)


@given(odd_problems(), st.sampled_from(["tuned", "paper"]))
def test_odd_problems_give_a_feasible_front_that_is_scored_as_audited(problem, method):
    result = deap_supply.solve(problem, method, seed=1, population=12, generations=4)
    if method == "tuned" or problem.parameters.vendor_storage > 90:  # random shipments may need longer to fit
        assert all(solution.feasible for solution in result.solutions)
    assert result.logbook[-1]["best"] == pytest.approx(result.solutions[0].value)
    assert str(result)


@pytest.fixture(scope="module")
def published():
    return inventory_routing.example("paper")


def is_feasible_front(result):
    steps = pairwise(result.front.points.tolist())
    return all(each.feasible for each in result.solutions) and all(a[0] < b[0] and a[1] > b[1] for a, b in steps)


def test_tuned_finds_the_papers_cheapest_plan_and_best_routes(published):
    result = deap_supply.solve(published, seed=1, population=40)
    assert is_feasible_front(result)
    assert result.front.points[[0, -1]] == pytest.approx(np.array([[57_837.2, 0.7063], [92_579.8, 1e-4]]), rel=1e-4)
    assert {solution.figures["route_cost"] for solution in (result.solutions[0], result.best)} == {432}


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_vehicles_that_are_too_small_shrink_the_batches(published, method):
    vehicles = published.tables["vehicles"].assign(capacity=[2000, 1800, 2200])
    result = deap_supply.solve(published.replace(vehicles=vehicles), method, seed=1, population=30, generations=20)
    assert is_feasible_front(result)
    loads = [solution.plan.batches.quantity @ [3, 1, 2] for solution in result.solutions]
    assert (5000 if method == "tuned" else 0) < min(loads) <= max(loads) <= 6000  # with room it is 10,346 or more


@pytest.mark.parametrize(
    "select",
    [None, tools.selSPEA2, tools.selNSGA3WithMemory(tools.uniform_reference_points(2, 11))],
    ids=["NSGA-II", "SPEA2", "NSGA-III"],
)
def test_stock_selections_run_in_the_stock_algorithm_and_in_solve(published, select):
    toolbox, front = inventory_routing.toolbox(published, "paper"), tools.ParetoFront()
    assert toolbox.select.func is tools.selNSGA2
    if select:
        toolbox.register("select", select)
    random.seed(1)
    algorithms.eaMuPlusLambda(toolbox.population(n=20), toolbox, 20, 20, 0.6, 0.3, 10, halloffame=front, verbose=False)
    assert all(published.check(toolbox.decode(member)).feasible for member in front)
    assert is_feasible_front(deap_supply.solve(published, toolbox=toolbox, seed=1, population=20, generations=10))


@pytest.mark.parametrize("name", NAMES)
def test_each_part_has_operators_of_its_own(name):
    problem = inventory_routing.generate(5, room=100)
    toolbox, layout = inventory_routing.toolbox(problem), Layout(problem)
    for part in NAMES:
        toolbox.register(f"mutate_{part}", lambda genes: (genes,))
    wild = tools.mutInversion if name == "routes" else lambda genes: tools.mutGaussian(genes, 0, 1e3, 1)
    toolbox.register(f"mutate_{name}", wild)
    random.seed(1)
    parent, changed = toolbox.individual(), set()
    for _ in range(200):
        (child,) = toolbox.mutate(toolbox.clone(parent))
        changed |= {part for part, (segment, _) in layout.parts.items() if child[segment] != parent[segment]}
        assert (layout.low <= child).all() and (child <= layout.high).all()
    assert changed == {name}


def test_a_limit_on_lead_times_is_met():
    problem = inventory_routing.example("paper")
    toolbox = inventory_routing.toolbox(problem)
    toolbox.decorate(
        "evaluate", deap_supply.constraint("quick", lambda ind: toolbox.decode(ind).policies.lead_time.max() - 2)
    )
    result = deap_supply.solve(problem, toolbox=toolbox, seed=1, population=20, generations=25)
    assert result.best.feasible
    assert max(solution.plan.policies.lead_time.max() for solution in result.solutions) <= 2
