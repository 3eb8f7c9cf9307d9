"""The audit on worked examples, and what is refused and why."""

import re

import numpy as np
import pytest

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.models import routing
from deap_supply.models.routing.plots import laid_out


def tables(**changes):
    """A 3-4-5 triangle."""
    return {
        "stops": [
            {"stop": "depot", "x": 0, "y": 0, "earliest": 10, "latest": 60},
            {"stop": "A", "x": 3, "y": 0, "demand": 4, "earliest": 20, "latest": 25, "service_time": 2},
            {"stop": "B", "x": 3, "y": 4, "demand": 5, "latest": 30, "service_time": 1},
        ],
        "vehicles": [
            {"vehicle": "van", "count": 2, "capacity": 8, "fixed_cost": 7},
            {"vehicle": "truck", "capacity": 9, "max_duration": 23, "unit_cost": 2},
        ],
        "service": [{"stop": "B", "vehicle": "truck", "service_time": 6, "wait_time": 3}],
    } | changes


def with_stop(row, **values):
    stops = tables()["stops"]
    stops[row] |= values
    return tables(stops=stops)


def plan(*routes):
    rows = [(number, vehicle, stop) for number, (vehicle, *stops) in enumerate(routes, 1) for stop in stops]
    return {"visits": [dict(zip(("route", "vehicle", "stop"), row, strict=True)) for row in rows]}


def test_a_worked_example():
    audited = routing.Problem(**tables()).check(plan(("truck", "A", "B")))
    assert (audited.value, audited.feasible) == (24, True)  # idling at A is no part of the duration, 12 + 2 + 3 + 6
    visits = audited.tables["visits"]
    assert visits[["arrival", "start", "load"]].to_numpy().tolist() == [[13, 20, 9], [26, 29, 5]]
    assert audited.tables["routes"][["duration", "back"]].to_numpy().tolist() == [[23, 40]]


@pytest.mark.parametrize(
    ("routes", "violations"),
    [
        ([("van", "A", "B")], [("capacity", "route 1 (van)", 1)]),
        ([("truck", "B", "A")], [("time window", "A on route 1", 3)]),
        ([("truck", "A"), ("truck", "B")], [("vehicle count", "truck", 1)]),
        ([("van", "A"), ("van", "A")], [("visited again", "A", 1), ("not visited", "B", 1)]),
        ([("van", "depot", "A", "depot"), ("van", "B")], []),
        ([], [("not visited", "A", 1), ("not visited", "B", 1)]),
    ],
)
def test_each_violation_is_named(routes, violations):
    assert list(routing.Problem(**tables()).check(plan(*routes)).violations) == violations


@pytest.mark.parametrize(("rounding", "length"), [("none", 7.6158), ("nearest", 8), ("truncate", 7.6)])
def test_rounding(rounding, length):
    problem = routing.Problem(parameters={"rounding": rounding}, **with_stop(2, y=7) | {"service": []})
    assert problem.roads.distance[1, 2] == problem.roads.time[2, 1] == pytest.approx(length, abs=1e-4)


TRAVEL = [{"from": "depot", "to": "A", "time": 3}, {"from": "B", "to": "depot", "time": 5, "distance": 50}]


def test_a_missing_direction_takes_the_opposite_ones_values():
    both_ways = [{"from": "A", "to": "B", "time": 4}, {"from": "B", "to": "A", "time": 9}]
    roads = routing.Problem(**tables(travel=TRAVEL + both_ways)).roads
    assert roads.time.tolist() == [[0, 4, 3], [9, 0, 5], [3, 5, 0]]
    assert roads.distance.tolist() == [[0, 4, 3], [9, 0, 50], [3, 50, 0]]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            with_stop(1, demand=9.5),
            r"row 2 \(A\), column demand: no vehicle can serve A: van carries 8, .*truck carries 9",
        ),
        (
            with_stop(2, latest=14),
            r"row 3 \(B\), column latest: .*van can start there at 15 .*truck can start there at 18",
        ),
        (with_stop(1, earliest=58, latest=59), "is back at 63 at the soonest, after the depot closes at 60"),
        (with_stop(1, latest=15), "15 is before the earliest time, 20"),
        (with_stop(1, x=None), r"row 2 \(A\), column x: the value is missing"),
        (tables(service=[], vehicles=[{"vehicle": "van", "capacity": 6}]), "carries 6, which is 3 short of the 9"),
        (tables(service=[], vehicles=[{"vehicle": "van", "max_duration": 10}]), "needs 11 for the round trip"),
        (tables(service=[], vehicles=[{"vehicle": "van", "count": 0}]), "every count is 0"),
        (tables(travel=TRAVEL), "there is no time from 'A' to 'B', or back"),
        (
            with_stop(0, stop="Depott", demand=1) | {"service": []},
            "if it is 'Depott', set the parameter 'depot' to that",
        ),
    ],
)
def test_a_problem_without_a_plan_is_explained(source, message):
    with pytest.raises(InputError, match=message):
        routing.Problem(**source)


def test_a_stop_that_is_reached_in_time_only_past_another_is_not_refused():
    times = {("depot", "A"): 3, ("A", "B"): 1, ("depot", "B"): 25}
    source = tables(travel=[{"from": one, "to": other, "time": time} for (one, other), time in times.items()])
    source |= {"vehicles": [{"vehicle": "van"}], "service": []}
    assert deap_supply.solve(routing.Problem(**source), seed=1).best.plan.routes[0].stops == ["A", "B"]


def test_a_demand_at_the_depot_earns_a_warning():
    with pytest.warns(InputWarning, match="3 is not used, since this row is the depot"):
        routing.Problem(**with_stop(0, demand=3))


def test_a_run_that_ends_infeasible_lists_what_is_wrong_and_exits_1(cli):
    source = with_stop(2, earliest=23, latest=24) | {"vehicles": [{"vehicle": "van"}], "service": []}
    routing.Problem(**source).save("tight.json")
    outcome = cli("solve", "tight.json", "--seed", 1, "--out", "late.png")
    assert outcome.status == 1
    assert re.search(r"time window +B on route 1 +2\n", outcome.out)
    assert "no plan is feasible" in outcome.out


def test_points_are_recovered_from_their_distances():
    points = np.random.default_rng(1).uniform(0, 50, (9, 2))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    found = laid_out(apart)
    assert np.linalg.norm(found[:, None] - found, axis=2) == pytest.approx(apart, abs=1e-6)


@pytest.mark.parametrize(("stops", "types", "windows"), [(1, 1, 1.0), (25, 1, 1.0), (40, 5, 0.0)])
def test_generated_problems_have_a_plan(stops, types, windows):
    for seed in range(3):
        problem = routing.generate(stops, types, windows, seed)
        assert deap_supply.solve(problem, seed=1, generations=0, bound=False).best.feasible
