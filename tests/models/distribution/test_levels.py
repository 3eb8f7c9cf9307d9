"""Networks of two levels, costs at sites, and lanes from coordinates."""

import numpy as np
import pytest

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.models import distribution
from tests.models.distribution.networks import SMALL, plan_of

PLACED = {
    "parameters": {"freight_rate": 2},
    "manufacturers": [{"manufacturer": "M", "x": 0, "y": 0, "unit_cost": 7, "open_cost": 50}],
    "distributors": [
        {"distributor": "D", "x": 3, "y": 4, "unit_cost": 1},
        {"distributor": "E", "x": -30, "y": 40, "open_cost": 5},
    ],
    "consumers": [{"consumer": "A", "x": 3, "y": 5, "demand": 10}, {"consumer": "B", "x": 9, "y": 12, "demand": 1}],
}
ON_GLOBE = {
    "parameters": {"freight_rate": 1},
    "distributors": [{"distributor": "Quito", "latitude": 0, "longitude": -78}],
    "consumers": [{"consumer": "A", "latitude": 0, "longitude": -77, "demand": 1}],
}


def without(tables, *names):
    return {name: table for name, table in tables.items() if name not in names}


@pytest.mark.parametrize(
    ("tables", "cost"),
    [
        (PLACED, 50 + 11 * (7 + 2 * 5 + 1) + 2 * (10 * 1 + 1 * 10)),
        (without(PLACED, "manufacturers"), 11 * 1 + 2 * (10 * 1 + 1 * 10)),
        (without(PLACED, "distributors"), 50 + 11 * 7 + 2 * (10 * 34**0.5 + 1 * 15)),
        (PLACED | {"inbound": [{"unit_cost": 0}]}, 50 + 11 * (7 + 1) + 2 * (10 * 1 + 1 * 10)),
        (ON_GLOBE, 6371.0088 * np.pi / 180),
    ],
)
def test_a_missing_table_has_every_lane_at_the_freight_rate(tables, cost):
    problem = distribution.Problem(**tables)
    for method in ("tuned", "milp"):
        assert deap_supply.solve(problem, method, seed=1).best.value == pytest.approx(cost)
    assert deap_supply.solve(problem, "paper", seed=1, generations=40).best.value == pytest.approx(cost, rel=0.05)


def test_the_costs_at_sites_are_parts_of_their_own():
    plan = plan_of(inbound=[("M", "D", 11)], outbound=[("D", "A", 10), ("D", "B", 1)])
    parts = distribution.Problem(**PLACED).check(plan).cost_parts
    assert (parts["opening"], parts["production"], parts["handling"]) == (50, 77, 11)


def test_derived_lanes_follow_the_rate_and_are_not_stored(tmp_path):
    problem = distribution.Problem(**ON_GLOBE)
    problem.save(tmp_path / "network")
    again = deap_supply.load(tmp_path / "network", freight_rate=3)
    assert not len(again.outbound)
    assert again.lanes["outbound"].unit_cost == pytest.approx(3 * problem.lanes["outbound"].unit_cost)


def test_only_a_network_that_the_first_format_cannot_hold_has_the_second():
    two_levels = without(SMALL, "manufacturers", "inbound", "direct")
    assert [distribution.Problem(**each).to_dict()["format"] for each in (SMALL, two_levels, PLACED)] == [1, 2, 2]


def test_rules_see_derived_lanes_and_distances():
    problem = distribution.Problem(**PLACED).with_rule("toll", "sum(outbound, 100 * distance + unit_cost)")
    plan = plan_of(inbound=[("M", "D", 11)], outbound=[("D", "A", 10), ("D", "B", 1)])
    assert problem.check(plan).cost_parts["toll"] == pytest.approx(102 * (1 + 10))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (without(PLACED, "manufacturers", "distributors"), "nothing can serve these"),
        (without(PLACED, "parameters"), "table 'inbound' is missing.*freight_rate"),
        (without(SMALL, "outbound"), "table 'outbound' is missing"),
        (without(SMALL, "manufacturers", "inbound"), "table direct: these lanes need the table 'manufacturers'"),
        (PLACED | {"consumers": SMALL["consumers"]}, "table consumers: the sites' position is missing"),
        (PLACED | {"manufacturers": [{"manufacturer": "M", "x": 1}]}, r"row 1 \(M\), column y: the cell is blank"),
        (ON_GLOBE | {"consumers": PLACED["consumers"]}, r"position is missing \(latitude and longitude\)"),
        (ON_GLOBE | {"distributors": [ON_GLOBE["distributors"][0] | {"capacity": 0.25}]}, "0.75 short"),
    ],
)
def test_what_is_missing_is_named(tables, message):
    with pytest.raises(InputError, match=message):
        distribution.Problem(**tables)


def test_mistaken_coordinates_and_an_idle_rate_are_named():
    towns = [{"consumer": f"C{at}", "latitude": 52 + at / 7, "longitude": 1.5, "demand": 1} for at in range(5)]
    mill = {"distributor": "Mill", "latitude": 1.2345, "longitude": 52.4321}
    with pytest.warns(InputWarning, match=r"distributors, row 1 \(Mill\).*swapped"):
        distribution.Problem(**ON_GLOBE | {"distributors": [mill], "consumers": towns})
    flat = [{"consumer": row["consumer"], "y": row["latitude"], "x": 1.5432, "demand": 1} for row in towns]
    with pytest.warns(InputWarning, match="look like degrees"):
        distribution.Problem(
            **ON_GLOBE | {"distributors": [{"distributor": "D", "x": 1.2345, "y": 52.4321}], "consumers": flat}
        )
    with pytest.warns(InputWarning, match="freight_rate.*not used"):
        distribution.Problem(**SMALL, parameters={"freight_rate": 1})


def test_the_map_has_each_lane_where_it_lies_in_true_proportions():
    (axes,) = deap_supply.solve(distribution.Problem(**PLACED), "milp").plot("network").axes
    assert [line.tolist() for line in axes.collections[0].get_segments()] == [
        [[0, 0], [3, 4]],
        [[3, 4], [3, 5]],
        [[3, 4], [9, 12]],
    ]
    assert axes.get_aspect() == 1
