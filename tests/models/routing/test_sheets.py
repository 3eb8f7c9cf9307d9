"""The drivers' sheets and their map, on a round that is worked out by hand."""

import pytest

import deap_supply
from deap_supply.models import routing
from deap_supply.models.routing.formats.route_sheets import route_sheets
from deap_supply.report.maps import drawing_of

NAME = "</script><b>Inn"


def round_trip(**van):
    stops = [
        {"stop": "depot", "x": 0, "y": 0, "earliest": "07:00"},
        {"stop": NAME, "x": 30, "y": 0, "earliest": "10:12", "latest": "10:30", "service_time": 10, "demand": 2.5},
        {"stop": "Mill", "x": 30, "y": 40, "demand": 4},
    ]
    return routing.Problem(stops=stops, vehicles=[{"vehicle": "van", "unit_cost": 1.0001} | van])


def sheets(problem, *stops):
    visits = [{"route": 1, "vehicle": "van", "stop": stop} for stop in stops]
    return route_sheets(problem, problem.check({"visits": visits}))


def test_a_sheet_leaves_just_in_time_and_has_clock_times():
    (sheet,) = sheets(round_trip(), NAME, "Mill").sheets
    assert dict(sheet.facts) == {
        "departure": "09:42",
        "end": "11:52",
        "load": "6.5",
        "distance": "120.0",
        "cost": "120.01",
    }
    assert sheet.rows == [
        ["", "depot", "", "", "", "09:42", "", "", "6.5"],
        ["1", NAME, "30.0", "10:12", "10:12", "10:22", "10:12 to 10:30", "2.5", "4"],
        ["2", "Mill", "40.0", "11:02", "11:02", "11:02", "", "4", "0"],
        ["", "depot", "50.0", "11:52", "", "", "", "", ""],
    ]


def test_an_open_route_ends_at_its_last_stop_and_a_broken_one_says_so():
    plan = sheets(round_trip(end="anywhere", max_distance=60), "Mill", NAME)
    assert [row[1] for row in plan.sheets[0].rows] == ["depot", "Mill", NAME]
    assert "distance: route 1 (van), by 30" in plan.sheets[0].warnings


def test_the_map_has_true_proportions_and_north_at_the_top():
    drawing = drawing_of(sheets(round_trip(), NAME, "Mill"))
    inn, mill, depot = drawing.points
    assert (inn[0] - depot[0]) / (inn[1] - mill[1]) == pytest.approx(30 / 40)
    assert drawing.bar == ((inn[0] - depot[0]) / 3, "10")


def test_the_page_keeps_names_as_text_and_needs_no_network(tmp_path):
    deap_supply.solve(round_trip(), seed=1, generations=1, bound=False).save(tmp_path / "round.html")
    page = (tmp_path / "round.html").read_text(encoding="utf-8")
    assert "Route 1: van" in page
    assert NAME not in page
    assert "//" not in page[page.index("<h2>Routes") : page.index("<h2>Plots")]
