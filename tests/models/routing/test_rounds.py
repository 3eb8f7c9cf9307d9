"""Real rounds on worked examples, and verdicts that do not depend on where a clock or an axis starts."""

from math import radians

import pytest
from hypothesis import given
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.models import inventory_routing, routing
from deap_supply.models.routing import operators
from tests.models.routing.test_model import plan, tables, with_stop


def solved(**source):
    return deap_supply.solve(routing.Problem(**source), seed=1, bound=False, stall=3)


def with_vans(**values):
    return tables(service=[], vehicles=[{"vehicle": "van", "count": 2} | values])


@given(
    st.sampled_from([0, 46_455.25, 1_804_579_200]), st.sampled_from([1, 60, 1 / 1440]), st.sampled_from([0, 0.05, 25])
)
def test_lateness_does_not_depend_on_where_the_clock_starts(origin, minute, late):
    def window(opens, closes):
        return {"earliest": origin + opens * minute, "latest": origin + closes * minute}

    stops = [{"stop": "depot"} | window(0, 600), {"stop": "A", "service_time": 10.1 * minute} | window(0, 15.3)]
    stops.append({"stop": "B"} | window(0, 45.6 - late))
    times = {("depot", "A"): 15.3, ("depot", "B"): 15, ("A", "B"): 20.2}
    travel = [{"from": one, "to": other, "time": time * minute} for (one, other), time in times.items()]
    problem = routing.Problem(stops=stops, travel=travel, vehicles=[{"vehicle": "van"}])
    audited, toolbox = problem.check(plan(("van", "A", "B"))), routing.toolbox(problem)
    score = toolbox.evaluate(operators.encode(problem, audited.plan))
    found = sum(each.amount for each in audited.violations), getattr(score, "violation", 0)
    assert found == pytest.approx([late * minute] * 2, rel=0.01, abs=1e-14 * origin)
    assert deap_supply.solve(problem, seed=1, bound=False, stall=1).best.feasible == (not late)


def test_a_stop_out_of_reach_is_explained_in_epoch_seconds():
    stops = [{"stop": "depot", "x": 0, "y": 0, "earliest": 1_804_579_200}]
    stops.append({"stop": "A", "x": 900, "y": 0, "latest": 1_804_580_000})
    with pytest.raises(InputError, match="at 1,804,580,100 at the soonest, after its latest time of 1,804,580,000"):
        routing.Problem(stops=stops, vehicles=[{"vehicle": "van"}])


@pytest.mark.parametrize("origin", [0, 6_500_000, 123_456_789])
def test_rounding_does_not_depend_on_where_an_axis_starts(origin):
    stops = [{"stop": str(tenths), "x": origin + 0.1 * tenths, "y": 0} for tenths in range(20)]
    parameters = {"depot": "0", "rounding": "truncate"}
    roads = routing.Problem(stops=stops, vehicles=[{"vehicle": "van"}], parameters=parameters).roads
    assert roads.distance[-1, :-1].tolist() == [tenths / 10 for tenths in range(1, 20)]


GLOBE = [{"stop": "depot", "latitude": 59, "longitude": 15}, {"stop": "A", "latitude": 60, "longitude": 15}]


def test_latitudes_give_kilometres_and_minutes():
    result = solved(stops=GLOBE, vehicles=[{"vehicle": "van"}], parameters={"speed": 50, "detour": 1.3})
    kilometres = 2 * 1.3 * 6371.0088 * radians(1)
    assert result.tables["routes"][["distance", "duration"]].iloc[0].tolist() == pytest.approx(
        [kilometres, kilometres * 1.2]
    )


def test_a_route_leaves_as_late_as_helps():
    source = with_vans(max_shift=20)
    source["stops"][2] |= {"earliest": 33, "latest": 40}
    audited = routing.Problem(**source).check(plan(("van", "A", "B")))
    assert audited.tables["routes"][["departure", "back", "shift"]].iloc[0].tolist() == [22, 39, 17]
    assert (audited.details["visits"]["start"], audited.details["visits"]["scheduled"]) == ([20, 33], [25, 33])
    source["vehicles"][0]["max_shift"] = 16
    assert routing.Problem(**source).check(audited.plan).violations == (("shift", "route 1 (van)", 1),)


def test_a_departure_delays_no_start_that_a_rule_charges_for():
    source = with_vans()
    source["stops"][2] |= {"earliest": 33, "latest": 40}
    problem = routing.Problem(**source).with_rule("soon", "sum(visits, start)")
    details = problem.check(plan(("van", "A", "B"))).details
    assert (details["routes"]["departure"], details["visits"]["scheduled"]) == ([17], [20, 33])


@pytest.mark.parametrize(("end", "cost"), [(None, 12), ("anywhere", 7), ("B", 7)])
def test_a_route_may_end_elsewhere(end, cost):
    source = with_vans(end=end)
    source["stops"][2] |= {"demand": 0, "service_time": 0}
    result = solved(**source)
    assert (result.best.value, result.best.feasible) == (cost, True)
    assert result.plot("map").axes and result.plot("timeline").axes


def test_another_depot_on_a_route_is_a_violation():
    source = tables(service=[], vehicles=[{"vehicle": "van"}, {"vehicle": "bike", "depot": "yard"}])
    source["stops"].append({"stop": "yard", "x": 3, "y": 2})
    problem = routing.Problem(**source)
    assert problem.check(plan(("bike", "yard", "A", "yard"), ("van", "B"))).feasible
    assert problem.check(plan(("van", "yard", "A", "B"))).violations == (("depot only at the ends", "route 1", 1),)


def test_every_stop_may_be_skipped(tmp_path):
    source = with_vans()
    for stop in source["stops"][1:]:
        stop["skip_cost"] = 2
    result = solved(**source)
    assert (result.best.value, result.tables["skipped"]["stop"].tolist()) == (4, ["A", "B"])
    for name in ("a.sol", "a.json", "a.xlsx", "a.html"):
        result.save(tmp_path / name)
        assert name == "a.html" or result.problem.check(tmp_path / name).value == 4


def test_orders_share_a_place_of_a_table_that_has_more(tmp_path):
    lengths = {("Yard", "Fenby"): 20, ("Yard", "Garth"): 30, ("Fenby", "Garth"): 15, ("Holme", "Yard"): 1}
    result = solved(
        parameters={"depot": "Yard", "speed": 30},
        stops=[{"stop": order, "place": place} for order, place in (("o1", "Fenby"), ("o2", "Garth"), ("o3", "Fenby"))],
        vehicles=[{"vehicle": "van"}],
        travel=[{"from": one, "to": other, "distance": length} for (one, other), length in lengths.items()],
    )
    assert (result.best.value, result.tables["routes"]["duration"][0]) == (65, 130)
    result.problem.save(tmp_path / "a.xlsx")
    assert deap_supply.load(tmp_path / "a.xlsx") == result.problem


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"stops": GLOBE, "vehicles": [{"vehicle": "van", "max_shift": 480}]}, "set the parameter 'speed'"),
        (tables(travel=[{"from": "A", "to": "B", "distance": 3}]), "a distance and the parameter 'speed'"),
        (with_vans(depot="Depot"), "column depot: the depot 'Depot' has no row"),
        (with_vans(max_distance=9), "needs 10 for the round trip, more than its max_distance of 9"),
        (
            with_stop(1, volume=3) | {"service": [], "vehicles": [{"vehicle": "van", "volume": 2}]},
            "a volume of 2, less",
        ),
        (tables(service=[{"stop": "A", "allowed": False}]), "van is not allowed there; truck is not allowed there"),
    ],
)
def test_a_round_without_a_plan_is_explained(source, message):
    with pytest.raises(InputError, match=message):
        routing.Problem(**source)


@pytest.mark.parametrize(
    ("axes", "last", "message"),
    [(("y", "x"), (59.1, 15.3), "look like degrees"), (("latitude", "longitude"), (15.3, 59.1), r"\(C\).*swapped")],
)
def test_doubtful_coordinates_are_named(axes, last, message):
    points = {"depot": (59.3, 15.2), "A": (59.75, 15.25), "B": (59.32, 16.3), "C": last}
    stops = [{"stop": name, **dict(zip(axes, point, strict=True))} for name, point in points.items()]
    with pytest.warns(InputWarning, match=message):
        routing.Problem(stops=stops, vehicles=[{"vehicle": "van"}])


def test_inventory_routing_takes_open_routes_and_limits():
    problem = inventory_routing.generate(8, seed=1)
    vehicles = problem.tables["vehicles"].assign(end="anywhere", max_distance=70, count=8)
    result = deap_supply.solve(problem.replace(vehicles=vehicles), seed=1, population=8, generations=3)
    assert all(solution.feasible for solution in result.solutions)
    assert result.tables["routes"]["distance"].max() <= 70
    assert set(result.tables["routes"]["end"]) == {"anywhere"}


def test_the_milp_may_skip_every_stop():
    stops = [{"stop": "depot", "x": 0, "y": 0}, {"stop": "A", "x": 3, "y": 4, "skip_cost": 2}]
    result = deap_supply.solve(routing.Problem(stops=stops, vehicles=[{"vehicle": "van"}]), "milp")
    assert (result.best.value, result.bound) == (2, 2)
