"""The numbers in the paper, and the optima that an independent implementation found."""

import pytest

import deap_supply
from deap_supply.models import lot_sizing
from deap_supply.models.lot_sizing.genome import paper_ranges

# Q, m, q1, q2, q3 and the total cost.
TABLE_2 = [
    (735, 16, 153, 67, 178, 970684.231),
    (647, 17, 130, 68, 176, 970891.425),
    (734, 14, 163, 96, 168, 970950.918),
    (721, 14, 250, 73, 174, 971351.197),
    (721, 19, 148, 59, 153, 970897.731),
    (719, 14, 160, 80, 198, 970679.888),
    (716, 15, 156, 74, 184, 970655.777),
    (730, 15, 150, 73, 180, 970668.264),
    (722, 15, 155, 73, 186, 970654.412),
]
TABLE_3 = [
    (717, 18, 115, 75, 138, 970362.547),
    (731, 18, 114, 69, 138, 970360.900),
    (903, 17, 115, 76, 138, 970744.443),
    (748, 21, 115, 58, 138, 970404.509),
    (724, 18, 115, 75, 138, 970360.749),
    (732, 18, 115, 75, 138, 970360.272),
    (730, 18, 115, 75, 138, 970360.236),
    (732, 18, 115, 68, 138, 970343.983),
    (729, 19, 115, 68, 138, 970327.227),
]
OPTIMA = [
    ("uncapacitated", {}, 970699.325, (730, 15, 156, 74, 185)),
    ("capacitated", {}, 970204.822, (730, 19, 121, 61, 143)),
    ("uncapacitated", {"round_trips": True}, 970653.045, (730, 15, 155, 74, 185)),
    ("capacitated", {"round_trips": True}, 970174.053, (730, 19, 121, 61, 143)),
    ("uncapacitated", {"synchronized": True}, 971314.775, (900, 13)),
    ("capacitated", {"synchronized": True}, 970864.613, (904, 17)),
]


def plan(batch_size, shipments, *quantities):
    deliveries = [{"vendor": f"V{number}", "quantity": quantity} for number, quantity in enumerate(quantities, 1)]
    return {"parameters": {"batch_size": batch_size, "shipments": shipments}, "deliveries": deliveries}


@pytest.mark.parametrize(
    ("name", "row"), [("uncapacitated", row) for row in TABLE_2] + [("capacitated", row) for row in TABLE_3]
)
def test_tables_2_and_3(name, row):
    problem = lot_sizing.example(name).replace(round_trips=True)
    audited, toolbox = problem.check(plan(*row[:-1])), lot_sizing.toolbox(problem, "paper")
    assert audited.feasible
    assert audited.value == pytest.approx(row[-1], abs=1e-3)
    assert toolbox.evaluate(toolbox.encode(audited.plan)) == pytest.approx((row[-1],), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "decisions", "cost"), [("uncapacitated", (902, 13), 971314.93), ("capacitated", (903, 17), 970869.78)]
)
def test_the_synchronized_plans_of_table_4(name, decisions, cost):
    audited = lot_sizing.example(name).replace(synchronized=True).check(plan(*decisions))
    assert audited.feasible
    assert audited.value == pytest.approx(cost, abs=0.005)
    assert audited.details["deliveries"]["cycle_days"] == pytest.approx([365 * decisions[0] / 5000] * 3)


@pytest.mark.parametrize("method", ["tuned", "milp"])
@pytest.mark.parametrize(("name", "parameters", "cost", "decisions"), OPTIMA)
def test_the_optima_are_found_and_proved(method, name, parameters, cost, decisions):
    result = deap_supply.solve(lot_sizing.example(name).replace(**parameters), method, seed=1)
    best = result.best.plan
    assert (best.batch_size, best.shipments, *best.quantities.values())[: len(decisions)] == decisions
    assert (result.best.value, result.bound) == pytest.approx((cost, cost), abs=1e-3)
    assert result.optimal


def test_the_lagrange_box_is_the_papers_and_cuts_off_the_optimum():
    problem = lot_sizing.example().replace(round_trips=True)
    assert paper_ranges(problem)[1][2:] == [115, 77, 138]
    result = deap_supply.solve(problem, "paper", seed=1)
    assert len(result.logbook) == 201
    assert 970327.206 < result.best.value < 970500
    assert result.gap == pytest.approx((result.best.value - 970174.053) / (result.best.value - 920250), rel=1e-4)
    assert result.better.value == pytest.approx(970174.053, abs=1e-3)


@pytest.mark.parametrize(
    ("decisions", "violations"),
    [
        ((730, 19, 122, 61, 143), [("truck capacity", "truck", 14)]),
        ((730.5, 301, 1, 1, 1), [("whole number", "batch_size", 0.5), ("max shipments", "shipments", 1)]),
        ((730, 19, 100.25, -3), [("whole number", "V1", 0.25), ("at least 1", "V2", 4), ("at least 1", "V3", 1)]),
        ((0, 0, 1, 1, 1), [("at least 1", "batch_size", 1), ("at least 1", "shipments", 1)]),
    ],
)
def test_the_audit_names_each_violation(decisions, violations):
    audited = lot_sizing.example().check(plan(*decisions))
    assert list(audited.violations) == violations
    assert "NO" in str(audited)
    assert (audited.to_dict()["objectives"]["total_cost"] is None) == (min(decisions) <= 0)


def test_synchronized_deliveries_must_follow_from_the_batch():
    audited = lot_sizing.example().replace(synchronized=True).check(plan(850, 17, 100, 50, 140))
    assert list(audited.violations) == [("synchronized", "V3", 10)]


@pytest.mark.parametrize(("units", "trips"), [(12_000, 3), (12_001, 2), (90_000, 1)])
def test_half_a_trip_rounds_up_and_there_is_at_least_one(units, trips):
    problem = lot_sizing.example().replace(round_trips=True, truck_capacity=1e7)
    audited, toolbox = problem.check(plan(730, 1, units - 2, 1, 1)), lot_sizing.toolbox(problem)
    assert audited.cost_parts["trips"] == 100 * trips
    assert toolbox.evaluate(toolbox.encode(audited.plan)) == pytest.approx((audited.value,), rel=1e-13)


def test_deliveries_are_matched_by_name():
    shuffled = plan(730, 19, 121, 61, 143)
    shuffled["deliveries"].reverse()
    assert lot_sizing.example().check(shuffled).value == pytest.approx(970204.822, abs=1e-3)
