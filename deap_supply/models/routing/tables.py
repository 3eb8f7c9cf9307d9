"""The tables of a routing problem."""

from functools import cached_property

from deap_supply.core import problem
from deap_supply.models.routing.columns import Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.models.routing.roads import Roads
from deap_supply.tables import Floats, Key, Number, Table


class _Stop(Table):
    stop = Key("the stop's name, or the depot's")


class Stops(_Stop, Places):
    demand = Number("what it receives", "load", default=0.0)


class _Served(Table):
    stop = Key("the stop", of="stops", besides="depot")


class Service(_Served, ServiceTimes):
    pass


class _Pair(Table):
    from_ = Key("where the drive starts", of="stops", besides="depot")
    to = Key("where it ends", of="stops", besides="depot")


class Travel(_Pair, TravelTimes):
    pass


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: RouteParameters
    stops: Stops
    vehicles: Vehicles
    service: Service
    travel: Travel

    @cached_property
    def roads(self) -> Roads:
        """Distances, times and windows, with the stops numbered from 0 and the depot last."""
        return Roads(self.parameters, self.stops, self.vehicles, self.service, self.travel)

    @cached_property
    def demand(self) -> Floats:
        """Each stop's, without the depot."""
        return self.stops.demand[self.roads.rows]
