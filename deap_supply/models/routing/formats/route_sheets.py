"""The drivers' sheets, for any problem that has `roads` and any plan that has `visits`."""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any

from deap_supply.core.itineraries import Itineraries, Itinerary, Place
from deap_supply.core.solution import Solution
from deap_supply.core.wording import label
from deap_supply.models.routing.plots import map_points
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.roads.timetable import timetable
from deap_supply.tables.clock import time_of_day

_TEXTS = ("stop", "place", "window")  # the other columns are numbers


def route_sheets(problem: Any, solution: Solution) -> Itineraries:
    roads: Roads = problem.roads
    (points, is_map), visits, trips = map_points(roads), solution.plan.visits, solution.details["routes"]
    on_board = dict(
        zip(zip(visits.route, visits.places(), strict=True), solution.details["visits"]["load"], strict=True)
    )
    stops_of = {route.number: route.stops for route in visits.routes()}
    sheets = []
    for trip in (dict(zip(trips, row, strict=True)) for row in zip(*trips.values(), strict=True)):
        stops = [stop for stop in stops_of[trip["route"]] if roads.number_of.get(stop, inf) < roads.depot]
        loads = [on_board[trip["route"], stop] for stop in stops]
        sheets.append(_sheet(roads, trip, stops, loads, list(_broken(solution, trip["route"]))))
    served = set(visits.places())
    roles = ["stop" if name in served else "skipped" for name in roads.stops] + ["depot"] * len(roads.depots)
    places = [
        Place(name, x, y, role) for name, (x, y), role in zip(roads.number_of, points.tolist(), roles, strict=True)
    ]
    if not is_map:
        return Itineraries(places, sheets, "The places are laid out by their travel times.", None, ("visits",))
    caption = "Lines join the stops in driving order, and do not follow the roads."
    return Itineraries(places, sheets, caption, "km" if roads.is_on_globe else "", ("visits",))


def _sheet(roads: Roads, trip: dict[str, Any], stops: list[str], loads: list[float], warnings: list[str]) -> Itinerary:
    kind = roads.vehicles.row_of[trip["vehicle"]]
    calls = timetable(roads, kind, [roads.number_of[stop] for stop in stops], trip["departure"])
    calls = [call for call in calls if call.place < len(roads.number_of)]  # an open route ends at its last stop
    path, end = [roads.start_of[kind], *(call.place for call in calls)], [""] * (len(calls) - len(stops))
    served = calls[: len(stops)]
    columns = {
        "no.": ["", *(str(number + 1) for number in range(len(stops))), *end],
        "stop": [roads.names[place] for place in path],
        "place": [roads.sites[place] * (roads.sites[place] != roads.names[place]) for place in path],
        "distance": ["", *(f"{roads.distance[leg]:,.1f}" for leg in pairwise(path))],
        "arrive": ["", *(_moment(roads, call.arrival) for call in calls)],
        "start": ["", *(_moment(roads, call.start) for call in served), *end],
        "leave": [_moment(roads, trip["departure"]), *(_moment(roads, call.leave) for call in served), *end],
        "window": ["", *(_window(roads, call.place) for call in served), *end],
        "deliver": ["", *(_amount(before - after) for before, after in pairwise([*loads, 0.0])), *end],
        "then on board": [*map(_amount, [*loads, 0.0]), *end],
    }
    if not (roads.places.has_clock or roads.latest.min() < inf or roads.time is not roads.distance):
        columns = {name: cells for name, cells in columns.items() if name not in ("arrive", "start", "leave")}
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    times = [("departure", columns["leave"][0]), ("end", _moment(roads, trip["back"]))] if "leave" in columns else []
    capacity = f" of {_amount(trip['capacity'])}" if trip["capacity"] < inf else ""
    facts = [*times, ("load", _amount(trip["load"]) + capacity)]
    facts += [("volume", _amount(trip["volume"]))] if "volume" in trip else []
    facts += [("distance", f"{trip['distance']:,.1f}" + " km" * roads.is_on_globe), ("cost", f"{trip['cost']:,.2f}")]
    rows, numeric = [list(row) for row in zip(*columns.values(), strict=True)], [name not in _TEXTS for name in columns]
    return Itinerary(f"Route {trip['route']}: {trip['vehicle']}", facts, list(columns), rows, numeric, path, warnings)


def _broken(solution: Solution, route: int) -> Iterator[str]:
    for constraint, where, amount in solution.violations:
        if re.search(rf"\broute {route}\b", where):
            yield f"{label(constraint)}: {where}, by {_amount(amount)}"


def _moment(roads: Roads, moment: float) -> str:
    """Times are known to be minutes where windows are clock times, or where a speed gives them."""
    if roads.places.has_clock or roads.parameters.speed > 0:
        return time_of_day(moment)
    return f"{moment:,.2f}"


def _window(roads: Roads, place: int) -> str:
    opens, closes = roads.earliest[place], roads.latest[place]
    if closes == inf:
        return f"from {_moment(roads, opens)}" if opens else ""
    return f"{_moment(roads, opens)} to {_moment(roads, closes)}" if opens else f"by {_moment(roads, closes)}"


def _amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{round(value, 9):.3g}"
