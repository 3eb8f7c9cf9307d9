"""Windows as times of day and as dates."""

from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import deap_supply as ds
from deap_supply.errors import InputError
from deap_supply.tables import Dataset, Key, Number, Table, Text
from deap_supply.tables.clock import time_of_day

MARCH_9 = 20886 * 1440  # 57 years with 14 leap days, and 67 days


def rounds(*windows):
    stops = [
        {"stop": f"s{at}" if at else "depot", "x": at, "y": 0, "earliest": earliest, "latest": latest}
        for at, (earliest, latest) in enumerate([(None, None), *windows])
    ]
    return ds.load({"model": "routing", "stops": stops, "vehicles": [{"vehicle": "van"}]})


@pytest.mark.parametrize(
    ("earliest", "latest"),
    [
        ("2027-03-09 08:00", "2027-03-13T09:30:00"),
        ("09.03.2027 8:00", "13.03.27 09:30"),
        ("3/9/2027 8:00 AM", "3/13/2027 9:30 am"),
        ("09/03/2027 08:00", "13/03/2027 09:30"),
        ("9 Mar 2027 08:00", "March 13, 2027 9:30"),
        ("2027-03-09T09:00+01:00", "2027-03-13T09:30:00.000Z"),
        (datetime(2027, 3, 9, 8), datetime(2027, 3, 13, 9, 30)),
    ],
)
def test_dates_are_minutes_since_1970(earliest, latest):
    stops = rounds((earliest, latest)).stops
    assert (stops.earliest[1], stops.latest[1]) == (MARCH_9 + 480, MARCH_9 + 4 * 1440 + 570)
    assert time_of_day(stops.latest[1]) == "2027-03-13 09:30"


@pytest.mark.parametrize("day", ["2027-03-09", datetime(2027, 3, 9)])
def test_a_window_that_ends_on_a_date_lasts_all_that_day(day):
    stops = rounds((day, day)).stops
    assert (stops.earliest[1], stops.latest[1]) == (MARCH_9, MARCH_9 + 1440)


@pytest.mark.parametrize(
    ("latest", "fault"),
    [("09:00", "stands among dates"), (540, "stands among dates"), ("3/9/2027 09:00", "its day or its month first")],
)
def test_a_doubtful_date_is_refused(latest, fault):
    with pytest.raises(InputError, match=fault):
        rounds(("2027-03-09 08:00", latest))


@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
@pytest.mark.parametrize(("window", "stamp"), [(("08:00:30", "25:00"), 1), (("2027-03-09 08:00", "2027-03-09"), 2)])
def test_a_saved_problem_keeps_its_clock(tmp_path, name, window, stamp):
    problem = rounds(window)
    problem.replace(rounding="none").save(tmp_path / name)
    again = ds.load(tmp_path / name)
    assert again == problem
    assert again.stops.has_clock
    assert again.stamp()["format"] == stamp


def test_midnight_in_a_workbook_that_counts_days_from_1904(tmp_path):
    rounds(("08:00", "09:00")).save(tmp_path / "mac.xlsx")
    book = openpyxl.load_workbook(tmp_path / "mac.xlsx")
    book.epoch = CALENDAR_MAC_1904
    cell = book["stops"].cell(3, [cell.value for cell in book["stops"][1]].index("latest") + 1)
    cell.value, cell.number_format = 1, "h:mm"
    book.save(tmp_path / "mac.xlsx")
    assert ds.load(tmp_path / "mac.xlsx").stops.latest[1] == 1440


class Orders(Table):
    order = Key("")
    place_ = Text("", default="")


class Vans(Table):
    van = Key("")
    yard = Text("", default="")


class Drives(Table):
    to = Key("", of="orders", also=("orders.place", "vans.yard"))
    time = Number("")


class Day(Dataset):
    orders: Orders
    vans: Vans
    drives: Drives


def test_a_key_may_take_the_names_of_further_columns():
    def day(place, *ends):
        drives = [{"to": end, "time": 1} for end in ends]
        return Day(orders=[{"order": "o", "place": place}], vans=[{"van": "v", "yard": "Yard"}], drives=drives)

    orders = day("Fenby", "Fenby").orders
    assert (orders.place_, orders.to_rows()) == (("Fenby",), [{"order": "o", "place": "Fenby"}])
    assert orders.place(0, "place").endswith("column place")
    assert day("", "o", "Yard").drives.to == ("o", "Yard")
    assert day("Fenby", "Fenby", "Holme").drives.to == ("Fenby", "Holme")
    with pytest.raises(InputError, match="unknown order 'Holme'"):
        day("", "o", "Holme")
