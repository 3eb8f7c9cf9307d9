"""Costing and checking routes in plain Python, straight from the equations."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from deap_supply.core.solution import Solution, Violation, breaks
from deap_supply.models.routing.plan import NamedRoute, RouteColumns
from deap_supply.models.routing.roads import Roads
from deap_supply.tables import Floats
from deap_supply.tables.formats.memory import rows_to_columns
from deap_supply.tables.numerals import time_of_day


class Visit(NamedTuple):
    """`load` is what is on board on arrival."""

    arrival: float
    start: float
    load: float


class Trip(NamedTuple):
    """`duration` is travel, service and wait_time; `back` is the moment of return, with idling too."""

    route: int
    vehicle: str
    stops: int
    load: float
    capacity: float
    distance: float
    duration: float
    back: float
    cost: float


def audit_routes(roads: Roads, loads: Floats, plan: Any) -> Solution:
    """The cost of the plan's `visits`, where each stop receives its entry of `loads`."""
    visits: RouteColumns = plan.visits
    vehicles, trips, violations, timetables = roads.vehicles, [], list[Violation](), {}
    for route in visits.routes():
        trip, timetable = _drive(roads, loads, route)
        timetables[route.number] = iter(timetable)
        if trip.stops:
            trips.append(trip)
            violations += _route_violations(roads, route, trip, timetable)
    violations += _coverage(roads, visits.places())
    for vehicle, used in Counter(trip.vehicle for trip in trips).items():
        if (excess := used - vehicles.count[vehicles.row_of[vehicle]]) > 0:
            violations.append(Violation("vehicle count", vehicle, float(excess)))

    kinds = vehicles.rows_of(trip.vehicle for trip in trips)
    distances = [trip.distance for trip in trips]
    parts = {
        "driving": float(vehicles.unit_cost[kinds] @ distances),
        "vehicles": float(vehicles.fixed_cost[kinds].sum()),
    }
    details = {
        "routes": rows_to_columns(Trip._fields, trips),
        "visits": rows_to_columns(Visit._fields, [next(timetables[int(number)]) for number in visits.route]),
    }
    if roads.places.has_clock:
        details["routes"]["back_at"] = list(map(time_of_day, details["routes"]["back"]))
        details["visits"]["start_at"] = list(map(time_of_day, details["visits"]["start"]))
    figures = {"routes": float(len(trips)), "distance": float(sum(distances))}
    return Solution(plan, {"total_cost": sum(parts.values())}, tuple(violations), parts, figures, details)


def _drive(roads: Roads, loads: Floats, route: NamedRoute) -> tuple[Trip, list[Visit]]:
    """start = max(earliest, leave + time + wait_time), and leave = start + service_time."""
    vehicles, depot = roads.vehicles, roads.depot
    kind, places = vehicles.row_of[route.vehicle], [roads.number_of[name] for name in route.stops]
    drops = [0.0 if place == depot else float(loads[place]) for place in places]
    here, leave, distance, duration, timetable = depot, roads.earliest[depot], 0.0, 0.0, []
    for index, place in enumerate([*places, depot]):
        wait, service = roads.wait_time[kind, place], roads.service_time[kind, place]
        arrival = leave + roads.time[here, place]
        start = max(roads.earliest[place], arrival + wait)
        timetable.append(Visit(float(arrival), float(start), sum(drops[index:])))
        distance += float(roads.distance[here, place])
        duration += float(roads.time[here, place] + wait + service)
        here, leave = place, start + service
    cost = float(vehicles.fixed_cost[kind] + vehicles.unit_cost[kind] * distance)
    stops, capacity, back = len(places) - places.count(depot), float(vehicles.capacity[kind]), timetable.pop().arrival
    return Trip(route.number, route.vehicle, stops, sum(drops), capacity, distance, duration, back, cost), timetable


def _route_violations(roads: Roads, route: NamedRoute, trip: Trip, timetable: list[Visit]) -> Iterator[Violation]:
    name, longest = f"route {route.number}", roads.vehicles.max_duration[roads.vehicles.row_of[route.vehicle]]
    limits = [
        ("time window", f"{stop} on {name}", visit.start, roads.latest[roads.number_of[stop]])
        for stop, visit in zip(route.stops, timetable, strict=True)
        if stop != roads.parameters.depot
    ]
    limits += [
        ("time window", f"the return of {name}", trip.back, roads.latest[roads.depot]),
        ("capacity", f"{name} ({route.vehicle})", trip.load, trip.capacity),
        ("duration", f"{name} ({route.vehicle})", trip.duration, longest),
    ]
    for constraint, where, value, limit in limits:
        if breaks(value - limit, limit):
            yield Violation(constraint, where, float(value - limit))
    # People write the depot at a route's ends, which changes nothing. In between it would be a second trip.
    if calls := route.stops[1:-1].count(roads.parameters.depot):
        yield Violation("depot only at the ends", name, float(calls))


def _coverage(roads: Roads, visited: tuple[str, ...]) -> Iterator[Violation]:
    times = Counter(visited)
    for stop in roads.names[:-1]:
        if times[stop] != 1:
            yield Violation("visited again" if times[stop] else "not visited", stop, float(abs(times[stop] - 1)))
