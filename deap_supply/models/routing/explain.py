"""Why a problem plainly has no plan. A problem that passes these checks may still have none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deap_supply.core.solution import breaks
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.roads.timetable import is_late
from deap_supply.tables import Floats


class _Reason(NamedTuple):
    """Why a type cannot serve a stop, and the stop's column that is at fault."""

    column: str
    text: str


class _RoundTrips(NamedTuple):
    """For each stop: the least time there, the least time back, and the least distance for both."""

    there: Floats
    back: Floats
    distance: Floats


def plain_obstacles(roads: Roads, loads: Floats, load_column: str) -> list[str]:
    """`loads` are the least that each stop receives; messages about them point at `load_column`."""
    vehicles = roads.vehicles
    kinds = np.flatnonzero(vehicles.count).tolist()
    if not kinds:
        return [f"{vehicles.place(0, 'count')}: every count is 0, so there is no vehicle"]
    required = np.flatnonzero(np.isinf(roads.skip_cost[: roads.depot]))
    # Each stop's reasons, one for each type that has been found unable to serve it.
    reasons: dict[int, list[_Reason]] = {stop: [] for stop in required.tolist()}
    for kind in kinds:
        found = _obstacles(roads, loads, load_column, kind, list(reasons))
        reasons = {stop: [*reasons[stop], reason] for stop, reason in found.items()}
    faults = [
        f"{roads.cell(stop, found[0].column)}: no vehicle can serve {roads.names[stop]}: "
        + "; ".join(f"{vehicles.vehicle[kind]} {reason.text}" for kind, reason in zip(kinds, found, strict=True))
        for stop, found in reasons.items()
    ]
    return [*faults, *_fleet_too_small(roads, loads[required].sum(), roads.volume[required].sum())]


def _fleet_too_small(roads: Roads, load: float, volume: float) -> Iterator[str]:
    vehicles = roads.vehicles
    for verb, demand, limits in (("carries", load, vehicles.capacity), ("has a volume of", volume, roads.max_volume)):
        room = (vehicles.count * np.minimum(limits, demand)).sum()
        if breaks(demand - room, room):
            yield (
                f"{vehicles.place(int(np.flatnonzero(vehicles.count)[0]), 'count')}: the whole fleet {verb} "
                f"{room:,.10g}, which is {demand - room:,.10g} short of the {demand:,.10g} to deliver"
            )


def _obstacles(roads: Roads, loads: Floats, column: str, kind: int, stops: list[int]) -> dict[int, _Reason]:
    """For those of the stops that this type cannot serve, the reason."""
    start, end, time, distance = roads.start_of[kind], roads.end_of[kind], roads.time, roads.distance
    trips = _RoundTrips(time[start], time[:, end], distance[start] + distance[:, end])
    found = {stop: reason for stop in stops if (reason := _too_far(roads, kind, stop, trips))}
    if found:  # travel need not obey the triangle inequality, so a way past other stops may be shorter
        stay, none = (roads.wait_time[kind] + roads.service_time[kind])[: roads.depot], np.zeros(roads.depot)
        shortest = _shortest(distance, start, none) + _shortest(distance.T, end, none)
        trips = _RoundTrips(_shortest(time, start, stay), _shortest(time.T, end, stay), shortest)
        found = {stop: reason for stop in found if (reason := _too_far(roads, kind, stop, trips))}
    capacity, room = roads.vehicles.capacity[kind], roads.max_volume[kind]
    for stop in stops:
        if roads.barred[kind, stop]:
            found[stop] = _Reason(roads.key, "is not allowed there")
        elif breaks(loads[stop] - capacity, capacity):
            found[stop] = _Reason(column, f"carries {capacity:,.10g}, less than the {loads[stop]:,.10g} that it needs")
        elif breaks((volume := roads.volume[stop]) - room, room):
            found[stop] = _Reason("volume", f"has a volume of {room:,.10g}, less than the {volume:,.10g} that it needs")
    return dict(sorted(found.items()))


def _too_far(roads: Roads, kind: int, stop: int, trips: _RoundTrips) -> _Reason | None:
    wait, service, shown = roads.wait_time[kind, stop], roads.service_time[kind, stop], roads.shown
    start = max(roads.earliest[stop], roads.earliest[roads.start_of[kind]] + trips.there[stop] + wait)
    home, duration = start + service + trips.back[stop], trips.there[stop] + wait + service + trips.back[stop]
    if is_late(start, latest := roads.latest[stop], trips.there[stop]):
        text = f"can start there at {shown(start)} at the soonest, after its latest time of {shown(latest)}"
        return _Reason("latest", text)
    if is_late(home, closing := roads.latest[roads.end_of[kind]], duration):
        text = f"is back at {shown(home)} at the soonest, after the depot closes at {shown(closing)}"
        return _Reason("earliest", text)
    for column, needed in (("max_duration", duration), ("max_shift", duration), ("max_distance", trips.distance[stop])):
        if breaks(needed - (limit := getattr(roads.vehicles, column)[kind]), limit):
            text = f"needs {needed:,.6g} for the round trip, more than its {column} of {limit:,.10g}"
            return _Reason(roads.key, text)
    return None


def _shortest(lengths: Floats, depot: int, stay: Floats) -> Floats:
    """The least from a depot to each stop, with the stays at those on the way: Dijkstra's method on a full matrix."""
    stops = len(stay)
    best: Floats = lengths[depot, :stops].copy()
    is_open = np.ones(stops, dtype=bool)
    while is_open.any():
        stop = np.where(is_open, best, np.inf).argmin()
        is_open[stop] = False
        best = np.minimum(best, best[stop] + stay[stop] + lengths[stop, :stops])
    return best
