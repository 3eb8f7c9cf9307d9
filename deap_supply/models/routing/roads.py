"""The places of a problem and the travel between them, gathered from its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import inf

import numpy as np
from numpy.typing import NDArray

from deap_supply.errors import MOST_FAULTS_SHOWN, nearest
from deap_supply.models.routing.columns import Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.tables import Floats

MOST_STOPS = 10_000  # a matrix of distances then takes 800 MB


@dataclass(frozen=True, eq=False)
class Roads:
    """Arrays are indexed by place: the stops from 0 in their table's order, and then the depot."""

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
    def names(self) -> tuple[str, ...]:
        return (*(name for name in self.places.row_of if name != self.parameters.depot), self.parameters.depot)

    @cached_property
    def number_of(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """Each stop's row in the table of places."""
        return self.places.rows_of(self.names[:-1])

    @property
    def depot(self) -> int:
        return len(self.names) - 1

    @cached_property
    def earliest(self) -> Floats:
        return self._by_place("earliest", 0.0)

    @cached_property
    def latest(self) -> Floats:
        return self._by_place("latest", inf)

    @cached_property
    def coordinates(self) -> Floats:
        return np.column_stack([self._by_place("x", np.nan), self._by_place("y", np.nan)])

    @cached_property
    def service_time(self) -> Floats:
        """By type of vehicle and place."""
        return self._by_vehicle(self._by_place("service_time", 0.0), self.service.service_time)

    @cached_property
    def wait_time(self) -> Floats:
        """By type of vehicle and place."""
        return self._by_vehicle(np.zeros(len(self.names)), self.service.wait_time)

    @cached_property
    def time(self) -> Floats:
        """From a row's place to a column's."""
        return self._by_pair(self.travel.time) if len(self.travel) else self._straight_lines()

    @cached_property
    def distance(self) -> Floats:
        given = ~np.isnan(self.travel.distance)
        return self._by_pair(np.where(given, self.travel.distance, self.travel.time)) if given.any() else self.time

    def cell(self, place: int, column: str) -> str:
        """Where a place's value came from, to start a message with."""
        return self.places.place(self.places.row_of[self.names[place]], column)

    def faults(self) -> Iterator[str]:
        """What keeps the arrays from being whole."""
        places = self.places
        if not 0 < self.depot <= MOST_STOPS:
            yield f"{places.place(0, self.key)}: there must be 1 to {MOST_STOPS:,} {self.key}s, not {self.depot:,}"
            return
        for row in map(int, np.flatnonzero(places.earliest > places.latest)):
            opens, closes = places.earliest[row], places.latest[row]
            yield f"{places.place(row, 'latest')}: {closes:,.10g} is before the earliest time, {opens:,.10g}"
        yield from self._missing_travel() if len(self.travel) else self._missing_coordinates()

    def _missing_coordinates(self) -> Iterator[str]:
        if self.parameters.depot not in self.places.row_of:
            yield (
                f"{self.parameters.place('depot')}: the depot {self.parameters.depot!r} has no row among the "
                f"{self.key}s, so without the table 'travel' it has no coordinates{self._depot_hint()}"
            )
        blank = np.isnan(np.column_stack([self.places.x, self.places.y]))
        for row, axis in np.argwhere(blank)[: 1 if blank.all() else None].tolist():
            yield f"{self.places.place(row, 'xy'[axis])}: the value is missing; without the table 'travel' it is needed"

    def _missing_travel(self) -> Iterator[str]:
        missing = np.triu(np.isnan(self.time))
        if missing[:-1, -1].all():
            depot = self.parameters.depot
            yield f"{self.travel.title}: no row leads to or from the depot {depot!r}{self._depot_hint()}"
            return
        pairs, shown = zip(*np.nonzero(missing), strict=True), MOST_FAULTS_SHOWN - 1
        for one, other in islice(pairs, shown):
            yield f"{self.travel.title}: there is no time from {self.names[one]!r} to {self.names[other]!r}, or back"
        if missing.sum() > shown:
            yield f"{self.travel.title}: {missing.sum():,} pairs in all have no time"

    def _depot_hint(self) -> str:
        match = nearest(self.parameters.depot, self.names[:-1])
        return (
            f"; if it is {match!r}, set the parameter 'depot' to that" if match else "; the parameter 'depot' names it"
        )

    def _by_place(self, column: str, at_depot: float) -> Floats:
        values, row = getattr(self.places, column), self.places.row_of.get(self.parameters.depot)
        return np.append(values[self.rows], at_depot if row is None else values[row])

    def _by_vehicle(self, usual: Floats, overrides: Floats) -> Floats:
        times = np.tile(usual, (len(self.vehicles), 1))
        given = ~np.isnan(overrides)
        kinds, places = self.vehicles.rows_of(self.service.vehicle), self._numbers(getattr(self.service, self.key))
        times[kinds[given], places[given]] = overrides[given]
        times[:, self.depot] = 0.0
        return times

    def _by_pair(self, values: Floats) -> Floats:
        start, end = (self._numbers(getattr(self.travel, key)) for key in ("from", "to"))
        matrix = np.full((len(self.names), len(self.names)), np.nan)
        matrix[end, start] = values
        matrix[start, end] = values
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def _numbers(self, names: tuple[str, ...]) -> NDArray[np.intp]:
        return np.array([self.number_of[name] for name in names], dtype=np.intp)

    def _straight_lines(self) -> Floats:
        x, y = self.coordinates.T
        lengths = np.empty((len(x), len(x)))
        for place, row in enumerate(lengths):  # row by row, so that nothing else as large as the matrix is held
            row[:] = np.hypot(x - x[place], y - y[place])
            # The 1e-9 keeps a length such as 0.3, which a float holds as 0.2999..., from being cut.
            if self.parameters.rounding == "nearest":
                row[:] = np.floor(row + 0.5 + 1e-9)
            elif self.parameters.rounding == "truncate":
                row[:] = np.floor(10 * row + 1e-9) / 10
        return lengths
