"""Costing and checking routes in plain Python, straight from the equations."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from deap_supply.core.solution import Solution, Violation, breaks
from deap_supply.models.routing.plan import NamedRoute, RouteColumns
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.roads.timetable import Call, is_late, timetable, useful_delay
from deap_supply.tables import Floats
from deap_supply.tables.clock import time_of_day
from deap_supply.tables.formats.memory import rows_to_columns
from deap_supply.tables.sheet import Columns


class Visit(NamedTuple):
    """`arrival` and `start` are the soonest, and `scheduled` is the start if the route leaves at its `departure`.

    `load` is what is on board on arrival.
    """

    arrival: float
    start: float
    load: float
    scheduled: float


class Trip(NamedTuple):
    """`duration` is travel, service and wait_time; `shift` runs from `departure` to `back`, with idling too."""

    route: int
    vehicle: str
    stops: int
    load: float
    capacity: float
    distance: float
    duration: float
    back: float
    cost: float
    departure: float
    shift: float
    volume: float


def audit_routes(roads: Roads, loads: Floats, plan: Any, keep_starts: bool = False) -> Solution:
    """The cost of the plan's `visits`, where each stop receives its entry of `loads`.

    With `keep_starts`, a departure delays no stop unless `max_shift` needs it.
    """
    visits: RouteColumns = plan.visits
    vehicles, trips, violations, timetables = roads.vehicles, [], list[Violation](), {}
    for route in visits.routes():
        kind = vehicles.row_of[route.vehicle]
        calls = timetable(roads, kind, [roads.number_of.get(name, roads.start_of[kind]) for name in route.stops])
        trip, rows = _driven(roads, loads, route, calls, keep_starts)
        timetables[route.number] = iter(rows)
        if trip.stops:
            trips.append(trip)
            violations += _route_violations(roads, route, trip, calls)
    times = Counter(visits.places())
    skip_costs = dict(zip(roads.stops, roads.skip_cost.tolist(), strict=False))
    skipped = {stop: cost for stop, cost in skip_costs.items() if cost < inf and not times[stop]}
    violations += _coverage([stop for stop in roads.stops if stop not in skipped], times)
    for vehicle, used in Counter(trip.vehicle for trip in trips).items():
        if (excess := used - vehicles.count[vehicles.row_of[vehicle]]) > 0:
            violations.append(Violation("vehicle count", vehicle, float(excess)))

    kinds = vehicles.rows_of(trip.vehicle for trip in trips)
    distances = [trip.distance for trip in trips]
    parts = {
        "driving": float(vehicles.unit_cost[kinds] @ distances),
        "vehicles": float(vehicles.fixed_cost[kinds].sum()),
    }
    figures = {"routes": float(len(trips)), "distance": float(sum(distances))}
    details = _details(roads, trips, [next(timetables[int(number)]) for number in visits.route])
    if roads.skip_cost.min() < inf:
        parts["skipped"], figures["skipped"] = float(sum(skipped.values())), float(len(skipped))
        details["skipped"] = {"stop": list(skipped), "skip_cost": list(skipped.values())}
    return Solution(plan, {"total_cost": sum(parts.values())}, tuple(violations), parts, figures, details)


def _driven(
    roads: Roads, loads: Floats, route: NamedRoute, calls: list[Call], keep_starts: bool
) -> tuple[Trip, list[Visit]]:
    vehicles, kind = roads.vehicles, roads.vehicles.row_of[route.vehicle]
    depot, places = roads.start_of[kind], [call.place for call in calls[:-1]]
    drops = [float(loads[place]) if place < roads.depot else 0.0 for place in places]
    distance = sum(roads.distance.item(leg) for leg in pairwise([depot, *places, roads.end_of[kind]]))
    delay, idle = useful_delay(roads, kind, calls), sum(call.idle for call in calls)
    if keep_starts:
        delay = min(delay, max(calls[0].idle, calls[-1].worked + idle - vehicles.max_shift.item(kind)))
    departure = roads.earliest.item(depot) + delay
    scheduled = timetable(roads, kind, places, departure)
    trip = Trip(
        route=route.number,
        vehicle=route.vehicle,
        stops=sum(place < roads.depot for place in places),
        load=sum(drops),
        capacity=float(vehicles.capacity[kind]),
        distance=distance,
        duration=calls[-1].worked,
        back=calls[-1].start,
        cost=float(vehicles.fixed_cost[kind] + vehicles.unit_cost[kind] * distance),
        departure=departure,
        shift=calls[-1].worked + (idle - delay),
        volume=float(roads.volume[places].sum()),
    )
    return trip, [
        Visit(call.arrival, call.start, sum(drops[index:]), scheduled[index].start)
        for index, call in enumerate(calls[:-1])
    ]


def _route_violations(roads: Roads, route: NamedRoute, trip: Trip, calls: list[Call]) -> Iterator[Violation]:
    name, vehicles, kind = f"route {route.number}", roads.vehicles, roads.vehicles.row_of[route.vehicle]
    served = [(f"{roads.names[call.place]} on {name}", call) for call in calls if call.place < roads.depot]
    for where, call in [*served, (f"the return of {name}", calls[-1])]:
        if is_late(call.start, latest := roads.latest.item(call.place), call.worked):
            yield Violation("time window", where, call.start - latest)
        if roads.barred[kind, call.place]:
            yield Violation("not allowed", f"{where} ({route.vehicle})", 1.0)
    for constraint, value, limit in (
        ("capacity", trip.load, trip.capacity),
        ("volume", trip.volume, roads.max_volume[kind]),
        ("duration", trip.duration, vehicles.max_duration[kind]),
        ("distance", trip.distance, vehicles.max_distance[kind]),
        ("shift", trip.shift, vehicles.max_shift[kind]),
    ):
        if breaks(value - limit, limit):
            yield Violation(constraint, f"{name} ({route.vehicle})", float(value - limit))
    # People write a route's own depots at its ends, which changes nothing. Any other would be a second trip.
    own = (calls[0].place == roads.start_of[kind]) + (calls[-2].place == roads.end_of[kind])
    if others := len(route.stops) - trip.stops - own:
        yield Violation("depot only at the ends", name, float(others))


def _coverage(stops: list[str], times: Counter[str]) -> Iterator[Violation]:
    for stop in stops:
        if times[stop] != 1:
            yield Violation("visited again" if times[stop] else "not visited", stop, float(abs(times[stop] - 1)))


def _details(roads: Roads, trips: list[Trip], calls: list[Visit]) -> dict[str, Columns]:
    routes, visits = rows_to_columns(Trip._fields, trips), rows_to_columns(Visit._fields, calls)
    if not roads.volume.any():
        del routes["volume"]
    if len(roads.names) > roads.depot + 1:
        kinds = roads.vehicles.rows_of(routes["vehicle"])
        for column, places in (("depot", roads.start_of), ("end", roads.end_of)):
            routes[column] = [roads.names[places[kind]] for kind in kinds]
    if roads.places.has_clock:
        routes |= {f"{column}_at": list(map(time_of_day, routes[column])) for column in ("departure", "back")}
        visits["start_at"] = list(map(time_of_day, visits["scheduled"]))
    return {"routes": routes, "visits": visits}
