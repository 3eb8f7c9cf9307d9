"""Every feasible route of a type, found by growing all paths one stop at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.exact import Deadline
from deap_supply.models.routing.exact.limits import CLOCK, STOPS, Limits
from deap_supply.models.routing.genome import Route
from deap_supply.rules.scope import Numbers
from deap_supply.tables import Floats

MOST_STOPS = 62  # a set is the bits of one whole number
_PATHS_A_SECOND, _MOST_PATHS = 200_000, 4_000_000  # of one length; a million take about 250 MB
_DEAR_PATH = 10  # with all its orders kept and judged, a path costs this many times as much


class TooManyRoutesError(Exception):
    """They cannot be listed in the time, or in memory."""


class RouteList(NamedTuple):
    """Routes as arrays. A row of `stops` is filled up with −1."""

    kind: Numbers
    stops: NDArray[np.signedinteger]
    cost: Floats

    @classmethod
    def of(cls, limits: Limits, routes: list[Route]) -> "RouteList":
        stops = np.full((len(routes), max((len(route.stops) for route in routes), default=0)), -1, np.int16)
        for row, route in zip(stops, routes, strict=True):
            row[: len(route.stops)] = route.stops
        costs = np.array([limits.leg_costs(limits.legs_of(route)).sum() for route in routes])
        return cls(np.array([route.kind for route in routes], np.intp), stops, costs)

    @classmethod
    def joined(cls, lists: list["RouteList"]) -> "RouteList":
        lists = [cls(np.zeros(0, np.intp), np.zeros((0, 0), np.int8), np.zeros(0)), *lists]
        width = max(each.stops.shape[1] for each in lists)
        stops = [np.pad(each.stops, ((0, 0), (0, width - each.stops.shape[1])), constant_values=-1) for each in lists]
        kinds, _, costs = zip(*lists, strict=True)
        return cls(np.concatenate(kinds), np.concatenate(stops), np.concatenate(costs))

    def at(self, index: Numbers | NDArray[np.bool_] | slice) -> "RouteList":
        return RouteList(self.kind[index], self.stops[index], self.cost[index])

    def routes(self) -> list[Route]:
        return [Route(kind, row[row >= 0].tolist()) for kind, row in zip(self.kind.tolist(), self.stops, strict=True)]

    def cheapest_orders(self) -> "RouteList":
        """Of routes of one type and one length, the cheapest for each set of stops."""
        sets = (1 << self.stops.astype(np.int64)).sum(axis=1)
        order = np.lexsort((self.cost, sets))
        return self.at(order[np.diff(sets[order], prepend=-1) != 0])


def all_routes(limits: Limits, kind: int, deadline: Deadline, *, every_order: bool) -> Iterator[RouteList]:
    """The routes of each length in turn. Without `every_order`, each set's cheapest order is sure to be there."""
    grower = _Grower(limits, kind)
    most = min(_PATHS_A_SECOND * deadline.seconds_left, _MOST_PATHS) / (_DEAR_PATH if every_order else 1)
    paths, orders = grower.at_depot(), np.zeros((1, 0), np.int8)
    while len(paths):
        grown, count = [], 0
        for stop in range(limits.size):
            longer = grower.extended(paths, stop)
            grown.append(longer if every_order else grower.undominated(longer))
            if (count := count + len(grown[-1])) > most or deadline.has_passed:
                raise TooManyRoutesError
        paths = np.concatenate(grown)
        orders = np.column_stack([orders[paths["parent"]], paths["last"].astype(np.int8)])
        closed = grower.extended(paths, limits.end[kind])
        yield RouteList(np.full(len(closed), kind), orders[closed["parent"]], closed["cost"].copy())


class _Grower:
    """A path has a level for each resource. For `max_shift` it also has its time worked and its latest departure."""

    def __init__(self, limits: Limits, kind: int) -> None:
        self._limits, self._kind, self._vehicle = limits, kind, limits.network.kinds[kind]
        resources = {name: each for name, each in limits.resources.items() if name != STOPS}
        self._levels = {f"level of {name}": limits.arrays([each]) for name, each in resources.items()}
        self._has_shift = CLOCK in resources and self._vehicle["max_shift"] < np.inf
        self._of_shift = ["worked", "hurry"] * bool(self._has_shift)  # `hurry` is minus the latest departure
        self._by_order = [name for name, arrays in self._levels.items() if arrays.per_time[0]] + self._of_shift

    def at_depot(self) -> Records:
        numbers = [(name, "f8") for name in ("cost", *self._levels, *self._of_shift)]
        paths, depot = (
            np.zeros(1, [("stops", "i8"), ("last", "i2"), ("parent", "i4"), *numbers]),
            self._vehicle["depot"],
        )
        paths["last"], paths["cost"] = depot, self._vehicle["fixed_cost"]
        for name, arrays in self._levels.items():
            paths[name] = arrays.low[self._kind, 0, depot]
        if self._has_shift:
            paths["hurry"] = -self._limits.windows[self._kind, depot]["closes"]
        return paths

    def extended(self, paths: Records, place: int) -> Records:
        """Those of the paths that can go on to a place, having done so."""
        limits, kind, bit = self._limits, self._kind, 1 << place if place < self._limits.size else 0
        time, distance = limits.network.time[:, place], limits.network.distance[:, place]
        parents = np.flatnonzero((paths["stops"] & bit == 0) & (limits.visit_cost[kind, place] < np.inf))
        new: Records = paths[parents]
        last, can = new["last"].astype(np.intp), np.ones(len(new), dtype=bool)
        for name, arrays in self._levels.items():
            use = arrays.use[kind, 0] + arrays.per_time[0] * time + arrays.per_distance[0] * distance
            new[name] = np.maximum(new[name] + use[last], arrays.low[kind, 0, place])
            can &= new[name] <= arrays.high[kind, 0, place]
        if self._has_shift:
            new["worked"] += (limits.windows["stay"][kind] + time)[last]
            new["hurry"] = np.maximum(new["hurry"], new["worked"] - limits.windows[kind, place]["closes"])
            can &= new[f"level of {CLOCK}"] + new["hurry"] <= self._vehicle["max_shift"]
        new["cost"] += (self._vehicle["unit_cost"] * distance + limits.visit_cost[kind, place])[last]
        new["stops"] |= bit
        new["last"], new["parent"] = place, parents
        return new[can]

    def undominated(self, paths: Records) -> Records:
        """Of paths that end alike, those that no other through the same stops equals or beats in every way."""
        measures = self._by_order + [name for name, arrays in self._levels.items() if arrays.per_distance[0]]
        left, kept = np.lexsort((paths["cost"], paths["stops"])), [np.zeros(0, np.intp)]
        while len(left):
            # Each set's cheapest path is kept, and takes with it those that are no better in anything.
            is_cheapest = np.diff(paths["stops"][left], prepend=-1) != 0
            kept.append(left[is_cheapest])
            rival, is_better = kept[-1][np.cumsum(is_cheapest) - 1], np.zeros(len(left), dtype=bool)
            for name in measures:
                is_better |= paths[name][left] < paths[name][rival]
            left = left[is_better]
        return paths[np.concatenate(kept)]
