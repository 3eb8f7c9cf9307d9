"""Why a problem plainly has no plan. A problem that passes these checks may still have none."""

from collections.abc import Iterator

import numpy as np

from deap_supply.core.solution import breaks
from deap_supply.models.routing.roads import Roads
from deap_supply.tables import Floats


def plain_obstacles(roads: Roads, loads: Floats, load_column: str) -> list[str]:
    """`loads` are the least that each stop receives; messages about them point at `load_column`."""
    vehicles = roads.vehicles
    kinds = np.flatnonzero(vehicles.count).tolist()
    if not kinds:
        return [f"{vehicles.place(0, 'count')}: every count is 0, so there is no vehicle"]
    # Each stop's reasons, one for each type that has been found unable to serve it.
    reasons: dict[int, list[tuple[str, str]]] = {stop: [] for stop in range(roads.depot)}
    for kind in kinds:
        found = _obstacles(roads, loads, load_column, kind, list(reasons))
        reasons = {stop: [*reasons[stop], reason] for stop, reason in found.items()}
    faults = [
        f"{roads.cell(stop, found[0][0])}: no vehicle can serve {roads.names[stop]}: "
        + "; ".join(f"{vehicles.vehicle[kind]} {why}" for kind, (_, why) in zip(kinds, found, strict=True))
        for stop, found in reasons.items()
    ]
    demand, room = loads.sum(), (vehicles.count[kinds] * np.minimum(vehicles.capacity[kinds], loads.sum())).sum()
    if breaks(demand - room, room):
        faults.append(
            f"{vehicles.place(kinds[0], 'count')}: the whole fleet carries {room:,.10g}, which is "
            f"{demand - room:,.10g} short of the {demand:,.10g} to deliver"
        )
    return faults


def unused_at_depot(roads: Roads, *columns: str) -> Iterator[str]:
    row = roads.places.row_of.get(roads.parameters.depot)
    for column in columns if row is not None else ():
        if 0 < (value := getattr(roads.places, column)[row]) < np.inf:
            yield f"{roads.cell(roads.depot, column)}: {value:,.10g} is not used, since this row is the depot"


def _obstacles(roads: Roads, loads: Floats, column: str, kind: int, stops: list[int]) -> dict[int, tuple[str, str]]:
    """For those of the stops that this type cannot serve: the column at fault, and why."""
    capacity = roads.vehicles.capacity[kind]
    direct = roads.time[roads.depot], roads.time[:, roads.depot]
    found = {stop: reason for stop in stops if (reason := _too_slow(roads, kind, stop, *direct))}
    if found:  # times need not obey the triangle inequality, so a way past other stops may be quicker
        stay = roads.wait_time[kind] + roads.service_time[kind]
        quickest = _quickest(roads.time, stay), _quickest(roads.time.T, stay)
        found = {stop: reason for stop in found if (reason := _too_slow(roads, kind, stop, *quickest))}
    for stop in stops:
        if breaks(loads[stop] - capacity, capacity):
            found[stop] = column, f"carries {capacity:,.10g}, less than the {loads[stop]:,.10g} that it needs"
    return dict(sorted(found.items()))


def _too_slow(roads: Roads, kind: int, stop: int, there: Floats, back: Floats) -> tuple[str, str] | None:
    wait, service = roads.wait_time[kind, stop], roads.service_time[kind, stop]
    start = max(roads.earliest[stop], roads.earliest[roads.depot] + there[stop] + wait)
    home, duration = start + service + back[stop], there[stop] + wait + service + back[stop]
    latest, closing, longest = roads.latest[stop], roads.latest[roads.depot], roads.vehicles.max_duration[kind]
    if breaks(start - latest, latest):
        return "latest", f"can start there at {start:,.6g} at the soonest, after its latest time of {latest:,.10g}"
    if breaks(home - closing, closing):
        return "earliest", f"is back at {home:,.6g} at the soonest, after the depot closes at {closing:,.10g}"
    if breaks(duration - longest, longest):
        return roads.key, f"needs {duration:,.6g} for the round trip, more than its max_duration of {longest:,.10g}"
    return None


def _quickest(time: Floats, stay: Floats) -> Floats:
    """The least time from the depot to each place, with the stays on the way: Dijkstra's method on a full matrix."""
    best: Floats = time[-1].copy()
    is_open = np.ones(len(time), dtype=bool)
    is_open[-1] = False
    while is_open.any():
        place = np.where(is_open, best, np.inf).argmin()
        is_open[place] = False
        best = np.minimum(best, best[place] + stay[place] + time[place])
    return best
