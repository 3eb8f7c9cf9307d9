"""An inventory-routing problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property

from deap_supply.core.solution import Solution
from deap_supply.models.inventory_routing import views
from deap_supply.models.inventory_routing.audit import audit
from deap_supply.models.inventory_routing.chain import Chain, chain_of
from deap_supply.models.inventory_routing.explain import stock_obstacles
from deap_supply.models.inventory_routing.plan import Plan
from deap_supply.models.inventory_routing.purchases import Purchases
from deap_supply.models.inventory_routing.tables import Tables
from deap_supply.models.routing.explain import plain_obstacles
from deap_supply.models.routing.network import Network, network_of
from deap_supply.models.routing.roads import checks
from deap_supply.rules.scope import PlanRows, Scope


class Problem(Tables):
    """Choose batches, lead times, safety stocks and routes, trading the yearly cost against the worst shortage."""

    model = "inventory-routing"
    objectives = {"total_cost": "min", "shortage": "min"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("routes",)

    @cached_property
    def purchases(self) -> Purchases:
        """Who buys what."""
        return Purchases(self)

    @cached_property
    def chain(self) -> Chain:
        """The stock-keeping data as the kernels take it."""
        return chain_of(self, self.purchases)

    @cached_property
    def network(self) -> Network:
        """The roads as the kernels take them, with the loads of the smallest batches."""
        return network_of(self.roads, self.purchases.space.sum(axis=1))

    @cached_property
    def scope(self) -> Scope:
        return views.scope(self)

    def rule_rows(self, plan: Plan) -> PlanRows:
        return views.rows(self.scope, self, self.purchases, plan)

    def audit(self, plan: Plan) -> Solution:
        return audit(self, self.purchases, plan)

    def faults(self) -> Iterator[str]:
        yield from (
            list(checks.faults(self.roads))
            or list(stock_obstacles(self))
            or plain_obstacles(self.roads, self.purchases.space.sum(axis=1), "buyer")
        )

    def unused(self) -> Iterator[str]:
        return checks.doubts(self.roads, "storage", "service_time")
