"""The places of a problem and the travel between them, gathered from its tables."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, nan

import numpy as np
from numpy.typing import NDArray

from deap_supply.core import geography
from deap_supply.models.routing.columns import ANYWHERE, Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.models.routing.roads import matrices
from deap_supply.tables import Floats
from deap_supply.tables.clock import time_of_day

MOST_STOPS = 10_000  # a matrix of distances then takes 800 MB


@dataclass(frozen=True, eq=False)
class Roads:
    """Arrays are indexed by place: the stops from 0 in their table's order, and then the depots.

    If some routes are open, one more place follows. It is their end, and lies at no distance from any other.
    """

    parameters: RouteParameters
    places: Places
    vehicles: Vehicles
    service: ServiceTimes
    travel: TravelTimes

    @cached_property
    def key(self) -> str:
        """What the model calls a stop."""
        return next(iter(self.places.key_columns()))

    @cached_property
    def terminals(self) -> list[tuple[str, str | None]]:
        """The names of each type's start and end. An open route's end is None."""
        starts = [depot or self.parameters.depot for depot in self.vehicles.depot]
        return [
            (start, None if end.lower() == ANYWHERE and end not in self.places.row_of else end or start)
            for start, end in zip(starts, self.vehicles.end, strict=True)
        ]

    @cached_property
    def depots(self) -> tuple[str, ...]:
        """Every place where routes start or end."""
        usual = [self.parameters.depot] * (self.parameters.depot in self.places.row_of)
        named = dict.fromkeys([*usual, *(name for pair in self.terminals for name in pair if name)])
        return tuple(sorted(named, key=lambda name: self.places.row_of.get(name, inf)))

    @cached_property
    def stops(self) -> tuple[str, ...]:
        depots = set(self.depots)
        return tuple(name for name in self.places.row_of if name not in depots)

    @cached_property
    def has_open_routes(self) -> bool:
        return any(end is None for _, end in self.terminals)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.stops, *self.depots, *[ANYWHERE] * self.has_open_routes)

    @cached_property
    def number_of(self) -> dict[str, int]:
        return {name: number for number, name in enumerate((*self.stops, *self.depots))}

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """Each stop's row in the table of places."""
        return self.places.rows_of(self.stops)

    @property
    def depot(self) -> int:
        """The number of the first depot, which is also how many stops there are."""
        return len(self.stops)

    @cached_property
    def start_of(self) -> list[int]:
        """The place where each type starts."""
        return [self.number_of[start] for start, _ in self.terminals]

    @cached_property
    def end_of(self) -> list[int]:
        return [self.number_of[end] if end else len(self.number_of) for _, end in self.terminals]

    @cached_property
    def earliest(self) -> Floats:
        return self.by_place("earliest", 0.0)

    @cached_property
    def latest(self) -> Floats:
        return self.by_place("latest", inf)

    @cached_property
    def volume(self) -> Floats:
        return self._of_stops("volume", 0.0)

    @cached_property
    def skip_cost(self) -> Floats:
        """Infinite where the stop must be served."""
        return np.nan_to_num(self._of_stops("skip_cost", inf), nan=inf, posinf=inf)

    @cached_property
    def max_volume(self) -> Floats:
        """By type of vehicle."""
        return self.vehicles.volume if "volume" in self.vehicles.columns else np.full(len(self.vehicles), inf)  # type: ignore[attr-defined]

    @cached_property
    def is_on_globe(self) -> bool:
        """Whether the coordinates are latitudes and longitudes. Where a table has both kinds, x and y count."""
        blanks = [np.isnan(column).sum() for column in (self.places.latitude, self.places.longitude)]
        return bool(sum(blanks) < np.isnan([self.places.x, self.places.y]).sum())

    @property
    def axes(self) -> tuple[str, str]:
        return ("latitude", "longitude") if self.is_on_globe else ("x", "y")

    @cached_property
    def points(self) -> Floats:
        """The coordinates as they were given."""
        return np.column_stack([self.by_place(axis, nan) for axis in self.axes])

    @cached_property
    def coordinates(self) -> Floats:
        """Points on a plane, for a map."""
        return geography.projected(self.points) if self.is_on_globe else self.points

    @cached_property
    def service_time(self) -> Floats:
        """By type of vehicle and place."""
        return self._by_vehicle(self._of_stops("service_time", 0.0), self.service.service_time)

    @cached_property
    def wait_time(self) -> Floats:
        """By type of vehicle and place."""
        return self._by_vehicle(np.zeros(len(self.names)), self.service.wait_time)

    @cached_property
    def barred(self) -> Floats:
        """By type of vehicle and place: 1 where it may not serve, and else 0."""
        return self._by_vehicle(np.zeros(len(self.names)), 1.0 - np.array(self.service.allowed, dtype=float))

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """What `travel` calls each stop and depot: its `place`, or else its own name."""
        listed = {*getattr(self.travel, "from"), *getattr(self.travel, "to")}  # noqa: B009
        given = dict(zip(self.places.row_of, self.places.place_, strict=True))
        return tuple(
            given[name] if given.get(name) and (given[name] in listed or name not in listed) else name
            for name in self.number_of
        )

    @cached_property
    def time(self) -> Floats:
        """From a row's place to a column's."""
        travel, speed = self.travel, self.parameters.speed
        minutes = 1.0 if np.isnan(speed) else 60 / speed  # for a unit of distance
        if not len(travel):
            return self.distance if minutes == 1 else self.distance * minutes
        return self.by_pair(np.where(np.isnan(travel.time), travel.distance * minutes, travel.time))

    @cached_property
    def distance(self) -> Floats:
        if not len(self.travel):
            return matrices.from_coordinates(self.points, self.is_on_globe, self.parameters)
        given = ~np.isnan(self.travel.distance)
        return self.by_pair(np.where(given, self.travel.distance, self.travel.time)) if given.any() else self.time

    def by_pair(self, values: Floats) -> Floats:
        """A column of `travel` as a matrix."""
        return matrices.from_rows(self.travel, values, self.sites, len(self.names))

    def by_place(self, column: str, without_row: float) -> Floats:
        rows = [self.places.row_of.get(name, -1) for name in self.number_of] + [-1] * self.has_open_routes
        return np.append(getattr(self.places, column), without_row)[rows]

    def cell(self, place: int, column: str) -> str:
        """Where a place's value came from, to start a message with."""
        return self.places.place(self.places.row_of[self.names[place]], column)

    def shown(self, moment: float) -> str:
        """A moment as a message gives it: as the windows were written, and with all the digits that tell two apart."""
        return time_of_day(moment) if self.places.has_clock else f"{round(moment, 6):,.15g}"

    def _of_stops(self, column: str, otherwise: float) -> Floats:
        """A column that depots do not use, and that a model may not have."""
        values = np.full(len(self.names), otherwise)
        if column in self.places.columns:
            values[: self.depot] = getattr(self.places, column)[self.rows]
        return values

    def _by_vehicle(self, usual: Floats, overrides: Floats) -> Floats:
        values = np.tile(usual, (len(self.vehicles), 1))
        kinds = self.vehicles.rows_of(self.service.vehicle)
        places = np.array([self.number_of.get(name, self.depot) for name in getattr(self.service, self.key)], dtype=int)
        given = ~np.isnan(overrides) & (places < self.depot)
        values[kinds[given], places[given]] = overrides[given]
        return values
