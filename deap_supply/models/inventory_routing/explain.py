"""Why a problem's stock-keeping plainly has no plan."""

from collections.abc import Iterator

import numpy as np

from deap_supply.core.solution import breaks
from deap_supply.models.inventory_routing.purchases import Purchases
from deap_supply.models.inventory_routing.tables import Tables


def stock_obstacles(problem: Tables) -> Iterator[str]:
    demands, products, parameters = problem.demands, problem.products, problem.parameters
    depots = {parameters.depot, *problem.roads.depots}
    at_depot = [row for row in np.flatnonzero(demands.demand).tolist() if demands.buyer[row] in depots]
    for row in at_depot:
        yield f"{demands.place(row, 'buyer')}: {demands.buyer[row]!r} is the depot, which buys nothing"
    if not demands.demand.any():
        yield f"{demands.place(0, 'demand')}: every demand is 0, so there is nothing to plan"
    if at_depot or not demands.demand.any():
        return
    purchases = Purchases(problem)
    for row, (rate, demand) in enumerate(zip(products.production_rate, purchases.demand, strict=True)):
        if breaks(demand - rate, rate):
            yield f"{products.place(row, 'production_rate')}: {rate:,.10g} is below the total demand, {demand:,.10g}"
    for buyer, (reserve, storage) in enumerate(zip(purchases.reserve, purchases.storage, strict=True)):
        if breaks(reserve + purchases.space[buyer].sum() - storage, storage):
            yield (
                f"{problem.roads.cell(buyer, 'storage')}: {storage:,.10g} leaves no room for the smallest delivery, "
                f"since the reserve stock takes {reserve:,.10g}"
            )
    least = float(products.volume @ (1 - purchases.demand / products.production_rate))
    room = parameters.vendor_storage
    if breaks(least - room, room):
        yield f"{parameters.place('vendor_storage')}: {room:,.10g} is less than the smallest batches take, {least:,.6g}"
