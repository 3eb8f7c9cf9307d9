"""A lot-sizing problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property

from deap_supply.core.solution import Solution
from deap_supply.models.lot_sizing.audit import audit
from deap_supply.models.lot_sizing.coefficients import Coefficients, coefficients_of
from deap_supply.models.lot_sizing.explain import plain_obstacles
from deap_supply.models.lot_sizing.plan import Plan
from deap_supply.models.lot_sizing.tables import Tables


class Problem(Tables):
    """Choose the batch size, the shipments in a lot and each vendor's delivery quantity, at the least yearly cost."""

    model = "lot-sizing"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    gap_base_name = "the cost that decisions can move"

    @cached_property
    def coefficients(self) -> Coefficients:
        """The data as the kernels take it."""
        return coefficients_of(self)

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        return plain_obstacles(self)
