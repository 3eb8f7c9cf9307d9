"""Units that differ are converted where that is sure, and periods keep their names."""

from datetime import datetime

import pytest

import deap_supply
from deap_supply import InputError
from deap_supply.tables.periods import in_order
from tests.tables.sheets import as_csv, quietly

ROUND = {
    "stops": "stop,latest (min),service time (min) | depot,600,0 | A,300,15",
    "vehicles": "vehicle | van",
    "travel": "from,to,time (min),distance (km) | depot,A,90,80",
}
NETWORK = {
    "manufacturers": "manufacturer,capacity (t),open cost ($) | M,9,500",
    "consumers": "consumer,demand (t) | C,2",
    "direct": "unit cost ($/t) | 30",
}


@pytest.mark.parametrize(
    ("clean", "changes", "column", "value"),
    [
        (ROUND, {"travel": "from,to,time (hours) | depot,A,1.5"}, "travel.time", 90),
        (ROUND, {"travel": "Origin,Destination,duration_sec | depot,A,5400"}, "travel.time", 90),
        (ROUND, {"travel": "x | 1", "Times in hours": ",depot,A | depot,0,1.5 | A,,0"}, "travel.time", 90),
        (ROUND, {"stops": "stop,latest,Service (h) | depot,10:00,0 | A,05:00,0.25"}, "stops.service_time", 15),
        (ROUND, {"vehicles": "vehicle,Range (miles) | van,100"}, "vehicles.max_distance", 160.9344),
        (ROUND, {"vehicles": "vehicle,Cost per mile | van,1.609344"}, "vehicles.unit_cost", 1),
        (ROUND, {"vehicles": "vehicle,unit cost ($/100 km) | van,45"}, "vehicles.unit_cost", 0.45),
        (ROUND, {"vehicles": "vehicle,Max shift hours | van,8"}, "vehicles.max_shift", 480),
        (NETWORK, {"manufacturers": "manufacturer,Supply (kg) | M,9000"}, "manufacturers.capacity", 9),
        (NETWORK, {"manufacturers": "manufacturer,Supply ('000 t) | M,9"}, "manufacturers.capacity", 9000),
        (NETWORK, {"manufacturers": "manufacturer,Rent (k$/month) | M,9"}, "manufacturers.open_cost", 9000),
        (NETWORK, {"manufacturers": "manufacturer,Fixed cost $M | M,1.5"}, "manufacturers.open_cost", 1.5e6),
        (NETWORK, {"manufacturers": "manufacturer,open cost (M) | M,1.5"}, "manufacturers.open_cost", 1.5e6),
        (NETWORK, {"manufacturers": "manufacturer,Rent in thousands | M,9"}, "manufacturers.open_cost", 9000),
        (NETWORK, {"direct": "unit cost (cents per kg) | 3"}, "direct.unit_cost", 30),
        (
            NETWORK,
            {"manufacturers": "manufacturer,Monthly capacity | M,9", "consumers": "consumer,Annual demand | C,2"},
            "manufacturers.capacity",
            108,
        ),
    ],
)
def test_units_are_converted(tmp_path, clean, changes, column, value):
    sheets = {name: text for name, text in (clean | changes).items() if text != "x | 1"}
    problem, (table, name) = quietly(as_csv(tmp_path, sheets)), column.split(".")
    assert getattr(problem, table).column(name)[-1] == pytest.approx(value, rel=1e-12)
    assert any("multiplied by" in note.why for note in problem.reading)


def test_a_speed_in_miles_follows_latitudes(tmp_path):
    stops = "stop,Lat,Lng | depot,50,8 | A,51,8"
    sheets = {"stops": stops, "vehicles": "vehicle | van", "parameters": "Average speed (mph),50 | detour,1.2"}
    assert deap_supply.load(as_csv(tmp_path, sheets)).parameters.speed == pytest.approx(80.4672)


def test_one_unit_throughout_is_left_as_it_is(tmp_path):
    hours = {name: text.replace("(min)", "(h)") for name, text in ROUND.items()}
    assert deap_supply.load(as_csv(tmp_path, hours)).travel.time.tolist() == [90]


@pytest.mark.parametrize(
    ("clean", "changes", "message"),
    [
        (
            ROUND,
            {"stops": "stop,latest,service time (s) | depot,9,0 | A,5,60"},
            "latest: other columns have minutes and",
        ),
        (NETWORK, {"consumers": "consumer,demand (pallets) | C,2"}, "no conversion is sure"),
        (NETWORK, {"direct": "unit cost (€/t) | 30"}, "no conversion is sure"),
        (NETWORK, {"consumers": "consumer,demand (kg) | C,2", "direct": "unit cost | 3"}, r"unit_cost \(per kg\)"),
        (
            NETWORK,
            {"manufacturers": "manufacturer,Daily capacity | M,9", "consumers": "consumer,Weekly demand | C,2"},
            "no conversion is sure",
        ),
    ],
)
def test_units_that_are_not_sure(tmp_path, clean, changes, message):
    with pytest.raises(InputError, match=message):
        deap_supply.load(as_csv(tmp_path, clean | changes))


@pytest.mark.parametrize(
    ("cells", "count", "names"),
    [
        (["Dec", "Feb", "Jan", "Nov"], None, "Nov Dec Jan Feb"),
        (["October", "December"], 4, "October Nov December Jan"),
        (["Jan-27", "Dec-26"], None, "Dec-26 Jan-27"),
        (["2027-02", "2027-01"], None, "2027-01 2027-02"),
        (["Q4 2026", "2027-Q1"], None, "Q4 2026 2027-Q1"),
        (["Q3", "Q4", "Q1", "Q2"], 4, "Q3 Q4 Q1 Q2"),
        (["W52", "W1", "W51"], None, "W51 W52 W1"),
        (["Week 2"], 3, "Week 1 Week 2 Week 3"),
        (["2026-W53", "2027-W01"], None, "2026-W53 2027-W01"),
        ([2028, 2027], None, "2027 2028"),
        (["Mon", "Tue", "Wed"], None, "Mon Tue Wed"),
        ([datetime(2027, 2, 1), datetime(2027, 1, 1)], None, "Jan 2027 Feb 2027"),
        (["13/01/2027", "06/01/2027"], None, "06/01/2027 13/01/2027"),
        ([1, 2, "3", "Period 4"], 4, ""),
    ],
)
def test_periods_follow_the_calendar(cells, count, names):
    assert " ".join(in_order(cells, count)) == names


PLANNING = {
    "Products": "SKU,Unit cost | Stool,10",
    "Trunk": "Factory,Warehouse,Capacity | Works,Hub,150",
    "Delivery lanes": "Warehouse,Store | Hub,Shop",
    "Forecast": "SKU,Store,Channel,Nov,Dec,Jan | Stool,Shop,Walk-in,100,120,140",
    "Transfer prices": "SKU,Month,Price | Stool,January,16 | Stool,November,14 | Stool,December,15",
    "Plant storage": "Factory,Max stock | Works,50",
    "DC storage": "Warehouse,Max stock,Carrying cost | Hub,50,1",
    "Shop storage": "Store,Space | Shop,0",
    "Wholesale prices": "SKU,Price | Stool,20",
}


def test_results_show_periods_by_their_names(tmp_path):
    problem = deap_supply.load(as_csv(tmp_path / "x", PLANNING))
    assert (problem.demand.period, problem.demand.quantity.tolist()) == ((1, 2, 3), [100, 120, 140])
    assert dict(zip(problem.transfer_prices.period, problem.transfer_prices.price, strict=True)) == {
        1: 14,
        2: 15,
        3: 16,
    }
    result = deap_supply.solve(problem, "milp")
    assert list(result.tables["periods"]["period"]) == ["November", "December", "January"]
    assert result.to_dict()["solutions"][0]["plan"]["deliveries"][-1]["period"] == "January"
    for name in ("r.json", "r.xlsx"):
        result.save(tmp_path / name)
        assert deap_supply.load_result(tmp_path / name).best.plan == result.best.plan
    problem.save(tmp_path / "p.xlsx")
    assert deap_supply.load(tmp_path / "p.xlsx") == problem


def test_a_forecast_needs_no_customers(tmp_path):
    forecast = "SKU,Store,Nov,Dec,Jan,Total | Stool,Shop,100,120,140,360"
    demand = quietly(as_csv(tmp_path, PLANNING | {"Forecast": forecast})).demand
    assert (demand.customer, demand.quantity.tolist()) == (("all",) * 3, [100, 120, 140])


def test_headers_that_are_no_periods_do_not_give_a_demand_of_nothing(tmp_path):
    seasons = {
        "demand": "SKU,Store,Channel,Wet,Dry | Stool,Shop,Walk-in,5,6",
        "Transfer prices": "SKU,Price | Stool,14",
    }
    as_csv(tmp_path, {name: text for name, text in (PLANNING | seasons).items() if name != "Forecast"})
    with pytest.raises(InputError, match='--set "period_names=Wet, Dry"'):
        deap_supply.load(tmp_path)
    assert deap_supply.load(tmp_path, period_names="Wet, Dry").demand.quantity.tolist() == [5, 6]
