"""A lot-sizing problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from deap_supply.core.solution import Solution
from deap_supply.errors import shown
from deap_supply.models.lot_sizing.audit import audit
from deap_supply.models.lot_sizing.coefficients import Coefficients, coefficients_of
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
        given, vendors = self.parameters, self.vendors
        if given.production_rate <= given.demand:
            rate, demand = shown(given.production_rate), shown(given.demand)
            yield f"{given.place('production_rate')}: {rate} must be greater than the demand, {demand}"
        for row in np.flatnonzero(vendors.production_rate < vendors.demand):
            rate, demand = shown(vendors.production_rate[row]), shown(vendors.demand[row])
            yield f"{vendors.place(int(row), 'production_rate')}: {rate} must be at least the demand, {demand}"
        if given.synchronized:
            lightest = vendors.demand @ vendors.weight / (given.demand * given.max_shipments)
            load = f"the parts of one product split into {given.max_shipments} shipments"
        else:
            lightest, load = vendors.weight.sum(), "one unit of each part"
        if lightest > self.coefficients.capacity:
            capacity = shown(given.truck_capacity)
            yield f"{given.place('truck_capacity')}: {capacity} is too small for {load}, a load of {shown(lightest)}"
