"""A routing problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Self

from deap_supply.core import problem
from deap_supply.core.scopes import scope_of
from deap_supply.core.solution import Solution
from deap_supply.models.routing import views
from deap_supply.models.routing.audit import audit_routes
from deap_supply.models.routing.explain import plain_obstacles
from deap_supply.models.routing.formats import sol_file, vrp_file
from deap_supply.models.routing.network import Network, network_of
from deap_supply.models.routing.plan import Plan
from deap_supply.models.routing.roads import checks
from deap_supply.models.routing.tables import Tables
from deap_supply.rules.scope import PlanRows, Scope
from deap_supply.tables.formats.book import Book


class Problem(Tables):
    """Visit every stop once, within its window, by routes from the depot and back, at the least cost."""

    model = "routing"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    plan_type = Plan
    plan_formats = {".sol": problem.PlanFormat(sol_file.read, sol_file.write)}  # noqa: RUF012
    detail_tables = ("routes", "skipped")
    gap_base_name = "the cost"

    @classmethod
    def read(cls, book: Book, source: Path | None = None) -> Self:
        return super().read(vrp_file.with_rounding_settled(book), source)

    @cached_property
    def network(self) -> Network:
        """The data as the kernels take it."""
        return network_of(self.roads, self.demand)

    @cached_property
    def scope(self) -> Scope:
        return views.with_routes(scope_of(self, Plan, {}), self.roads)

    def rule_rows(self, plan: Plan) -> PlanRows:
        return views.route_rows(self.scope, self.roads, self.demand, plan.visits)

    def audit(self, plan: Plan) -> Solution:
        return audit_routes(self.roads, self.demand, plan, views.reads_starts(self.rulebook))

    def faults(self) -> Iterator[str]:
        yield from list(checks.faults(self.roads)) or plain_obstacles(self.roads, self.demand, "demand")

    def unused(self) -> Iterator[str]:
        return checks.doubts(self.roads, "demand", "service_time", "volume", "skip_cost")
