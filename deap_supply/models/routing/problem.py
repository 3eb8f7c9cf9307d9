"""The data of a routing problem."""

from collections.abc import Iterator
from functools import cached_property

from deap_supply.models import problem
from deap_supply.models.routing import sol_file
from deap_supply.models.routing.audit import audit_routes
from deap_supply.models.routing.columns import Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.models.routing.explain import plain_obstacles, unused_at_depot
from deap_supply.models.routing.network import Network, network_of
from deap_supply.models.routing.plan import Plan
from deap_supply.models.routing.roads import Roads
from deap_supply.models.solution import Solution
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


class Problem(problem.Problem):
    """Visit every stop once, within its window, by routes from the depot and back, at the least cost."""

    model = "routing"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    plan_type = Plan
    plan_formats = {".sol": problem.PlanFormat(sol_file.read, sol_file.write)}  # noqa: RUF012
    detail_tables = ("routes",)
    gap_base_name = "the cost"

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

    @cached_property
    def network(self) -> Network:
        """The data as the kernels take it."""
        return network_of(self.roads, self.demand)

    def audit(self, plan: Plan) -> Solution:
        return audit_routes(self.roads, self.demand, plan)

    def faults(self) -> Iterator[str]:
        yield from list(self.roads.faults()) or plain_obstacles(self.roads, self.demand, "demand")

    def unused(self) -> Iterator[str]:
        return unused_at_depot(self.roads, "demand", "service_time")
