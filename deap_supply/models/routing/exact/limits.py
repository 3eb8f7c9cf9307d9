"""A problem as the exact methods take it: every limit on a route is a resource that is used up along the way.

    level on starting at j = max(low_j, level_i + use_i + per_time × time_ij + per_distance × distance_ij) ≤ high_j

That one equation covers the clock, both loads, duration and distance. The only limit that it relaxes is `max_shift`,
which here counts no idle time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.routing.genome import Route, free_vehicles
from deap_supply.models.routing.network import Network
from deap_supply.rules.scope import Numbers
from deap_supply.tables import Floats

CLOCK, LOAD, STOPS = "clock", "load", "stops"


class Resource(NamedTuple):
    """Each array is by type of vehicle and place, or can be broadcast to that."""

    use: ArrayLike
    high: ArrayLike
    low: ArrayLike = 0.0
    per_time: float = 0.0
    per_distance: float = 0.0


class Arrays(NamedTuple):
    """What the kernels read. `use`, `high` and `low` are by type, resource and place, and are all finite."""

    distance: Floats
    time: Floats
    kinds: Records
    visit_cost: Floats  # by type and place; infinite where the type may not serve the stop
    use: Floats
    high: Floats
    low: Floats
    per_time: Floats
    per_distance: Floats


class Legs(NamedTuple):
    kind: Numbers
    start: Numbers
    end: Numbers

    @classmethod
    def joined(cls, parts: Sequence["Legs"]) -> "Legs":
        """Each leg once."""
        columns = [np.concatenate(each) for each in zip(*parts, strict=True)]
        shape = [column.max() + 1 for column in columns]
        return cls(*np.unravel_index(np.unique(np.ravel_multi_index(columns, shape)), shape))

    def at(self, index: Numbers | NDArray[np.bool_]) -> "Legs":
        return Legs(self.kind[index], self.start[index], self.end[index])


class Spans(NamedTuple):
    """By leg and resource: what the leg uses, and the least and the most level at its start with which it can."""

    use: Floats
    least: Floats
    most: Floats


class Limits:
    """`resources` has those that can bind: the clock first, and last the number of stops, which is always there."""

    def __init__(self, network: Network) -> None:
        self.network, self.size, kinds = network, len(network.neighbours), network.kinds
        self.counts, self.skip_cost = free_vehicles(network, []), network.orders["skip_cost"][: self.size]
        self.depot, self.end = kinds["depot"].astype(np.intp), kinds["end"].astype(np.intp)
        self.windows = windows = network.windows[kinds["profile"]]
        self.visit_cost = np.where((windows["barred"] > 0) | (self.counts == 0)[:, None], np.inf, 0.0)
        self._longest = float(network.time.max(axis=1).sum()), float(network.distance.max(axis=1).sum())
        self.resources: dict[str, Resource] = {}
        if network.has_windows:
            self.add(CLOCK, Resource(windows["stay"], windows["closes"], windows["opens"], per_time=1.0))
        self.add_total(LOAD, network.demand, kinds["capacity"])
        self.add_total("volume", network.orders["volume"], kinds["volume"])
        self.add_total("duration", windows["stay"], np.minimum(kinds["max_duration"], kinds["max_shift"]), per_time=1.0)
        self.add_total("distance", 0.0, kinds["max_distance"], per_distance=1.0)
        self.add(STOPS, Resource(self.is_stop, self._most_stops()[:, None] - self.is_stop))

    @property
    def is_stop(self) -> Floats:
        return (np.arange(len(self.network.distance)) < self.size).astype(float)

    def add(self, name: str, resource: Resource) -> None:
        self.resources[name] = self.finite(resource)
        if STOPS in self.resources:
            self.resources[STOPS] = self.resources.pop(STOPS)

    def add_total(self, name: str, use: ArrayLike, limit: Floats, **rates: float) -> None:
        """A sum along the route, with a limit for each type. It is left out if no route can reach that."""
        use = np.broadcast_to(use, self.visit_cost.shape)
        if (limit < self._reach(total := Resource(use, limit[:, None] - use, **rates)))[self.counts > 0].any():
            self.add(name, total)

    def finite(self, resource: Resource) -> Resource:
        """With full arrays, and with a level that no route reaches in place of no limit."""
        use, high, low = (np.broadcast_to(np.asarray(each, float), self.visit_cost.shape) for each in resource[:3])
        reach = (low.max(axis=1) + self._reach(resource) * (1 + 1e-9))[:, None]
        return resource._replace(use=use, high=np.minimum(high, reach), low=low)

    def arrays(self, resources: Sequence[Resource]) -> Arrays:
        network, columns = self.network, list(zip(*resources, strict=True))
        spans = (np.ascontiguousarray(np.stack(each, axis=1)) for each in columns[:3])
        rates = (np.array(each, dtype=float) for each in columns[3:])
        return Arrays(network.distance, network.time, network.kinds, self.visit_cost, *spans, *rates)

    def without_endless_paths(self, names: list[str]) -> list[str]:
        """These resources, and one more if a cycle could use next to nothing of them."""
        if any(map(self._is_used_by_every_cycle, names)):
            return names
        return [*names, LOAD if LOAD in self.resources and self._is_used_by_every_cycle(LOAD) else STOPS]

    @property
    def fewest_routes(self) -> float:
        """As many as the largest vehicles need to carry the stops that must be served."""
        must, kinds, fewest = np.isinf(self.skip_cost), self.network.kinds[self.network.fleet], 0
        for loads, room in ((self.network.demand, "capacity"), (self.network.orders["volume"], "volume")):
            carried = np.cumsum(np.sort(kinds[room])[::-1])
            fewest = max(fewest, int(np.searchsorted(carried, loads[: self.size][must].sum())) + int(must.any()))
        return float(fewest)

    @property
    def dearest_plan(self) -> float:
        """A cost that no plan goes above."""
        kinds, visits = self.network.kinds, np.where(np.isfinite(self.visit_cost), self.visit_cost, 0.0)
        each = 2 * kinds["unit_cost"].max() * self.network.distance.max() + kinds["fixed_cost"].max()
        return float(self.size * (each + abs(visits).max()) + self.skip_cost[np.isfinite(self.skip_cost)].sum())

    def leg_costs(self, legs: Legs) -> Floats:
        """A route's fixed cost is shared between its first leg and its last."""
        kinds = self.network.kinds
        driving = kinds["unit_cost"][legs.kind] * self.network.distance[legs.start, legs.end]
        fixed = kinds["fixed_cost"][legs.kind] * (np.maximum(legs.start, legs.end) >= self.size) / 2
        return np.asarray(driving + fixed + self.visit_cost[legs.kind, legs.end])

    def legs_of(self, route: Route) -> Legs:
        places = np.array([self.depot[route.kind], *route.stops, self.end[route.kind]])
        return Legs(np.full(len(places) - 1, route.kind), places[:-1], places[1:])

    def depot_legs(self) -> Legs:
        """For each type, the legs from its depot to every stop, and then those from every stop to its end."""
        kind, stop = np.indices((len(self.counts), self.size)).reshape(2, -1)
        return Legs(np.tile(kind, 2), np.append(self.depot[kind], stop), np.append(stop, self.end[kind]))

    def can_drive(self, arrays: Arrays, legs: Legs) -> NDArray[np.bool_]:
        _, least, most = spans(arrays, legs)
        fits = (least <= most) & (arrays.low <= arrays.high)[legs.kind, :, legs.end]
        may_serve = np.isfinite(self.visit_cost[legs.kind, legs.start] + self.visit_cost[legs.kind, legs.end])
        return np.asarray(fits.all(axis=1) & may_serve & (legs.start != legs.end))

    def _is_used_by_every_cycle(self, name: str) -> bool:
        (use, high, low, per_time, per_distance), size = self.resources[name], self.size
        steps = np.min(use, axis=0)[:size]
        for rate, matrix in ((per_time, self.network.time), (per_distance, self.network.distance)):
            if rate and size > 1:  # the shortest of a row is to the stop itself
                steps = steps + rate * np.array([np.partition(row[:size], 1)[1] for row in matrix[:size]])
        return bool(np.sort(steps)[:2].mean() * 5 * size > np.max(high) - np.min(low))

    def _reach(self, resource: Resource) -> Floats:
        """For each type, more than any route uses."""
        driving = resource.per_time * self._longest[0] + resource.per_distance * self._longest[1]
        return np.asarray(np.broadcast_to(resource.use, self.visit_cost.shape).sum(axis=1) + driving)

    def _most_stops(self) -> Floats:
        most = np.full(len(self.counts), float(self.size))
        for use, high, low, *_ in self.resources.values():
            room = np.max(np.add(high, use), axis=1) - np.min(low, axis=1)
            fitting = np.sort(np.asarray(use)[:, : self.size]).cumsum(axis=1) <= room[:, None] * (1 + 1e-9)
            most = np.minimum(most, fitting.sum(axis=1))
        return most


def spans(arrays: Arrays, legs: Legs) -> Spans:
    kind, start, end = legs
    use = arrays.use[kind, :, start] + np.outer(arrays.time[start, end], arrays.per_time)
    use += np.outer(arrays.distance[start, end], arrays.per_distance)
    most = np.minimum(arrays.high[kind, :, start], arrays.high[kind, :, end] - use)
    return Spans(use, arrays.low[kind, :, start], most)


def broken(arrays: Arrays, legs: Legs) -> NDArray[np.bool_]:
    """For each resource, whether the route that has these legs passes its limit."""
    use, least, _ = spans(arrays, legs)
    used = use.cumsum(axis=0)
    idled = np.maximum.accumulate(np.maximum(arrays.low[legs.kind, :, legs.end] - used, least[0]))
    return np.asarray((used + idled > arrays.high[legs.kind, :, legs.end]).any(axis=0))
