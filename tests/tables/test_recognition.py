"""Files in their owners' words give the same problems as files in ours, or an error that says which map would."""

import re
import shlex

import pandas as pd
import pytest

import deap_supply
from deap_supply import InputError
from tests.tables.sheets import as_csv, as_workbook, quietly, unused

PLANTS, SHOPS = "Ash,70 | Bay,50", "Fen,30 | Gar,25 | Hol,35"
MATRIX = ",Fen,Gar,Hol | Ash,2,6,7 | Bay,5,3,8"
LANES = "Ash,Fen,2 | Ash,Gar,6 | Ash,Hol,7 | Bay,Fen,5 | Bay,Gar,3 | Bay,Hol,8"
TEXTBOOK = ",Fen,Gar,Hol,Supply | Ash,2,6,7,70 | Bay,5,3,8,50 | Demand,30,25,35,"
TRANSPORT = {"Sheet1": f"Plant,Capacity | {PLANTS}", "Sheet2": f"Store,Requirement | {SHOPS}", "Sheet3": MATRIX}


@pytest.fixture(params=[as_csv, as_workbook], ids=["csv", "xlsx"])
def write(request, tmp_path):
    return lambda sheets: request.param(tmp_path / "x", sheets)


def network(problem):
    """Whatever the levels are called: each site's capacity or demand, and each lane's cost."""
    sites = {
        name: amount
        for table in problem.sites.values()
        for name, amount in zip(table.names, table.values_of(table.value_columns()[0]), strict=True)
    }
    lanes = {pair: t.unit_cost[row] for t in problem.lanes.values() for row, pair in enumerate(t.key_rows())}
    return sites, lanes


def expected(sites, lanes):
    sites, lanes = ([row.split(",") for row in text.split(" | ")] for text in (sites, lanes))
    return {name: float(amount) for name, amount in sites}, {(a, b): float(cost) for a, b, cost in lanes}


TWO_LEVELS = {
    "the trade's words": TRANSPORT,
    "warehouses that have a demand": TRANSPORT | {"Sheet2": f"Warehouse,Demand | {SHOPS}"},
    "words that we do not know": {"a": f"Kiln,Supply | {PLANTS}", "b": f"Kiosk,Weekly need | {SHOPS}", "c": MATRIX},
    "values that titles name": {"Supply": f"Name,Tons | {PLANTS}", "Demand": f"City,Tons | {SHOPS}", "Freight": MATRIX},
    "a list of lanes": TRANSPORT | {"Sheet3": f"Origin,Destination,Shipping cost per unit | {LANES}"},
    "lanes under any headers": TRANSPORT | {"Sheet3": f"A,B,Rate | {LANES}"},
    "a turned matrix": TRANSPORT | {"Sheet3": ",Ash,Bay | Fen,2,5 | Gar,6,3 | Hol,7,8"},
    "demand along a row": TRANSPORT | {"Sheet2": "Customer,Fen,Gar,Hol | Demand,30,25,35"},
    "the textbook": {"Model": f"Cost per pallet |  | {TEXTBOOK}"},
    "the textbook, turned": {
        "x": "To \\ From,Ash,Bay,Required | Fen,2,5,30 | Gar,6,3,25 | Hol,7,8,35 | Available,70,50,"
    },
    "the textbook, margins first": {"x": ",Capacity,Fen,Gar,Hol | Demand,,30,25,35 | Ash,70,2,6,7 | Bay,50,5,3,8"},
    "the textbook, with gaps": {"x": ",Fen,Gar,Hol,,Supply | Ash,2,6,7,,70 | Bay,5,3,8,,50 |  | Demand,30,25,35,,120"},
    "the textbook, under a heading": {"x": f",,Destination | {TEXTBOOK}"},
    "one margin": {"x": "Plant,Fen,Gar,Hol,Max supply | Ash,2,6,7,70 | Bay,5,3,8,50", "y": f"Shop,Orders | {SHOPS}"},
    "tables one below another": {
        "Data": f"Network 2027 |  | Plants | Name,Capacity | {PLANTS} |  | Customers | Name,Demand | {SHOPS} |  | "
        f"Unit costs | {MATRIX}"
    },
    "the same without titles": {"Data": f"Plant,Capacity | {PLANTS} |  | Market,Demand | {SHOPS} |  | {MATRIX}"},
    "tables side by side": {
        "Data": "Plant,Capacity,,Store,Demand,,,Fen,Gar,Hol | Ash,70,,Fen,30,,Ash,2,6,7 | Bay,50,,Gar,25,,Bay,5,3,8 | "
        ",,,Hol,35"
    },
    "beside and below": {
        "Data": f"Plants,,,Stores | Name,Capacity,,Name,Demand | Ash,70,,Fen,30 | Bay,50,,Gar,25 | "
        f",,,Hol,35 |  | {MATRIX}"
    },
    "all sites in one table": {
        "Nodes": "Site,Type,Capacity,Demand | Ash,Plant,70, | Bay,Plant,50, | Fen,Store,,30 | "
        "Gar,Store,,25 | Hol,Store,,35",
        "Arcs": f"From,To,Cost | {LANES}",
    },
}


@pytest.mark.parametrize("form", TWO_LEVELS)
def test_a_transport_problem_in_any_form(write, form):
    problem = deap_supply.load(write(TWO_LEVELS[form]))
    assert network(problem) == expected(f"{PLANTS} | {SHOPS}", LANES)
    assert unused(problem) == []


def test_numbered_sites_are_told_apart_by_the_margins(write):
    problem = deap_supply.load(write({"x": ",1,2,Demand | 1,2,5,30 | 2,6,3,25 | Supply,70,50,"}))
    assert network(problem)[1] == {("1", "1"): 2, ("1", "2"): 6, ("2", "1"): 5, ("2", "2"): 3}
    assert problem.consumers.demand.tolist() == [30, 25]


ALL_LANES = "Ash,Mid,1 | Bay,Mid,2 | Mid,Fen,3 | Mid,Gar,4 | Mid,Hol,5 | Ash,Hol,9"
SITES = {"Factories": f"Factory,Supply | {PLANTS}", "Customers": f"Customer,Demand | {SHOPS}"}
THREE_LEVELS = {
    "one list": SITES | {"DCs": "DC,Throughput | Mid,inf", "Lanes": f"From,To,Cost | {ALL_LANES}"},
    "a level that only lanes name": SITES | {"Lanes": f"From,To,Cost | {ALL_LANES}"},
    "one matrix": SITES
    | {"Hubs": "Hub,Limit | Mid,inf", "Rates": ",Mid,Fen,Gar,Hol | Ash,1,-,-,9 | Bay,2,,, | Mid,0,3,4,5"},
    "levels that only their lanes tell": {
        "a": "Name,Capacity | Mid,inf",
        "b": f"Name,Capacity | {PLANTS}",
        "c": f"Name,Demand | {SHOPS}",
        "d": f"Source,Target,Cost | {ALL_LANES}",
    },
    "suppliers and plants": {
        "Suppliers": f"Supplier,Supply | {PLANTS}",
        "Plants": "Plant,Capacity | Mid,inf",
        "Markets": f"Market,Demand | {SHOPS}",
        "Leg 1": "Supplier,Plant,Cost | Ash,Mid,1 | Bay,Mid,2",
        "Leg 2": "Plant,Market,Cost | Mid,Fen,3 | Mid,Gar,4 | Mid,Hol,5",
        "Leg 3": "Supplier,Market,Cost | Ash,Hol,9",
    },
}


@pytest.mark.parametrize("form", THREE_LEVELS)
def test_three_levels_in_any_form(write, form):
    problem = deap_supply.load(write(THREE_LEVELS[form]))
    assert network(problem) == expected(f"{PLANTS} | Mid,inf | {SHOPS}", ALL_LANES)
    assert (problem.distributors.names, len(problem.direct)) == (("Mid",), 1)


def test_further_sheets_add_columns_and_old_ones_do_not(write):
    more = {
        "Rents": "Plant,Fixed cost (k$) | Bay,4 | Ash,9",
        "Fixed charges": MATRIX,
        "Old costs": MATRIX,
        "Miles": MATRIX,
    }
    problem = quietly(write(TRANSPORT | more))
    assert problem.manufacturers.open_cost[problem.manufacturers.rows_of(["Ash", "Bay"])].tolist() == [9000, 4000]
    assert problem.direct.fixed_cost.tolist() == problem.direct.unit_cost.tolist() == [2, 6, 7, 5, 3, 8]
    assert unused(problem) == ["table 'miles'", "table 'old_costs'"]


def test_a_workbook_for_each_table(tmp_path):
    (folder := tmp_path / "x").mkdir()
    as_csv(folder, {"plants": TRANSPORT["Sheet1"]})
    as_workbook(folder / "stores", {"Sheet1": TRANSPORT["Sheet2"]})
    as_workbook(folder / "rates", {"Sheet1": MATRIX})
    problem = deap_supply.load(folder)
    problem.save(folder / "ours.xlsx")
    assert network(problem) == network(deap_supply.load(folder)) == expected(f"{PLANTS} | {SHOPS}", LANES)


def test_one_csv_file_may_hold_it_all(tmp_path):
    as_csv(tmp_path, {"all": TEXTBOOK, "stores": TRANSPORT["Sheet2"]})
    assert network(deap_supply.load(tmp_path / "all.csv")) == expected(f"{PLANTS} | {SHOPS}", LANES)
    with pytest.raises(InputError, match="give the folder"):
        deap_supply.load(tmp_path / "stores.csv")


STOPS = "Yard,0,0,0 | Ash,30,0,400 | Bay,30,40,350"
VANS = {"Fleet": "Truck,Number available,Payload (kg) | van,3,800"}
ROUNDS = {
    "the trade's words": VANS | {"Orders": f"Customer,X,Y,Weight (kg) | {STOPS}"},
    "a code beside the name": VANS
    | {"Sheet1": "Customer name,No.,XCOORD.,YCOORD.,Order size | Yard,1,0,0,0 | Ash,2,30,0,400 | Bay,3,30,40,350"},
    "tonnes": VANS | {"Stops": f"Name,x,y,weight_kg | {STOPS}", "Fleet": "Vehicle type,Qty,Max load t | van,3,0.8"},
    "a load that its unit tells": {"Vans": "Number,Capacity (kegs) | 3,800", "Pubs": f"Name,X,Y,Kegs | {STOPS}"},
    "a table of depots": VANS
    | {"Depot": "Name,X,Y | Yard,0,0", "Customers": "Name,X,Y,Demand | Ash,30,0,400 | Bay,30,40,350"},
    "vehicles among the settings": {
        "Customers": f"Name,X,Y,Demand | {STOPS}",
        "Settings": "Depot,Yard | Number of vehicles,3 | Vehicle capacity,800",
    },
    "all on one sheet": {"Round": f"Vehicles,3 | Truck capacity,800 |  | Location,X,Y,Pallets | {STOPS}"},
}


@pytest.mark.parametrize("form", ROUNDS)
def test_a_round_in_any_form(write, form):
    problem = deap_supply.load(write(ROUNDS[form]))
    stops, vehicles = problem.stops, problem.vehicles
    assert (problem.parameters.depot, stops.stop) == ("Yard", ("Yard", "Ash", "Bay"))
    assert [stops.x.tolist(), stops.y.tolist(), stops.demand.tolist()] == [[0, 30, 30], [0, 0, 40], [0, 400, 350]]
    assert (vehicles.count.tolist(), vehicles.capacity.tolist()) == ([3], [800])


def test_windows_places_and_matrices_of_a_round(write):
    sheets = VANS | {
        "Jobs": "Job,Kind,Town,Kg,Time window,Unloading (min) | Home,,Ely,0,06:00-18:00,0 | "
        "j1,,Ash,5,08:00 - 09:30,10 | j2,,Ash,6,,15",
        "Distances (miles)": ",Ely,Ash | Ely,0,12 | Ash,12,0",
        "Drive times": "Hours,Ely,Ash | Ely,0,0.5 | Ash,0.25,0",
    }
    problem = quietly(write(sheets))
    assert (problem.parameters.depot, problem.stops.place_) == ("Home", ("Ely", "Ash", "Ash"))
    assert (problem.stops.latest[:2].tolist(), problem.stops.service_time.tolist()) == ([1080, 570], [0, 10, 15])
    assert (problem.travel.time.tolist(), problem.travel.distance.tolist()) == ([30, 15], [12, 12])


def test_a_type_marks_the_depot_and_a_unit_the_volume(write):
    stops = "ID,Type,x,y,Load (kg),Load (m3) | 10,store,1,1,5,2 | 11,depot,0,0,0,0 | 12,store,2,2,6,3"
    problem = quietly(write({"Sites": stops, "Vans": "Van,Capacity (kg),Capacity (m3) | a,20,9"}))
    assert (problem.parameters.depot, problem.stops.volume.tolist()) == ("11", [2, 0, 3])
    assert (problem.vehicles.capacity.tolist(), problem.vehicles.volume.tolist()) == ([20], [9])


def test_a_capacity_limits_the_only_load_that_there_is(write):
    sheets = {"stops": "stop,x,y,Volume (m3) | depot,0,0,0 | A,1,1,4", "vehicles": "vehicle,Capacity (m3) | van,9"}
    assert deap_supply.load(write(sheets)).vehicles.volume.tolist() == [9]


TWO_LOADS = VANS | {"Orders": "Customer,X,Y,Weight,Load | depot,0,0,0,0 | Ash,3,0,400,2"}
DOUBTS = {
    "two columns": (TWO_LOADS, "'Weight' and 'Load' may each be 'demand'"),
    "two matrices": (TRANSPORT | {"Sheet3": "x", "Road rates": MATRIX, "Rail rates": MATRIX}, "both may be direct"),
    "two lists": (TRANSPORT | {"Sheet4": f"Store,Requirement | {SHOPS}"}, "both may be consumers"),
    "a column that we do not know": (TRANSPORT | {"Sheet2": f"Store,Bedarf | {SHOPS}"}, "'demand' is missing"),
    "a name": (TRANSPORT | {"Sheet3": MATRIX.replace("Fen", "Fenn")}, "unknown consumer 'Fenn'; did you mean 'Fen'"),
    "a name's case": (TRANSPORT | {"Sheet3": MATRIX.replace("Ash", "ASH")}, "'ASH'; did you mean 'Ash'"),
    "a name in a second list": (TRANSPORT | {"Rents": "Plant,Rent | Bay,4 | Ashe,9"}, "'Ashe' is not in"),
    "a load in other words": (VANS | {"Orders": f"Customer,X,Y,Kegs | {STOPS}"}, "no column here is the demand"),
    "tons": (VANS | {"Orders": f"Customer,X,Y,Weight (tons) | {STOPS.replace('00', '').replace('350', '1')}"}, "sure"),
}


@pytest.mark.parametrize("form", DOUBTS)
def test_a_doubt_is_an_error_whose_map_settles_it(cli, write, form):
    sheets, message = DOUBTS[form]
    refused = cli("convert", path := write(sheets), "out.json")
    assert (refused.status, message in refused.err) == (2, True), refused.err
    settled = cli("convert", path, "out.json", *shlex.split(re.search('--map ".*?"', refused.err)[0]))
    assert settled.status == 0, settled.err


def test_names_that_all_differ_are_listed(write):
    with pytest.raises(InputError) as caught:
        deap_supply.load(write(TRANSPORT | {"Sheet3": "x", "Costs": MATRIX.replace("Fen,Gar,Hol", "Pye,Quy,Rye")}))
    assert re.findall(r"unknown consumer '(\w+)'", str(caught.value)) == ["Pye", "Quy", "Rye"]


def test_the_map_may_be_a_keyword_or_a_sheet(write, tmp_path):
    names = {"Weight": None, "Orders.Load": "demand (kg)", "Fleet": "vehicles"}
    problem = deap_supply.load(write(TWO_LOADS), names=names, strict=True)
    assert (problem.stops.demand.tolist(), unused(problem)) == ([0, 2], ["column 'Weight'"])
    assert deap_supply.load(write(TWO_LOADS | {"Names": "Theirs,Ours | Weight, | Load,demand"})) == problem


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"Wieght": "demand", "Load": ""}, "unknown sheet, column or parameter 'Wieght'; did you mean 'Weight'"),
        ({"Weight": "demnad"}, "'demnad'; did you mean 'demand'"),
        ({"Weight": "count", "Load": "demand"}, "'Weight' is not in a table that can have 'count'"),
    ],
)
def test_a_map_that_has_no_effect_is_an_error(tmp_path, names, message):
    with pytest.raises(InputError, match=message):
        deap_supply.load(as_csv(tmp_path, TWO_LOADS), names=names, model="routing")


@pytest.mark.parametrize("name", ["y.json", "y.xlsx", "y"])
def test_what_was_left_unused_stays_so_when_saved(tmp_path, name):
    sheets = TRANSPORT | {
        "Sheet1": "Plant,Supply,Rent | Ash,70,9 | Bay,50,4",
        "Tolls": "Plant,Overhead | Ash,1 | Bay,2",
    }
    problem = deap_supply.load(as_csv(tmp_path / "x", sheets), names={"Supply": "", "Rent": "", "Tolls": ""})
    problem.save(tmp_path / name)
    assert quietly(tmp_path / name) == quietly(problem.tables) == problem.replace() == problem
    assert problem.manufacturers.open_cost.tolist() == [0, 0]


def test_a_column_that_a_rule_names_stays_the_users_own(tmp_path):
    (as_csv(tmp_path, TWO_LOADS) / "rules.csv").write_text('Name,Formula\nlight,"sum(visits, stop.weight) <= 900"')
    stops = deap_supply.load(tmp_path).stops
    assert (stops.weight.tolist(), stops.demand.tolist()) == ([0, 400], [0, 2])


NOTED = TRANSPORT | {"Sheet1": "Plant,Capacity,Spare capacity | Ash,70,1 | Bay,50,2"}


def test_inspect_shows_the_reading_and_what_is_missing(cli, tmp_path):
    shown = cli("inspect", as_csv(tmp_path / "x", NOTED))
    assert re.search(r"Sheet2.csv +column 'Requirement' +consumers.demand +a word for it", shown.out)
    assert re.search(r"Not used\n.*\nSheet1.csv +column 'Spare capacity'", shown.out)
    assert (shown.status, cli("inspect", "x", "--strict").status) == (0, 2)
    lacking = cli("inspect", as_csv(tmp_path / "y", {"Jobs": "Job,X,Y,Ready time,Unloading | a,1,2,3,4"}), "--json")
    assert (lacking.status, lacking.json["model"]) == (2, "routing")
    assert "table 'vehicles' is missing" in lacking.json["faults"][0]


def test_every_result_says_what_was_read_as_what(cli, tmp_path):
    as_csv(tmp_path / "x", NOTED | {"Sheet2": f"Store,Bedarf | {SHOPS}"})
    outputs = [word for name in ("r.json", "r.xlsx", "r.html") for word in ("--out", name)]
    out = cli("solve", "x", "--method", "milp", "--map", "Bedarf=demand", *outputs).out
    again = [quietly_loaded(name) for name in ("r.json", "r.xlsx")]
    texts = [out, *((tmp_path / name).read_text() for name in ("r.json", "r.html")), *map(repr, again)]
    assert all("Spare capacity" in text and "Bedarf" in text and str(tmp_path) not in text for text in texts)
    assert "column 'Spare capacity'" in set(pd.read_excel("r.xlsx", "reading")["found"])
    assert "--map Bedarf=demand" in texts[2]


def quietly_loaded(path):
    with pytest.warns(deap_supply.InputWarning, match="Spare capacity"):
        return deap_supply.load_result(path)
