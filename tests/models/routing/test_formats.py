"""VRPLIB, Solomon and .sol files."""

import numpy as np
import pytest
import vrplib

import deap_supply
from deap_supply import InputError, InputWarning

VRP = """NAME : three
COMMENT : no EOF here
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 8
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
3 3 4.5
2 3 0
DEMAND_SECTION
1 0
2 4
3 5
TIME_WINDOW_SECTION
1 0 60
2 20 25
3 0 30
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """three

VEHICLE
NUMBER     CAPACITY
  2         8

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0    0     0     0     60     0
    1      3    0     4    20     25     2
    2      3  4.5     5     0     30     2
"""
MIXED = VRP.replace("CAPACITY : 8\n", "").replace("VEHICLES : 2", "VEHICLES : 3")
MIXED = MIXED.replace(
    "DEPOT_S", "CAPACITY_SECTION\n1 5\n2 5\n3 9\nVEHICLES_FIXED_COST_SECTION\n1 70\n2 70\n3 100\nDEPOT_S"
)


def load_text(folder, name, text, **parameters):
    (folder / name).write_text(text, encoding="utf-8", newline="")
    return deap_supply.load(folder / name, **{"rounding": "none"} | parameters)


@pytest.mark.parametrize("written", [str, lambda text: "\ufeff" + text.replace("\n", " \r\n").replace("  ", "\t")])
def test_a_solomon_file_and_its_vrplib_twin_are_one_problem(written, tmp_path):
    problem = load_text(tmp_path, "a.vrp", written(VRP))
    assert problem == load_text(tmp_path, "a.txt", written(SOLOMON))
    assert problem.stops.to_columns() == {
        "stop": ["depot", "1", "2"],
        **{"x": [0, 3, 3], "y": [0, 0, 4.5], "demand": [0, 4, 5]},
        **{"earliest": [0, 20, 0], "latest": [60, 25, 30], "service_time": [0, 2, 2]},
    }
    assert (problem.vehicles.count.tolist(), problem.vehicles.capacity.tolist()) == ([2], [8])


def test_explicit_weights_may_differ_by_direction(tmp_path):
    head = "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    problem = load_text(tmp_path, "a.vrp", head + "EDGE_WEIGHT_SECTION\n0 1 9 9\n0 2 3 9 0\nEOF\n")
    best = deap_supply.solve(problem, seed=1).best
    assert (best.value, best.plan.routes[0].stops) == (6, ["1", "2"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1\n-1", "1\n2\n-1", "DEPOT_SECTION has 2 depots"),
        ("DEPOT_S", "PICKUP_SECTION\n1 0\n2 1\n3 1\nDEPOT_S", "PICKUP_SECTION is not part of the routing model"),
        ("2 4\n", "7 4\n", "DEMAND_SECTION has a row for 7, which is no node's number"),
        ("2 4\n", "3 4\n", "each row must start with a number of its own, not 3"),
        ("DEPOT_S", "BACKHAUL_SECTION\n1 0\n2 1\n3 1\nDEPOT_S", "BACKHAUL_SECTION is not part"),
        ("EUC_2D", "GEO", "EDGE_WEIGHT_TYPE GEO cannot be read"),
        ("3 5\n", "", "DEMAND_SECTION has 2 rows, but 3 are needed"),
        ("2 4\n", "2 four\n", r"row 2 \(1\), column demand: 'four'"),
        (VRP, "Dear Sir", "not a readable VRPLIB file"),
    ],
)
def test_what_is_not_modelled_or_not_whole_is_refused_by_name(old, new, message, tmp_path):
    with pytest.raises(InputError, match=f"a.vrp.*{message}"):
        load_text(tmp_path, "a.vrp", VRP.replace(old, new))


def test_a_sol_file_keeps_its_vehicles_and_other_tools_read_it(tmp_path):
    problem = load_text(tmp_path, "a.vrp", MIXED, rounding="nearest")
    result = deap_supply.solve(problem, seed=1)
    result.save(tmp_path / "a.sol")
    assert vrplib.read_solution(tmp_path / "a.sol")["cost"] == 113
    assert [sorted(route) for route in vrplib.read_solution(tmp_path / "a.sol")["routes"]] == [[], [], [1, 2]]
    assert problem.check(tmp_path / "a.sol").cost_parts == result.best.cost_parts
    (tmp_path / "b.sol").write_text("Route #1: 2\nRoute #2: 1\nCost 0\n")
    assert problem.check(tmp_path / "b.sol").cost_parts == {"driving": 16, "vehicles": 140}


@pytest.mark.parametrize(
    ("text", "message"),
    [("Route #1: 3", "line 1: '3' is not a stop"), ("Route #4: 1", "route 4 has no vehicle"), ("", "no line gives")],
)
def test_a_faulty_sol_file_is_refused(text, message, tmp_path):
    (tmp_path / "a.sol").write_text(text)
    with pytest.raises(InputError, match=message):
        load_text(tmp_path, "a.vrp", MIXED).check(tmp_path / "a.sol")


@pytest.mark.parametrize(
    ("layouts", "weights"),
    [
        ("UPPER_ROW LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_explicit_format_gives_the_same_matrix(layouts, weights, tmp_path):
    for layout in layouts.split():
        text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
        times = np.roll(load_text(tmp_path, "a.vrp", text).roads.time, 1, (0, 1))  # the depot first
        assert times.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
        with pytest.raises(InputError, match=f"weights, but {layout} needs"):
            load_text(tmp_path, "a.vrp", text + " 7")


@pytest.mark.parametrize(("kind", "length"), [("EXACT_2D", 5.408327), ("FLOOR_2D", 5), ("CEIL_2D", 6)])
def test_distances_stay_in_the_units_of_the_times(kind, length, tmp_path):
    (tmp_path / "a.vrp").write_text(VRP.replace("EUC_2D", kind))
    assert deap_supply.load(tmp_path / "a.vrp").roads.time[-1, :2].tolist() == pytest.approx([3, length])


def test_unrounded_euclidean_distances_are_told_unless_a_rounding_is_named(tmp_path):
    load_text(tmp_path, "a.vrp", VRP)
    with pytest.warns(InputWarning, match="rounds EUC_2D distances to whole numbers.*left unrounded"):
        deap_supply.load(tmp_path / "a.vrp")


@pytest.mark.parametrize(
    ("names", "stops"), [(["", "", ""], ("depot", "40", "85")), (["Yard", "Old Mill", "Quay"], None)]
)
def test_nodes_may_have_their_own_numbers_and_names(names, stops, tmp_path):
    places = "NODE_COORD_SECTION\n7 0 0 {}\n40 3 0 {}\n85 3 4 {}\n".format(*names)
    problem = load_text(tmp_path, "a.vrp", places + "DEMAND_SECTION\n85 2\n7 0\n40 1\nDEPOT_SECTION\n7\n-1\n")
    assert (problem.stops.stop, problem.demand.tolist()) == (stops or tuple(names), [1, 2])


ROUNDS = """TYPE: MDVRPTW
DIMENSION: 6
VEHICLES: 3
VEHICLES_MAX_DURATION: 50
NODE_COORD_SECTION
1 0 0
2 100 0
3 50 50
4 3 4
5 103 4
6 0 20
PRIZE_SECTION
1 0
2 0
3 0
4 0
5 11
6 7
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 5 6
2 4 5 6
3 4 5 6
DEPOT_SECTION
1
2
3
EOF
"""


def test_depots_prizes_and_allowed_clients_are_read_and_written(tmp_path):
    problem = load_text(tmp_path, "a.vrp", ROUNDS)
    assert (problem.roads.stops, problem.vehicles.max_shift.max()) == (("3", "4", "5"), 50)
    result = deap_supply.solve(problem, seed=1, bound=False)
    result.save(tmp_path / "a.sol")
    assert vrplib.read_solution(tmp_path / "a.sol") == {"routes": [[], [3], [4]], "cost": 27}
    assert problem.check(tmp_path / "a.sol").cost_parts == {"driving": 20, "vehicles": 0, "skipped": 7}
