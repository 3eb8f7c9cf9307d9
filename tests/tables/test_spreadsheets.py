"""Tables as people keep them: each form gives the same problem as a clean one, or a message that names the cause."""

import csv
import io
import math
import re
import tracemalloc
import warnings
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.models import planning
from deap_supply.tables.formats import limits
from deap_supply.tables.numerals import numeral

DEPOTS = [["distributor", "capacity", "open_cost"], ["Köln", 1500, 12.5], ["D2", None, 2000.25]]
OUTBOUND = [
    ["distributor", "consumer", "unit_cost"],
    ["Köln", "007", 1.5],
    ["Köln", "NA", 2],
    ["D2", "NA", 3],
    ["D2", "1", 4],
]
CLEAN = {
    "manufacturers": [["manufacturer"], ["D2"]],
    "distributors": DEPOTS,
    "consumers": [["consumer", "demand"], ["007", 10], ["NA", 20], ["1", 30]],
    "inbound": [["unit_cost"], [0.5]],
    "outbound": OUTBOUND,
}
MATRIX = [[None, "007", "NA", "1"], ["Köln", 1.5, 2, "-"], ["D2", None, 3, 4]]
SHOPS = CLEAN["consumers"]
ROUND = {
    "stops": [["stop", "earliest", "latest", "service_time"], ["depot", 480, 1440], ["A", 510, 780.5, 15], ["B"]],
    "vehicles": [["vehicle"], ["van"]],
    "travel": [["from", "to", "time"], ["depot", "A", 5], ["depot", "B", 6], ["A", "depot", 7], ["A", "B", 8]],
}


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def from_rows(tables):
    rows = {name: [dict(zip(grid[0], row, strict=False)) for row in grid[1:]] for name, grid in tables.items()}
    return deap_supply.load(rows)


def as_csv(path, tables, delimiter=",", encoding="utf-8", ending="\n"):
    path.mkdir(exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
        (path / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return path


def as_workbook(path, tables, forms=()):
    workbook = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for name, cell, form in forms:
        workbook[name][cell].number_format = form
    workbook.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


@pytest.fixture(params=[as_csv, as_workbook], ids=["csv", "xlsx"])
def load(request, tmp_path):
    """Load the clean tables with some changed or, with None, left out."""

    def changed(changes, clean=CLEAN):
        tables = {name: rows for name, rows in (clean | changes).items() if rows is not None}
        return deap_supply.load(request.param(tmp_path / "x", tables))

    return changed


def test_names_are_text_and_the_tables_tell_the_model(load):
    problem = load({})
    assert problem == from_rows(CLEAN)
    assert (problem.model, problem.consumers.consumer) == ("distribution", ("007", "NA", "1"))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings_delimiters_and_line_endings(tmp_path, encoding, delimiter, ending):
    assert deap_supply.load(as_csv(tmp_path, CLEAN, delimiter, encoding, ending)) == from_rows(CLEAN)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Köln", "Besançon", "Ærø"]),
        ("cp1250", ["Łódź", "Wrocław", "Gdańsk", "Białystok"]),
        ("cp1251", ["Москва", "Нижний Новгород", "Казань"]),
        ("cp932", ["東京センター", "大阪の倉庫"]),
    ],
)
def test_code_pages_are_read_and_the_guess_is_told(tmp_path, encoding, names):
    tables = CLEAN | {"distributors": [["distributor"], *([name] for name in names)], "outbound": [["unit_cost"], [1]]}
    with pytest.warns(InputWarning, match=f"distributors.csv: not UTF-8, so read as {encoding}"):
        assert deap_supply.load(as_csv(tmp_path, tables, ";", encoding)) == from_rows(tables)


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (";", ["1.500", "12,5", "2.000,25"]),
        (";", ["1 500", "12,50 €", "2\u00a0000,25 €"]),
        (";", ["1'500", "CHF 12.50", "CHF 2’000.25"]),
        ("\t", ["1.500", "12,5", "2000,25"]),
        (",", ["1,500", "$12.50", " $ 2,000.25 "]),
        (",", ["1.5E+03", "1250%", "2000.250"]),
        (",", ["1.500", "12,5", "2000,25"]),
    ],
)
def test_numbers_as_people_write_them(tmp_path, delimiter, cells):
    depots = [DEPOTS[0], ["Köln", *cells[:2]], ["D2", "no limit", cells[2]]]
    tables = CLEAN | {"distributors": depots}
    if "12,5" in cells:  # decimal commas throughout
        tables |= {
            "inbound": [["unit_cost"], ["0,5"]],
            "outbound": [*OUTBOUND[:1], ["Köln", "007", "1,5"], *OUTBOUND[2:]],
        }
    assert deap_supply.load(as_csv(tmp_path, tables, delimiter)) == from_rows(CLEAN)


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
    st.sampled_from(["{}", "$ {}", "{} €"]),
)
def test_any_amount_in_any_style(cents, signs, form):
    text = form.format(f"{cents / 100:,.2f}".translate(str.maketrans(",.", signs)))
    assert numeral(text).value("") == cents / 100


@pytest.mark.parametrize(
    ("delimiter", "cells", "message"),
    [
        (
            ";",
            ["1.500", "1.250"],
            "cell B2: '1.500' may have a decimal mark or a thousands separator; write 1500 or 1.5000",
        ),
        ("\t", ["1,500", "1,250"], "'1,500' may have a decimal mark"),
        (",", ["1.500", "2,5"], "'1.500' may have a decimal mark"),
        (";", ["1,250", "2"], "'1,250' may have a decimal mark"),
        ("\t", ["1.200", "950"], "'1.200' may have a decimal mark"),
        (",", ["$5", "€5"], "column capacity: the amounts are in $ and €"),
        (",", ["1,23,4", "5"], "'1,23,4' is not a number"),
        (",", ["01.02.2024", "5"], "is not a number"),
        (",", ["12 5", "5"], "'12 5' is not a number"),
        (",", ["-", "5"], "'-' may mean 0 or nothing"),
        (",", ["(5)", "5"], "-5 must be at least 0"),
    ],
)
def test_numbers_that_are_not_clear(tmp_path, delimiter, cells, message):
    depots = [DEPOTS[0][:2], ["Köln", cells[0]], ["D2", cells[1]]]
    tables = CLEAN | {"distributors": depots, "inbound": [["unit_cost"], [1]], "outbound": [["unit_cost"], [1]]}
    with pytest.raises(InputError, match=re.escape(message)):
        deap_supply.load(as_csv(tmp_path, tables, delimiter))


def test_a_column_of_whole_numbers_gives_its_thousands_away(load):
    depots = [DEPOTS[0][:2], ["Köln", "1,200"], ["D2", "950"]]
    assert load({"distributors": depots}).distributors.capacity.tolist() == [1200, 950]


SAME = {
    "headers": {"distributors": [[" Distributor ", "CAPACITY [pallets]", "Open cost ($)"], *DEPOTS[1:]]},
    "units without brackets": {"distributors": [["Distributor:", "Capacity, kg", "OpenCost in EUR"], *DEPOTS[1:]]},
    "sheet names": {"distributors": None, "Distributors (2026)": DEPOTS, "outbound": None, " OUTBOUND": OUTBOUND},
    "titles": {"distributors": [["Capacity"], ["As of", "May"], [], *DEPOTS]},
    "offset": {"outbound": [[], [], *([None, None, *row] for row in OUTBOUND)]},
    "empty rows and columns": {"outbound": [line for row in OUTBOUND for line in ([row[0], None, *row[1:]], [])]},
    "index": {"outbound": [[number - 1 if number else None, *row] for number, row in enumerate(OUTBOUND)]},
    "index of pandas": {"inbound": [["Unnamed: 0", "unit_cost"], [0, 0.5]]},
    "unnamed names": {"distributors": [[None, *DEPOTS[0][1:]], *DEPOTS[1:]]},
    "row of units": {"distributors": [DEPOTS[0], [None, "pallets", "$"], *DEPOTS[1:]]},
    "numbers as text": {"distributors": [[None if cell is None else f" {cell} " for cell in row] for row in DEPOTS]},
    "full-width digits": {"inbound": [["unit_cost"], ["\uff10.\uff15"]]},
    "wrapped header": {"inbound": [["Unit\ncost\n($)"], [0.5]]},
    "1 as a number": {"outbound": [*OUTBOUND[:-1], ["D2", 1.0, 4]]},
    "1 as 1.0": {"outbound": [*OUTBOUND[:-1], ["D2", "1.0", 4]]},
    "decomposed letters": {"outbound": [OUTBOUND[0], ["Ko\u0308ln", "007", 1.5], *OUTBOUND[2:]]},
    "a percentage that is no unit": {"inbound": [["unit cost (EUR incl. 19% VAT)"], [0.5]]},
    "a thousand that is no scale": {"inbound": [["unit cost ($ for 1,000 kg)"], [0.5]]},
    "units in brackets": {"distributors": [DEPOTS[0], ["(name)", "(pallets)", "($)"], *DEPOTS[1:]]},
    "matrix under a version": {"outbound": [["Version", 1], *MATRIX]},
    "matrix": {"outbound": MATRIX},
    "matrix turned": {"outbound": turned(MATRIX)},
    "matrix with a key in its corner": {"outbound": [["Distributor", *MATRIX[0][1:]], *MATRIX[1:]]},
    "matrix with the other key there": {"outbound": [["consumer", *MATRIX[0][1:]], *MATRIX[1:]]},
    "matrix with its value there": {"outbound": [["Unit cost ($)", *MATRIX[0][1:]], *MATRIX[1:]]},
    "matrix under titles": {"outbound": [["Unit cost"], [], [None, None, "to"], *([None, *row] for row in MATRIX)]},
    "matrix with an index": {"outbound": [[at or None, *row] for at, row in enumerate(MATRIX)]},
    "matrix named by its column": {"outbound": None, "Outbound unit cost": MATRIX},
    "matrix of one row": {"inbound": [[None, "Köln", "D2"], ["D2", 0.5, 0.5]]},
    "parameters without a header": {"parameters": [["Model", "Distribution"], ["format", 1.0]]},
}


@pytest.mark.parametrize("form", SAME)
def test_layouts_give_the_same_problem(load, form):
    assert load(SAME[form]) == from_rows(CLEAN)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"distributors": [*DEPOTS, ["Total", "1,500", 2012.75]]}, "row 4: a row of totals is not used"),
        ({"outbound": [*OUTBOUND, ["Total", None, 10.5]]}, "row 6: a row of totals is not used"),
        ({"outbound": [*OUTBOUND, [None, None, 10.5]]}, "row 6: a row of totals is not used"),
        ({"outbound": [*MATRIX, ["Total", 1.5, 5, 4]]}, "row 4: a row of totals is not used"),
        ({"outbound": turned([*MATRIX, ["Total", 1.5, 5, 4]])}, "the column 'Total' is not used"),
        ({"outbound": [*OUTBOUND, [], ["From the tariff of May"]]}, "row 7: the remarks from here on are not used"),
        ({"outbound": [*OUTBOUND, ["Total", None, 10.5], ["Average", None, 2.6]]}, "a row of totals is not used"),
        ({"consumers": [SHOPS[0], ["Total", 60], *SHOPS[1:]]}, "row 2: a row of totals is not used"),
        ({"consumers": [*SHOPS[:3], ["Subtotal", 30], SHOPS[3]]}, "row 4: a row of totals is not used"),
        ({"consumers": [*SHOPS, ["All consumers total", 60]]}, "row 5: a row of totals is not used"),
        ({"distributors": [*DEPOTS, [], ["Last updated in March"]]}, "row 5: the remarks from here on"),
        (
            {"outbound": [[*row, note] for row, note in zip(MATRIX, ["Notes", "new", None], strict=True)]},
            "'Notes' is not used",
        ),
        (
            {"consumers": [["consumer", "Demand (000s)"], ["007", 0.01], ["NA", 0.02], ["1", 0.03]]},
            "multiplied by 1,000",
        ),
        ({"inbound": [["unit cost (kEUR)"], [0.0005]]}, "multiplied by 1,000"),
        (
            {"consumers": [SHOPS[0], [None, "thousands"], ["007", 0.01], ["NA", 0.02], ["1", 0.03]]},
            "multiplied by 1,000",
        ),
        ({"Outbund": OUTBOUND}, "table 'outbund' is not used; did you mean 'outbound'?"),
        ({"Outbound (old)": MATRIX[:2]}, "table 'outbound_(old)' is not used"),
        ({"inbound": [["unit cost", "Fixd cost"], [0.5, 9]]}, "'Fixd cost' is not used; did you mean 'fixed_cost'?"),
    ],
)
def test_what_is_left_out_is_told(load, changes, message):
    with pytest.warns(InputWarning, match=re.escape(message)):
        problem = load(changes)
    assert problem.fingerprint() == from_rows(CLEAN).fingerprint()


@pytest.mark.parametrize("outbound", [OUTBOUND, MATRIX])
def test_a_sheets_name_adds_a_column(load, outbound):
    fixed = [[None, "D2", "Köln"], ["1", 40, 0], ["NA", 30, "-"], ["007", 0, 10]]
    assert load({"outbound": outbound, "Outbound fixed cost": fixed}).outbound.fixed_cost.tolist() == [10, 0, 30, 40]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Total", 5, 99], "if it stands for a total"),
        (["Total Energies", 2, 10], "a total"),
        (["Hired fleet"], "if it is a heading"),
    ],
)
def test_a_doubtful_row_is_kept_and_told(load, row, message):
    with pytest.warns(InputWarning, match=f"cell A3: '{row[0]}' is read as a vehicle.*{message}"):
        assert (
            load({"vehicles": [["vehicle", "count", "capacity"], ["van", 2, 10], row]}, ROUND).vehicles.vehicle[1]
            == row[0]
        )


def test_a_key_under_another_header_does_not_mean_all(load):
    assert load({"outbound": [["Shed", *OUTBOUND[0][1:]], *OUTBOUND[1:]]}) == from_rows(CLEAN)


def test_half_a_matrix_of_distances_counts_both_ways(load):
    half = [[None, "A", "B"], ["depot", 50, 60], ["A", None, 80]]
    assert load({"travel distance": half}, ROUND).travel.distance.tolist() == [50, 60, 50, 80]


def test_a_corner_with_both_keys_decides(load):
    matrix = [["to \\ from", "depot", "A"], ["depot", "x", 7], ["A", 5, "x"], ["B", 6, 8]]
    assert load({"travel": matrix}, ROUND) == from_rows(ROUND)


def test_a_matrix_may_lack_its_corner_cell(tmp_path):
    assert deap_supply.load(as_csv(tmp_path, CLEAN | {"outbound": [MATRIX[0][1:], *MATRIX[1:]]})) == from_rows(CLEAN)


def test_a_data_frames_numbered_index_may_be_names():
    frame = pd.DataFrame([[11, 12], [21, 22]], index=pd.Index([1, 2], name="distributor"), columns=["1", "2"])
    numbered = from_rows(NUMBERED | {"outbound": [["unit_cost"], [1]]})
    assert numbered.replace(outbound=frame).outbound.unit_cost.tolist() == [11, 12, 21, 22]
    travel = pd.DataFrame([[0, 2, 1], [2, 0, 3], [1, 3, 0]], columns=["0", "1", "2"])
    stops = [{"stop": number} for number in range(3)]
    problem = deap_supply.load({"stops": stops, "vehicles": [{"vehicle": "van"}], "travel": travel}, depot="0")
    assert problem.travel.time.tolist() == [2, 1, 2, 3, 1, 3]


def test_merged_cells_count_in_each_row(tmp_path):
    clean = planning.example()
    wide = clean.tables["demand"].pivot(index=["item", "retailer", "customer"], columns="period", values="quantity")
    clean.save(tmp_path / "x.xlsx")
    with pd.ExcelWriter(tmp_path / "x.xlsx", mode="a", if_sheet_exists="replace") as writer:
        wide.rename(columns="Week {}".format).to_excel(writer, sheet_name="demand")
    assert openpyxl.load_workbook(tmp_path / "x.xlsx")["demand"].merged_cells.ranges
    assert deap_supply.load(tmp_path / "x.xlsx") == clean.replace(period_names="Week 1; Week 2; Week 3; Week 4")


def test_offers_may_be_a_matrix_for_each_column(load):
    clean = deap_supply.load("example:supplier-selection/generated-2x3")
    offers, items = clean.tables["offers"], clean.tables["items"]
    tables = {"items": [list(items), *items.to_numpy().tolist()]}
    for column in offers.columns[2:]:
        wide = offers.pivot(index="item", columns="supplier", values=column).reset_index()
        tables[f"offers {column}"] = [list(wide), *wide.to_numpy().tolist()]
    assert load(tables, {}).to_dict()["offers"] == clean.to_dict()["offers"]


def test_periods_may_run_along_the_top():
    clean = planning.example()
    wide = clean.tables["demand"].pivot(index=["item", "retailer", "customer"], columns="period", values="quantity")
    prices = clean.tables["transfer_prices"].pivot(index="period", columns="item", values="price")
    assert clean.replace(demand=wide, transfer_prices=prices) == clean


def test_a_data_frame_may_be_a_matrix():
    frame = pd.DataFrame([row[1:] for row in MATRIX[1:]], index=["Köln", "D2"], columns=MATRIX[0][1:])
    assert from_rows(CLEAN).replace(outbound=frame.T) == from_rows(CLEAN)


NUMBERED = CLEAN | {"distributors": [["distributor"], [1], [2]], "consumers": [["consumer", "demand"], [1, 5], [2, 5]]}


def test_where_names_do_not_tell_the_corner_does(load):
    def costs(corner):
        return load({"outbound": [[corner, 1, 2], [1, 11, 12], [2, 21, 22]]}, NUMBERED).outbound.unit_cost.tolist()

    assert costs("Distributor") == costs("distributor \\ consumer") == [11, 12, 21, 22]
    assert costs("Consumers") == [11, 21, 12, 22]
    with pytest.raises(InputError, match="the names do not tell which way round"):
        costs(None)
    with pytest.raises(InputError, match=r"neither as distributor nor as consumer: 'Ayr'.*'Ely'"):
        load({"outbound": [[None, "Ayr", "Ely"], [1, 11, 12], [2, 21, 22]]}, NUMBERED)


@pytest.mark.parametrize("corner", [None, "from", "From / To", "to", "Time (min)"])
def test_in_travel_the_rows_are_from(load, corner):
    matrix = [[corner, "depot", "A", "B"], ["depot", 0, 5, 6], ["A", 7, 0, 8], ["B", "-", None, 0]]
    assert load({"travel": matrix}, ROUND) == from_rows(ROUND)


@pytest.mark.parametrize(
    "moments",
    [
        ["08:00", "24:00", "8:30", "13:00:30"],
        ["8 AM", "24:00:00", "8:30 am", "1:00:30 PM"],
        [time(8), timedelta(days=1), time(8, 30), time(13, 0, 30)],
        [time(8), datetime(1900, 1, 1), "08:30", time(13, 0, 30)],
    ],
)
def test_times_of_day_are_minutes(tmp_path, moments):
    stops = [ROUND["stops"][0], ["depot", *moments[:2]], ["A", *moments[2:], "0:15"], ["B"]]
    problem = deap_supply.load(as_workbook(tmp_path / "x", ROUND | {"stops": stops}))
    assert problem == from_rows(ROUND)
    plan = {"visits": [{"route": 1, "vehicle": "van", "stop": stop} for stop in "AB"]}
    assert problem.check(plan).details["visits"]["start_at"] == ["08:30", "08:53"]


@pytest.mark.parametrize(
    ("stops", "message"),
    [
        ([["stop", "earliest", "latest"], ["A", 8, "17:00"], ["B"]], "cell B2: 8 stands among times of day"),
        ([["stop", "latest", "Service time (mm:ss)"], ["A", "17:00", "1:30"], ["B"]], "the unit is 'mm:ss', but"),
    ],
)
def test_times_that_are_not_clear(load, stops, message):
    with pytest.raises(InputError, match=message):
        load({"stops": stops}, ROUND)


def lot_sizing_with(label, cell):
    tables = deap_supply.load("example:lot-sizing").tables
    rows = [row for row in tables["parameters"].to_numpy().tolist() if row[0] != "freight_discount"]
    vendors = [list(tables["vendors"]), *tables["vendors"].to_numpy().tolist()]
    return {"Parameters": [["Parameter", "Value", "Remark"], [label, cell, "as agreed"], *rows], "vendors": vendors}


@pytest.mark.parametrize(
    ("label", "cell", "form"),
    [("Freight discount", "11.5 %", "@"), ("Freight discount (%)", 11.5, "0.0"), ("Freight discount (%)", 0.115, "0%")],
)
def test_percentages(tmp_path, label, cell, form):
    path = as_workbook(tmp_path / "x", lot_sizing_with(label, cell), [("Parameters", "B2", form)])
    assert deap_supply.load(path).parameters.freight_discount == 0.115


def test_a_fraction_under_a_percent_sign_is_not_guessed_at(load):
    with pytest.raises(InputError, match=r"cell B2: under '%', 0\.2 may be a percentage or a fraction"):
        load(lot_sizing_with("Freight discount (%)", 0.2), {})


def test_parameters_may_lie_in_a_row(load):
    tables = lot_sizing_with("freight_discount", 0.2)
    parameters = turned([row[:2] for row in tables["Parameters"][1:]])
    assert load(tables | {"Parameters": parameters}, {}) == load(tables, {})


def test_a_line_break_in_a_name_is_a_space(load):
    changes = {"manufacturers": [["manufacturer"], ["North \nPlant"]]}
    assert load(changes).manufacturers.manufacturer == ("North Plant",)


def test_a_number_shown_with_zeros_is_that_name(tmp_path):
    tables = CLEAN | {"consumers": [["consumer", "demand"], [7, 10], ["NA", 20], [1, 30]]}
    path = as_workbook(tmp_path / "x", tables, [("consumers", "A2", "000"), ("consumers", "B2", "000")])
    assert deap_supply.load(path) == from_rows(CLEAN)


def test_a_formula_counts_as_its_stored_value(tmp_path):
    plain = as_workbook(tmp_path / "plain", CLEAN | {"inbound": [["unit_cost"], ["=1/2"]]})
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "x.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>0.5</v>", old.read(name)))
    assert deap_supply.load(tmp_path / "x.xlsx") == from_rows(CLEAN)


def test_all_faults_are_told_together_by_their_cells(tmp_path):
    changes = {
        "distributors": [["Depots"], [], ["distributor", "capacity"], ["Köln", "lots"], ["D2", "#DIV/0!"]],
        "consumers": [["consumer", "demnad"], ["007", 1], ["NA", 2], [datetime(2026, 1, 2), 3]],
        "outbound": [[None, "7", "NA"], ["Koeln", 1, 2], ["D2", 3, -4]],
    }
    with pytest.raises(InputError) as caught:
        deap_supply.load(as_workbook(tmp_path / "x", CLEAN | changes))
    assert [
        re.sub(r".*x.xlsx, sheet (\w+).*?(, cell (\w+))?: ", r"\1 \3 ", fault) for fault in caught.value.faults
    ] == [
        "consumers A4 2026-01-02 00:00:00 is a date or a time; if a spreadsheet made it one, format the cell as text",
        "consumers  column 'demand' is missing; is it 'demnad'? If so, say --map \"demnad=demand\"",
        "outbound A2 unknown distributor 'Koeln'; did you mean 'Köln'? If so, say --map \"Koeln=Köln\"",
        "outbound B1 unknown consumer '7'; choose from 007, NA",
        "distributors B4 'lots' is not a number",
        "distributors B5 the cell shows the error #DIV/0!",
        "outbound C3 -4 must be at least 0",
    ]


def test_names_are_never_matched_by_position(load):
    with pytest.raises(InputError) as caught:
        load({"outbound": [[None, "Shop A", "Shop B", "Shop C"], ["Köln", 1, 2, 3], ["D2", 4, 5, 6]]})
    assert re.findall("unknown consumer '(.*?)'", str(caught.value)) == ["Shop A", "Shop B", "Shop C"]


def test_the_model_may_be_given(cli, tmp_path):
    as_csv(tmp_path / "x", {"vehicles": ROUND["vehicles"], "travel": ROUND["travel"]})
    assert "give it by --model" in cli("convert", "x", "y.json").err
    assert "table 'stops' is missing" in cli("convert", "x", "y.json", "--model", "routing").err


def refusal(source):
    """The message, and the peak of memory in MB."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught, warnings.catch_warnings():
            deap_supply.load(source)
        return str(caught.value), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "x.json").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1_000_000)
    message, peak = refusal(tmp_path / "x.json")
    assert "the file has 251 MB; the limit is 250 MB" in message
    assert peak < 20


def test_a_workbook_that_unpacks_past_the_limit_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(path := as_workbook(tmp_path / "x", CLEAN), "a") as archive:
        archive.writestr("padding", "x")
        archive.getinfo("padding").file_size = limits.MOST_UNPACKED_BYTES
    assert "the workbook unpacks to 1,000 MB" in refusal(path)[0]


def test_keys_left_out_may_not_expand_past_the_limit():
    size = math.isqrt(limits.MOST_CELLS // 4) + 1
    sites = {
        "distributors": [{"distributor": number} for number in range(size)],
        "consumers": [{"consumer": number, "demand": 1} for number in range(size)],
    }
    message, peak = refusal(
        from_rows(CLEAN).to_dict() | sites | {"inbound": [{"unit_cost": 1}], "outbound": [{"unit_cost": 1}]}
    )
    assert "table outbound: with a row for every distributor and consumer, the problem has" in message
    assert peak < 20


def test_a_stray_cell_far_away_costs_nothing(tmp_path):
    workbook = openpyxl.load_workbook(path := as_workbook(tmp_path / "x", CLEAN))
    workbook["outbound"]["XFD3"] = "checked"
    workbook.save(path)
    with pytest.warns(InputWarning, match="cell XFD3: 'checked' has no header"):
        assert deap_supply.load(path) == from_rows(CLEAN)
