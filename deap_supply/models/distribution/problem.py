"""A distribution problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property

from deap_supply.core.solution import Solution
from deap_supply.models.distribution.audit import audit
from deap_supply.models.distribution.explain import plain_obstacles
from deap_supply.models.distribution.network import Network, network_of
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.tables import Tables


class Problem(Tables):
    """Choose the quantity on each lane, so that all demand is met at the least cost."""

    model = "distribution"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("sites",)
    gap_base_name = "the cost"

    @cached_property
    def network(self) -> Network:
        """The data as the kernels take it."""
        return network_of(self)

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        return plain_obstacles(self, self.network)
