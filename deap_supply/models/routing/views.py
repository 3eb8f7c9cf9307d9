"""The tables that rules see in any problem with routes: `visits`, `legs` and `routes`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.models.routing.genome import Route, routes_in
from deap_supply.models.routing.plan import RouteColumns
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.roads.timetable import shortest_shift, timetable
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import Dimension, OpenKey, PlanRows, Rows, Scope, View
from deap_supply.rules.tree import Datum, Rule, columns_read
from deap_supply.tables import Floats

TABLES = ("visits", "legs", "routes")


def with_routes(scope: Scope, roads: Roads) -> Scope:
    """The scope of a plan's own tables, with the three."""
    key, places = roads.key, Dimension(tuple(roads.number_of), like=roads.key)
    dimensions = {key: Dimension(roads.stops), "origin": places, "destination": places}
    views, route = dict(scope.views), OpenKey("route", "routes", "vehicle")
    # The views are filled in afterwards, since a look-up must number its texts as the new scope does.
    scope = replace(scope, dimensions={**scope.dimensions, **dimensions}, views=views, open_key=route)
    stays = {name: partial(_by_vehicle, roads, name) for name in ("service_time", "wait_time")}
    by_leg = {name: partial(_by_leg, scope, roads, name) for name in roads.travel.own_columns}
    views["visits"] = View(("route", "vehicle", key), ("arrival", "start", "load"), ("arrival", "start"), None, stays)
    views["legs"] = View(("route", "vehicle", "origin", "destination"), ("distance", "time", "load"), (), None, by_leg)
    views["routes"] = View(("route", "vehicle"), ("distance", "duration", "load", "back", "shift"), ("back",))
    return scope


def route_rows(scope: Scope, roads: Roads, loads: Floats, visits: RouteColumns) -> PlanRows:
    numbers = [route.number for route in visits.routes()]
    return rows_of_routes(scope, roads, loads, dict(zip(numbers, routes_in(roads, visits), strict=True)))


def rows_of_routes(scope: Scope, roads: Roads, loads: Floats, routes: Mapping[int, Route]) -> PlanRows:
    """A route without stops has no rows, and an open route has no leg after its last stop."""
    rows: dict[str, list[tuple[float, ...]]] = {name: [] for name in TABLES}
    numbers: list[int] = []
    for number, (kind, stops) in routes.items():
        if not stops:
            continue
        route, calls, here, driven = len(numbers), timetable(roads, kind, stops), roads.start_of[kind], 0.0
        on_board = list(accumulate(loads[stops[::-1]].tolist(), initial=0.0))[::-1]
        for call, load in zip(calls, on_board, strict=True):
            distance, time = roads.distance.item(here, call.place), roads.time.item(here, call.place)
            if call.place < roads.depot:
                rows["visits"].append((route, kind, call.place, call.arrival, call.start, load))
            if call.place < len(roads.number_of):
                rows["legs"].append((route, kind, here, call.place, distance, time, load))
            here, driven = call.place, driven + distance
        shift = shortest_shift(roads, kind, calls)
        rows["routes"].append((route, kind, driven, calls[-1].worked, on_board[0], calls[-1].start, shift))
        numbers.append(number)
    return PlanRows({name: as_rows(scope.views[name], rows[name]) for name in TABLES}, {}, tuple(numbers))


def reads_starts(rulebook: Rulebook | None) -> bool:
    """Whether a rule minds when stops are served, and none minds the shift: a later departure could then cost."""
    read = columns_read(rulebook.rules if rulebook else ())
    return bool(read.get("visits", set()) & {"arrival", "start"}) and "shift" not in read.get("routes", ())


def mind_the_order(rules: Sequence[Rule]) -> bool:
    """Whether they can tell two orders of the same stops apart. The shortest order is then not always the best."""
    read = columns_read(rules)
    return bool("legs" in read or read.get("visits") or read.get("routes", set()) - {"load"})


def as_rows(view: View, cells: ArrayLike) -> Rows:
    """From a matrix that has the view's columns."""
    columns = dict(zip(view.columns, np.asarray(cells, float).reshape(-1, len(view.columns)).T, strict=True))
    return Rows({key: columns[key].astype(np.intp) for key in view.keys}, {name: columns[name] for name in view.values})


def _by_vehicle(roads: Roads, name: str) -> Datum:
    return Datum(name, ("vehicle", roads.key), getattr(roads, name)[:, : roads.depot])


def _by_leg(scope: Scope, roads: Roads, name: str) -> Datum:
    """One of the user's own columns of `travel`."""
    real, values = len(roads.number_of), roads.travel.values_of(name)
    numbers = np.array([scope.code(text) for text in values]) if isinstance(values, tuple) else np.nan_to_num(values)
    blank = scope.code("") if isinstance(values, tuple) else 0.0
    matrix = np.nan_to_num(roads.by_pair(numbers - blank)[:real, :real]) + blank
    return Datum(f"travel.{name}", ("origin", "destination"), matrix)
