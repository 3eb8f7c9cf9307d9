"""Why a problem can have no plan. A problem that passes these checks has one."""

from collections.abc import Iterator

import numpy as np

from deap_supply.errors import shown
from deap_supply.models.lot_sizing.coefficients import NUDGE
from deap_supply.models.lot_sizing.tables import Tables


def plain_obstacles(problem: Tables) -> Iterator[str]:
    given, vendors = problem.parameters, problem.vendors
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
    if lightest > given.truck_capacity * NUDGE:
        capacity = shown(given.truck_capacity)
        yield f"{given.place('truck_capacity')}: {capacity} is too small for {load}, a load of {shown(lightest)}"
