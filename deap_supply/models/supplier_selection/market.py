"""The offers as the kernels read them: in shares of an item's demand, and grouped by item."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.supplier_selection.tables import Tables

# Lets an exact fit survive a float's error. Far below the audit's tolerance.
SLACK = 1e-9

OFFER = np.dtype(
    [
        ("row", "i8"),  # in the problem's table
        ("supplier", "i8"),
        ("item", "i8"),
        ("ordering", "f8"),  # D·R: the yearly cost of one shipment a cycle, times the order quantity
        ("holding", "f8"),  # v
        ("purchase", "f8"),  # D·(Z + t): the yearly cost of the whole demand
        ("load", "f8"),  # D/P: the supplier's capacity that the whole demand takes
        ("least", "f8"),  # K/D
        ("rate", "f8"),  # purchase + √(2·ordering·holding): no share costs less than this, in proportion
    ]
)


class Market(NamedTuple):
    """Item j's offers are `offers[starts[j]:starts[j + 1]]`, from the lowest rate up."""

    offers: Records
    starts: NDArray[np.int64]
    usable: NDArray[np.bool_]  # for each supplier: false if its own minimum orders rule it out
    max_shipments: float
    revenue: float


def market_of(problem: Tables) -> Market:
    items, given = problem.items, problem.offers
    number_of, item = given.names_in("supplier"), items.rows_of(given.item)
    demand = items.demand[item]
    offers = np.empty(len(given), OFFER)
    offers["row"], offers["item"] = np.arange(len(given)), item
    offers["supplier"] = [number_of[name] for name in given.supplier]
    offers["ordering"] = demand * (given.order_cost + given.setup_cost + given.shipment_cost)
    offers["load"], offers["least"] = demand / given.production_rate, given.min_order / demand
    offers["holding"] = items.holding_cost[item] + given.holding_cost * offers["load"]
    offers["purchase"] = demand * (given.unit_cost + given.transport_cost)
    offers["rate"] = offers["purchase"] + np.sqrt(2 * offers["ordering"] * offers["holding"])
    usable = np.bincount(offers["supplier"], offers["least"] * offers["load"]) <= 1 + SLACK
    usable[offers["supplier"][offers["least"] > 1 + SLACK]] = False
    offers = offers[np.lexsort((offers["rate"], item))]
    starts = np.searchsorted(offers["item"], np.arange(len(items) + 1)).astype(np.int64)
    return Market(offers, starts, usable, float(problem.parameters.max_shipments), float(items.demand @ items.price))
