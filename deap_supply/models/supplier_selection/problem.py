"""A supplier-selection problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property

from deap_supply.core.scopes import InUse
from deap_supply.core.solution import Solution
from deap_supply.models.supplier_selection.audit import audit
from deap_supply.models.supplier_selection.explain import plain_obstacles
from deap_supply.models.supplier_selection.market import Market, market_of
from deap_supply.models.supplier_selection.plan import Plan
from deap_supply.models.supplier_selection.tables import Tables


class Problem(Tables):
    """Choose the suppliers, their shares of each item and their shipments, for the greatest yearly benefit."""

    model = "supplier-selection"
    objectives = {"total_benefit": "max"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("orders", "loads")
    in_use = {"used_suppliers": InUse("supplier")}  # noqa: RUF012
    gap_base_name = "the cost"

    @cached_property
    def market(self) -> Market:
        """The data as the kernels take it."""
        return market_of(self)

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def gap_base(self, solution: Solution) -> float:
        return sum(solution.cost_parts.values())

    def faults(self) -> Iterator[str]:
        return plain_obstacles(self, self.market)
