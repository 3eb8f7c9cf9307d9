"""The stock-keeping data as the kernels take it, and the objectives."""

from math import erfc, exp, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, lean_kernel
from deap_supply.models.inventory_routing.purchases import Purchases
from deap_supply.models.inventory_routing.tables import Tables
from deap_supply.tables import Floats

# `holding` is a unit's for a year; `crash` and `setup` are a year's if the batch were one unit.
PURCHASE = np.dtype(
    [("product", "i8")] + [(name, "f8") for name in ("share", "holding", "deviation", "longest", "crash")]
)
# With n shipments, a year costs (ordering + setup / n) / Q + (holding + run_holding n) Q.
PRODUCT = np.dtype([(name, "f8") for name in ("ordering", "setup", "holding", "run_holding", "run_space", "largest")])


class Chain(NamedTuple):
    purchases: Records
    first: NDArray[np.int64]  # where each buyer's purchases start, and then where the last one's end
    products: Records
    space: Floats  # by buyer and product: the volume that a unit of batch brings
    room: Floats  # in each buyer's store, beside its reserve
    vendor_storage: float
    most_shipments: float
    most_safety: float


def chain_of(problem: Tables, bought: Purchases) -> Chain:
    demands, made, parameters = problem.demands, problem.products, problem.parameters
    rows, count, busy = bought.rows, len(made), np.minimum(bought.demand / made.production_rate, 1.0)
    purchases = np.empty(len(rows), PURCHASE)
    purchases["product"], purchases["share"] = bought.product, bought.share
    purchases["holding"] = demands.holding_rate[rows] * demands.price[rows]
    purchases["deviation"], purchases["longest"] = demands.deviation[rows], demands.max_lead_time[rows]
    purchases["crash"] = bought.demand[bought.product] * demands.crash_cost[rows]
    products, vendor_holding = np.empty(count, PRODUCT), made.holding_rate * made.unit_cost / 2
    products["ordering"] = bought.demand * np.bincount(bought.product, demands.order_cost[rows], count)
    products["setup"] = bought.demand * made.setup_cost
    cycle_holding = np.bincount(bought.product, purchases["holding"] * bought.share / 2, count)
    products["holding"] = cycle_holding + vendor_holding * (2 * busy - 1)
    products["run_holding"], products["run_space"] = vendor_holding * (1 - busy), made.volume * (1 - busy)
    room = bought.storage - bought.reserve
    products["largest"] = _largest_batches(problem, bought, products, room)
    return Chain(
        purchases=purchases,
        first=np.searchsorted(bought.buyer, np.arange(problem.roads.depot + 1)),
        products=products,
        space=bought.space,
        room=room,
        vendor_storage=float(parameters.vendor_storage),
        most_shipments=float(parameters.max_shipments),
        most_safety=float(parameters.max_safety_factor),
    )


def _largest_batches(problem: Tables, purchases: Purchases, products: Records, room: Floats) -> Floats:
    """What a store or the largest vehicle allows. Short of that, a year's demand, or ten economic batches if more."""
    vehicles = problem.vehicles
    holding, room = products["holding"] + products["run_holding"], np.minimum(room, vehicles.capacity.max())
    with np.errstate(divide="ignore", invalid="ignore"):
        economic = np.sqrt((products["ordering"] + products["setup"]) / holding)
        fitting = np.where(purchases.space > 0, room[:, None] / purchases.space, np.inf).min(axis=0)
    wanted = np.where(holding > 0, np.maximum(purchases.demand, 10 * economic), 10 * purchases.demand)
    return np.asarray(np.maximum(np.minimum(wanted, fitting), 1.0))


@lean_kernel
def split(chain: Chain, genes: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Views of the batches, shipments, lead times and safety factors."""
    products, purchases = len(chain.products), len(chain.purchases)
    policies = genes[2 * products :]
    return genes[:products], genes[products : 2 * products], policies[:purchases], policies[purchases : 2 * purchases]


@lean_kernel
def tail_and_loss(k: float) -> tuple[float, float]:
    """1 − Φ(k) and ψ(k)."""
    tail = 0.5 * erfc(k / sqrt(2.0))
    return tail, max(exp(-0.5 * k * k) / sqrt(2.0 * pi) - k * tail, 0.0)


@lean_kernel
def buyer_totals(chain: Chain, genes: Floats, buyer: int) -> tuple[float, float]:
    """The cost of a buyer's lead times and safety stocks, and its shortage."""
    batches, _, lead_times, factors = split(chain, genes)
    cost = shortage = 0.0
    for index in range(chain.first[buyer], chain.first[buyer + 1]):
        purchase = chain.purchases[index]
        batch, spread = batches[purchase["product"]], purchase["deviation"] * sqrt(lead_times[index])
        cost += purchase["crash"] * (purchase["longest"] - lead_times[index]) / batch
        cost += purchase["holding"] * factors[index] * spread
        shortage += spread * tail_and_loss(factors[index])[1] / (batch * purchase["share"])
    return cost, shortage


@lean_kernel
def batch_costs(chain: Chain, genes: Floats) -> float:
    """A year's orders, set-ups and cycle stock."""
    batches, shipments, _, _ = split(chain, genes)
    cost = 0.0
    for index, product in enumerate(chain.products):
        cost += (product["ordering"] + product["setup"] / shipments[index]) / batches[index]
        cost += (product["holding"] + product["run_holding"] * shipments[index]) * batches[index]
    return cost


@lean_kernel
def stock_objectives(data: tuple[Any, ...], genes: Floats) -> tuple[float, float]:
    """The yearly cost without the routes', and the worst buyer's shortage. `data` is `chain[:]`."""
    chain = Chain(*data)
    cost, worst = batch_costs(chain, genes), 0.0
    for buyer in range(len(chain.room)):
        own_cost, shortage = buyer_totals(chain, genes, buyer)
        cost, worst = cost + own_cost, max(worst, shortage)
    return cost, worst
