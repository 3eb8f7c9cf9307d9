"""For each type of vehicle and set of stops, the cheapest feasible route: by growing all paths a stop at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.exact import Deadline
from deap_supply.models.routing.network import Network
from deap_supply.tables import Floats

_MOST_STOPS = 62  # a set is the bits of one whole number
_PATHS_A_SECOND, _MOST_PATHS = 200_000, 5_000_000  # of one length; a million take about 200 MB
_PATH = np.dtype(
    [("stops", "i8"), ("last", "i1"), ("parent", "i4")]
    + [(name, "f8") for name in ("distance", "leave", "duration", "load")]
)


class Listed(NamedTuple):
    """One type's routes. `steps` has, for each length, every path's last stop and the path that it grew from."""

    stops: NDArray[np.int64]
    cost: Floats
    path: NDArray[np.intp]
    steps: list[tuple[NDArray[np.int8], NDArray[np.int32]]]

    def order(self, route: int) -> list[int]:
        path, stops = self.path[route], []
        for last, parent in reversed(self.steps[: int(self.stops[route]).bit_count()]):
            stops.append(int(last[path]))
            path = parent[path]
        return stops[::-1]


def all_routes(network: Network, kind: int, deadline: Deadline) -> Listed | None:
    """None if there are too many to list in the time."""
    depot, vehicle = len(network.neighbours), network.kinds[kind]
    if depot > _MOST_STOPS:
        return None
    most = min(_PATHS_A_SECOND * deadline.seconds_left, _MOST_PATHS)
    paths, steps, found = np.zeros(1, _PATH), [], []
    paths["last"], paths["leave"] = depot, network.windows[0, depot]["opens"]
    while len(paths):
        grown, count = [], 0
        for stop in range(depot):
            grown.append(_undominated(_extended(network, kind, paths, stop), network.has_windows, vehicle))
            if (count := count + len(grown[-1])) > most or deadline.has_passed:
                return None
        paths = np.concatenate(grown)
        steps.append((paths["last"].copy(), paths["parent"].copy()))
        closed = _extended(network, kind, paths, depot)
        order = np.lexsort((closed["distance"], closed["stops"]))
        cheapest = order[np.diff(closed["stops"][order], prepend=-1) != 0]
        found.append([closed[name][cheapest] for name in ("stops", "distance", "parent")])
    stops, distance, path = map(np.concatenate, zip(*found, strict=True))
    return Listed(stops & ~(1 << depot), vehicle["fixed_cost"] + vehicle["unit_cost"] * distance, path, steps)


def _extended(network: Network, kind: int, paths: Records, place: int) -> Records:
    """Those of the paths that can go on to a place, having done so."""
    vehicle = network.kinds[kind]
    window, time = network.windows[vehicle["profile"], place], network.time[:, place][paths["last"]]
    can = (paths["stops"] >> place & 1 == 0) & (paths["leave"] + time <= window["closes"])
    can &= paths["load"] + network.demand[place] <= vehicle["capacity"]
    can &= paths["duration"] + time + window["stay"] <= vehicle["max_duration"]
    new: Records = paths[can]
    time = time[can]
    new["distance"] += network.distance_to[place][new["last"]]
    new["leave"] = np.maximum(new["leave"] + time, window["opens"]) + window["stay"]
    new["duration"] += time + window["stay"]
    new["load"] += network.demand[place]
    new["stops"] |= 1 << place
    new["last"], new["parent"] = place, np.flatnonzero(can)
    return new


def _undominated(paths: Records, has_windows: bool, vehicle: np.void) -> Records:
    """Of paths that end alike, those that no other through the same stops equals or beats in every way that counts."""
    measures = ["leave"] * has_windows + ["duration"] * bool(vehicle["max_duration"] < np.inf)
    left, kept = np.lexsort((paths["distance"], paths["stops"])), [np.zeros(0, np.intp)]
    while len(left):
        # Each set's shortest path is kept, and takes with it those that are no quicker.
        is_shortest = np.diff(paths["stops"][left], prepend=-1) != 0
        kept.append(left[is_shortest])
        rival, is_quicker = kept[-1][np.cumsum(is_shortest) - 1], np.zeros(len(left), dtype=bool)
        for name in measures:
            is_quicker |= paths[name][left] < paths[name][rival]
        left = left[is_quicker]
    return paths[np.concatenate(kept)]
