"""A routing problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property

from deap_supply.core import problem
from deap_supply.core.solution import Solution
from deap_supply.models.routing.audit import audit_routes
from deap_supply.models.routing.explain import plain_obstacles, unused_at_depot
from deap_supply.models.routing.formats import sol_file
from deap_supply.models.routing.network import Network, network_of
from deap_supply.models.routing.plan import Plan
from deap_supply.models.routing.tables import Tables


class Problem(Tables):
    """Visit every stop once, within its window, by routes from the depot and back, at the least cost."""

    model = "routing"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    plan_type = Plan
    plan_formats = {".sol": problem.PlanFormat(sol_file.read, sol_file.write)}  # noqa: RUF012
    detail_tables = ("routes",)
    gap_base_name = "the cost"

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
