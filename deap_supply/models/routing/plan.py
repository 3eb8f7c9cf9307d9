"""The decisions of a routing problem."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from deap_supply.core import plan
from deap_supply.tables import Name, Table, Whole


class NamedRoute(NamedTuple):
    """One vehicle's stops, in driving order."""

    number: int
    vehicle: str
    stops: list[str]


class RouteColumns(Table):
    """What any table of visits has. A subclass adds the column of places, and names it in `place_column`."""

    optional = True
    place_column: ClassVar[str]

    route = Whole("the route's number; its rows are in driving order")
    vehicle = Name("the type that drives it", of="vehicles")

    def routes(self) -> list[NamedRoute]:
        routes: dict[float, NamedRoute] = {}
        for number, vehicle, stop in zip(self.route.tolist(), self.vehicle, self.places(), strict=True):
            if number not in routes:
                routes[number] = NamedRoute(int(number), vehicle, [])
            routes[number].stops.append(stop)
        return list(routes.values())

    def places(self) -> tuple[str, ...]:
        return tuple(getattr(self, self.place_column))

    def changes_of_vehicle(self) -> Iterator[str]:
        drivers: dict[float, str] = {}
        for row, (number, vehicle) in enumerate(zip(self.route.tolist(), self.vehicle, strict=True)):
            if (first := drivers.setdefault(number, vehicle)) != vehicle:
                yield (
                    f"{self.place(row, 'vehicle')}: route {number:.0f} is driven by {first!r} above, not by "
                    f"{vehicle!r}; give each route a number of its own"
                )


class Visits(RouteColumns):
    place_column = "stop"
    stop = Name("the stop visited", of="stops", besides="depot")


class Plan(plan.Plan):
    """A row for each visit. The depot needs none."""

    model = "routing"

    visits: Visits

    @property
    def routes(self) -> list[NamedRoute]:
        return self.visits.routes()

    def faults(self) -> Iterator[str]:
        return self.visits.changes_of_vehicle()
