"""When a vehicle is where, in plain Python."""

from collections.abc import Sequence
from typing import NamedTuple

from deap_supply.core.solution import breaks
from deap_supply.models.routing.roads.places import Roads

FLOAT_ERROR = 1e-14  # of a clock's reading, after the sums along a route


class Call(NamedTuple):
    """A vehicle's times at one place. `worked` is its travel, service and wait_time until it arrives there."""

    place: int
    arrival: float
    idle: float
    start: float
    leave: float
    worked: float


def is_late(moment: float, latest: float, worked: float) -> bool:
    """The tolerance is a share of the time worked, and not of the clock's reading, which may start anywhere."""
    return moment > latest and breaks(moment - latest - FLOAT_ERROR * abs(latest), worked)


def timetable(roads: Roads, kind: int, stops: Sequence[int], departure: float | None = None) -> list[Call]:
    """The calls at the stops and then at the route's end, for a vehicle that by default leaves as its depot opens.

    start = max(earliest, leave + time + wait_time), and leave = start + service_time.
    """
    here, worked, calls = roads.start_of[kind], 0.0, []
    leave = float(roads.earliest[here]) if departure is None else departure
    for place in (*stops, roads.end_of[kind]):
        time, wait, service = roads.time.item(here, place), *_stay(roads, kind, place)
        arrival = leave + time
        start = max(roads.earliest.item(place), arrival + wait)
        here, leave = place, start + service
        calls.append(Call(place, arrival, start - (arrival + wait), start, leave, worked + time))
        worked += time + wait + service
    return calls


def _stay(roads: Roads, kind: int, place: int) -> tuple[float, float]:
    return roads.wait_time.item(kind, place), roads.service_time.item(kind, place)


def useful_delay(roads: Roads, kind: int, calls: Sequence[Call]) -> float:
    """How long after its depot opens a route can leave, with no stop late for it and no later return.

    This is the forward time slack of Savelsbergh (1992), up to the route's idle time.
    """
    depot = roads.start_of[kind]
    slack, idle = float(roads.latest[depot] - roads.earliest[depot]), 0.0
    for call in calls:
        idle += call.idle
        slack = min(slack, idle + max(roads.latest.item(call.place) - call.start, 0.0))
    return min(slack, idle)


def shortest_shift(roads: Roads, kind: int, calls: Sequence[Call]) -> float:
    """The time from leaving to returning, for a route that leaves after its useful delay."""
    return calls[-1].worked + sum(call.idle for call in calls) - useful_delay(roads, kind, calls)
