"""The tables of a routing problem."""

from functools import cached_property
from math import nan

from deap_supply.core import problem
from deap_supply.core.columns import limit
from deap_supply.models.routing.columns import Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.models.routing.roads import Roads
from deap_supply.tables import Floats, Key, Number, Table

_PLACES = ("stops.place", "vehicles.depot", "vehicles.end")


class _Stop(Table):
    stop = Key(
        "the stop's name, or the depot's",
        words="customer, client, store, shop, delivery, order, outlet, drop, job, consignee, delivery point",
    )


class Stops(_Stop, Places):
    called = "location, address, node, site, place"
    demand = Number(
        "what it receives",
        "load",
        default=0.0,
        words="mass, payload, piece, package, "
        "weight, load, quantity, order quantity, order size, ordered, amount, requirement, pallet, case, "
        "crate, box, parcel, carton, cage, kg, tonne, unit",
    )
    volume = Number(
        "the room that this takes: a second load", "volume", default=0.0, since=2, words="cube, m3, cbm, cubic metre"
    )
    skip_cost = Number(
        "the cost of leaving it out; if blank, it must be served",
        "money",
        default=nan,
        since=2,
        words="prize, skip penalty, penalty if skipped, outsourcing cost",
    )


class Fleet(Vehicles):
    volume = limit(
        "the most room that its load may take",
        "volume",
        since=2,
        words="max volume, volume capacity, load space, cube, m3, cbm",
    )


class _Served(Table):
    stop = Key("the stop", of="stops", besides="depot")


class Service(_Served, ServiceTimes):
    pass


class _Pair(Table):
    from_ = Key("where the drive starts", of="stops", besides="depot", also=_PLACES)
    to = Key("where it ends", of="stops", besides="depot", also=_PLACES)


class Travel(_Pair, TravelTimes):
    pass


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: RouteParameters
    stops: Stops
    vehicles: Fleet
    service: Service
    travel: Travel

    @cached_property
    def roads(self) -> Roads:
        """Distances, times and windows, with the stops numbered from 0 and the depots last."""
        return Roads(self.parameters, self.stops, self.vehicles, self.service, self.travel)

    @cached_property
    def demand(self) -> Floats:
        """Each stop's, without the depots."""
        return self.stops.demand[self.roads.rows]
