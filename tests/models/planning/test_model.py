import json
import random
import re

import numpy as np
import pandas as pd
import pytest
from deap import tools
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError
from deap_supply.evolution import Individual
from deap_supply.evolution.operators.swarm import particle_swarm
from deap_supply.models import planning
from deap_supply.models.planning import operators, published
from tests.models.planning.equations import Equations

# Small enough to work out by hand: 30 are ordered in period 1 and 10 in period 2, and a lane takes 25.
CHAIN = {
    "model": "planning",
    "parameters": {"periods": 2},
    "items": [{"item": "A", "production_cost": 4, "processing_time": 1}],
    "plant_lanes": [{"plant": "P", "dc": "D", "capacity": 25, "shipping_time": 0.5}],
    "demand": [{"retailer": "R", "customer": "C", "period": t, "quantity": q} for t, q in ((1, 30), (2, 10))],
    "transfer_prices": [{"price": 10}],
    "plant_storage": [{"capacity": 5, "holding_cost": 1}],
    "dc_storage": [{"capacity": 5, "holding_cost": 2}],
    "retailer_storage": [{"capacity": 0}],
    "plant_shipping": [{"unit_cost": 1, "due": 45}],
    "dc_lanes": [{"dc": "D", "retailer": "R"}],
    "dc_prices": [{"price": 20}],
}


def chain(**changes):
    return deap_supply.load(CHAIN | changes)


def plan(made, shipped, sent, delivered):
    tables = zip(planning.Plan.table_types(), (made, shipped, sent, delivered), strict=True)
    return {name: [{"period": t, "quantity": q} for t, q in enumerate(row, 1)] for name, row in tables}


def thinned(seed):
    """A small generated problem without some of its rows, and at times with goal levels of the user's."""
    rng = random.Random(seed)
    sizes = [rng.randint(1, most) for most in (2, 3, 2, 2, 2, 2)]
    document = planning.generate(*sizes, room=rng.choice([1.05, 2, 4]), fuzziness=rng.choice([0, 0.3]), seed=seed)
    document = document.to_dict()
    for table in ("plant_lanes", "dc_lanes", "demand", "plant_shipping"):
        document[table] = [row for row in document[table] if rng.random() < 0.9]
    document["parameters"] |= {"compensation": rng.choice([0, 0.5, 1]), "feasibility_degree": rng.random()}
    goals = [{"goal": "manufacturer", "best": 1000, "worst": 0}, {"goal": "retailer:R1", "best": 20, "worst": 200}]
    document["goals"] = goals[: rng.randint(0, 2)]
    try:
        return deap_supply.load(document)
    except InputError:
        assume(False)


def test_a_plan_worked_out_by_hand():
    audited = chain().check(plan((28, 12), (25, 15), (22, 18), (22, 18)))
    goals = audited.tables["goals"]
    assert goals["value"].tolist() == [400 - 160 - 3, 800 - 400 - 40 - 6, 8]
    # The manufacturer does best by leaving 5 at the DC, and worst with 5 in its own store in both periods.
    assert goals["best"].tolist() == pytest.approx([270, 360, 5])
    assert goals["worst"].tolist() == pytest.approx([240 - 20 - 10, 360 - 55 - 10 - 10, 20])
    met = [27 / 60, 69 / 75, 12 / 15]
    assert audited.value == pytest.approx(0.5 * met[0] + 0.5 * (0.3 * met[0] + 0.3 * met[1] + 0.4 * met[2]))
    assert audited.feasible
    assert audited.tables["stocks"].to_numpy().tolist() == [["A", "plant", "P", 1, 3], ["A", "dc", "D", 1, 3]]
    assert audited.to_dict()["details"]["backorders"] == [
        {"item": "A", "retailer": "R", "customer": "C", "period": 1, "quantity": 8}
    ]


@pytest.mark.parametrize(
    ("quantities", "broken"),
    [
        (((20, 20), (25, 15), (25, 15), (25, 15)), ("plant stock at least 0", "A, P, period 1", 5)),
        (((31, 9), (25, 15), (25, 15), (25, 15)), ("plant storage", "A, P, period 1", 1)),
        (((25, 15), (25, 15), (18, 22), (18, 22)), ("dc storage", "A, D, period 1", 2)),
        (((25, 15), (25, 15), (25, 15), (24, 16)), ("retailer storage", "A, R, period 1", 1)),
        (((25, 15), (25, 15), (25, 15), (26, 14)), ("retailer stock at least 0", "A, R, period 1", 1)),
        (((27, 13), (27, 13), (27, 13), (27, 13)), ("plant lane capacity", "P, D, period 1", 2)),
        (((25, 12), (25, 12), (25, 12), (25, 12)), ("demand", "A, R, C", 3)),
        (((25, 17), (25, 17), (25, 17), (25, 17)), ("delivered before it is ordered", "A, R, C, period 2", 2)),
    ],
)
def test_each_violation_is_named(quantities, broken):
    assert chain().check(plan(*quantities)).violations == (broken,)


def test_due_dates_closed_lanes_and_negative_quantities_are_violations():
    even = plan(*[(20, 20)] * 4)
    late = chain(plant_shipping=[{"period": 1, "due": 29}])
    assert late.check(even).violations == (("due date", "A, P, D, period 1", 1),)
    lanes = [{"dc": "D", "retailer": "R", "period": 2}]
    closed = chain(dc_lanes=lanes, dc_storage=[{"capacity": 50}]).check(even)
    assert ("no lane", "A, D, R, period 1", 20) in closed.violations
    assert ("at least 0", "A, P, period 2", 1) in chain().check(plan((20, -1), (), (), ())).violations


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_levels_milp_and_tuned_agree_with_the_equations(seed):
    problem = thinned(seed)
    equations = Equations(problem)
    levels = np.array([equations.levels(goal) for goal in problem.data.goals])
    assert np.column_stack([problem.levels.best, problem.levels.worst]) == pytest.approx(levels, abs=1e-5)
    exact, evolved = deap_supply.solve(problem, "milp"), deap_supply.solve(problem, seed=1, generations=4)
    assert exact.optimal
    assert exact.best.value == pytest.approx(equations.optimum(), abs=1e-7)
    assert evolved.best.feasible
    assert evolved.best.value == pytest.approx(exact.best.value, abs=1e-3)


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_any_genes_decode_to_a_feasible_plan_and_improve_never_hurts(seed):
    problem = thinned(seed)
    toolbox = planning.toolbox(problem)
    random.seed(seed)
    (individual,) = tools.mutGaussian(toolbox.individual(), 0, random.choice([0.01, 50, 1e6]), 0.5)
    before = problem.check(toolbox.decode(individual))
    after = problem.check(toolbox.decode(toolbox.improve(individual)[0]))
    assert before.feasible
    assert after.feasible
    assert toolbox.evaluate(individual) == pytest.approx((after.value,))
    assert after.value >= before.value - 1e-9


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_capacities_that_are_barely_enough_still_give_feasible_plans(seed):
    problem = planning.generate(items=2, periods=3, plants=2, customers=1, room=1, seed=seed)
    toolbox = planning.toolbox(problem)
    random.seed(seed)
    children = toolbox.mate(*(toolbox.mutate(individual)[0] for individual in toolbox.population(n=2)))
    assert all(problem.check(toolbox.decode(child)).feasible for child in children)
    assert deap_supply.solve(problem, seed=seed, generations=0, population=2).best.feasible


def test_the_lp_gives_the_start_only_where_moving_flow_fails(monkeypatch):
    problem, calls = planning.example(), []
    feasible_flows = operators.feasible_flows
    monkeypatch.setattr(operators, "feasible_flows", lambda network: calls.append(1) or feasible_flows(network))
    planning.toolbox(problem)
    assert not calls
    monkeypatch.setattr(operators, "_SWEEPS", 0)
    assert deap_supply.solve(problem, seed=1, generations=1).best.feasible
    assert calls


@pytest.mark.parametrize("factor", [1e-3, 1e5])
def test_the_units_do_not_matter(factor):
    problem = planning.generate(items=2, periods=3, customers=1)
    tables = problem.tables
    for table in tables.values():
        for column in {"quantity", "capacity", "due"} & set(table.columns):
            table[column] *= factor
    result = deap_supply.solve(deap_supply.load(tables), seed=1, generations=3)
    assert result.bound == pytest.approx(deap_supply.solve(problem, "milp").bound, rel=1e-7)
    assert result.gap < 1e-3


def test_huge_capacities_are_solved_or_ask_for_levels():
    def roomy(size):
        lanes = [{"plant": "P", "dc": "D", "capacity": size}]
        return chain(plant_lanes=lanes, retailer_storage=[{"capacity": size}], plant_shipping=[])

    result = deap_supply.solve(roomy(999_999), seed=1)
    assert result.bound == pytest.approx(Equations(roomy(999_999)).optimum(), abs=1e-6)
    assert result.gap < 1e-3
    with pytest.raises(InputError, match="as when a huge capacity stands for no limit"):
        deap_supply.solve(roomy(1e11), "milp")


def test_with_set_up_costs_evolution_comes_near_the_mixed_integer_optimum():
    problem = planning.generate(items=2, periods=3, plants=2, retailers=2, customers=1, room=3)
    toolbox = planning.toolbox(problem)

    def goals(individual):
        values = toolbox.goal_values(individual)
        return values | {"manufacturer": values["manufacturer"] - 100 * len(toolbox.decode(individual).production)}

    toolbox.register("evaluate", lambda individual: (problem.satisfaction(goals(individual)),))
    toolbox.register("improve", toolbox.improve, goals=goals)
    (blind,) = toolbox.evaluate(toolbox.encode(deap_supply.solve(problem, "milp").best.plan))
    found, best = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=30), Equations(problem).optimum(100)
    assert blind < 0.98 * best < found.best.value <= best + 1e-6


def test_without_any_demand_or_limit_there_is_still_a_plan():
    goals = [{"goal": goal, "best": 100, "worst": 0} for goal in ("manufacturer", "dc:D")]
    free = {"plant_lanes": [{"plant": "P", "dc": "D"}], "plant_shipping": [], "retailer_storage": [], "goals": goals}
    for method in ("tuned", "milp"):
        problem = chain(demand=[{"retailer": "R", "customer": "C"}], **free)
        assert deap_supply.solve(problem, method, seed=1).best.value == pytest.approx(1)


def test_a_triangle_is_the_same_in_every_form(tmp_path):
    row = {"retailer": "R", "customer": "C", "period": 1}
    forms = [[16, 20, 36], (16, 20, 36), "[16, 20, 36]"]
    problems = [chain(demand=[row | {"quantity": form}]) for form in forms]
    problems.append(chain(demand=pd.DataFrame([row | {"quantity_low": 16, "quantity": 20, "quantity_high": 36}])))
    for name in ("x.json", "x.xlsx", "folder"):
        problems[0].save(tmp_path / name)
        problems.append(deap_supply.load(tmp_path / name))
    assert all(problem == problems[0] for problem in problems)
    assert json.loads((tmp_path / "x.json").read_text())["demand"][0]["quantity"] == [16, 20, 36]
    assert "period,quantity_low,quantity,quantity_high" in (tmp_path / "folder" / "demand.csv").read_text()
    crisp = [problems[0].replace(feasibility_degree=beta).data.demand.sum() for beta in (0, 0.5, 1)]
    assert crisp == [(16 + 80 + 36) / 6, (18 + 80 + 28) / 6, 20]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"periods": 2, "dc_weight": 0.4}}, "parameter dc_weight: the weights must sum to 1, but"),
        ({"dc_prices": [{"price": [3, 2, 4]}]}, "dc_prices, row 1, column price: the triangle [3, 2, 4] is out of"),
        ({"dc_prices": [{"price": [3, 4]}]}, "dc_prices, row 1, column price: [3, 4] is not a triangle"),
        ({"dc_storage": [{"capacity_low": 3}]}, "dc_storage, row 1, column capacity: the likely value is missing"),
        ({"dc_storage": [{"period": 3}]}, "dc_storage, row 1, column period: 3 is past the last period, 2"),
        ({"dc_storage": [{"period": 0}]}, "dc_storage, row 1, column period: 0 must be at least 1"),
        ({"dc_storage": [{"dc": "P"}]}, "dc_storage, row 1, column dc: unknown dc 'P'"),
        ({"dc_prices": [{"period": 1, "price": 9}]}, "dc_prices: there is no price for A, D, R, period 2"),
        ({"transfer_prices": [{"period": 2, "price": 9}]}, "transfer_prices: there is no price for A, period 1"),
        ({"goals": [{"goal": "dc:X", "best": 1}]}, "unknown goal 'dc:X'; did you mean 'dc:D'?"),
        (
            {"goals": [{"goal": "retailer:R", "best": 40}]},
            "column best: best is 40 and the worst of any plan is 20, but",
        ),
        ({"plant_storage": [], "plant_shipping": []}, "the goal 'manufacturer' has no worst value"),
    ],
)
def test_bad_input_names_its_place(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        chain(**changes).check(plan((1,), (), (), ()))


@pytest.mark.parametrize(
    ("changes", "short", "cause"),
    [
        ({"dc_lanes": [{"dc": "D", "retailer": "R", "capacity": 17}]}, 6, "the lane [D, R] in periods 1 2"),
        ({"plant_lanes": [{"plant": "P", "dc": "D", "capacity": 0}]}, 40, "the lane [P, D] in periods 1 2"),
        ({"plant_shipping": [{"due": 27}]}, 4, "the due date of [A, P, D] in periods 1 2"),
        ({"dc_lanes": [{"dc": "D", "retailer": "R", "period": 2}]}, 10, "the capacity for [A, D, period 1]"),
        ({"dc_lanes": [{"dc": "D", "retailer": "R", "capacity": 0}]}, 40, "no lane reaches R"),
    ],
)
def test_demand_that_cannot_be_met_is_explained(changes, short, cause):
    with pytest.raises(InputError) as error:
        chain(**changes)
    assert f"only {40 - short} of the 40 ordered by the end of period 2, {short} short" in str(error.value)
    assert f"lacks {short} of A at R" in str(error.value)
    assert cause in str(error.value)


@pytest.mark.parametrize("method", ["basic", "paper"])
def test_the_published_methods_end_infeasible_and_say_by_how_much(method):
    result = deap_supply.solve(planning.example(), method, seed=1, generations=10, bound=False)
    assert "no feasible plan found" in str(result)
    assert result.logbook[-1]["violation"] == pytest.approx(sum(each.amount for each in result.best.violations))
    assert "violation" in [axes.get_ylabel() for axes in result.plot("convergence").axes]


def test_the_papers_children_violate_less_than_its_start_more_often_than_plain_ones():
    problem = planning.example()
    toolbox = planning.toolbox(problem, "paper", swarm_steps=0, redraws=20)
    random.seed(1)
    start = toolbox.population(n=40)
    mean = np.mean([published.violation(problem, each) for each in start])

    def above(mutate):
        return sum(published.violation(problem, mutate(toolbox.clone(each))[0]) >= mean for each in start)

    assert above(toolbox.mutate) < above(planning.toolbox(problem, "paper", redraws=1).mutate)


def test_the_swarm_finds_the_least_within_its_bounds():
    random.seed(1)
    start = [Individual([random.uniform(0, 5) for _ in range(3)]) for _ in range(20)]
    flown = particle_swarm(start, lambda genes: float(((np.array(genes) - [1, 2, 9]) ** 2).sum()), 0, 5)
    assert np.median(flown, axis=0) == pytest.approx([1, 2, 5], abs=1e-3)
