"""The compiled local search on the numbers: policies and batches, each set at its best for the other in turn."""

from math import sqrt

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.models.inventory_routing.chain import Chain, split, tail_and_loss
from deap_supply.models.inventory_routing.search.batches import Room, set_batches, shrink_to_fit
from deap_supply.models.inventory_routing.search.policies import set_policies
from deap_supply.tables import Floats


@lean_kernel
def cheapen(
    chain: Chain, limits: Room, genes: Floats, prices: Floats, shortage: float, rounds: int, free_shipments: bool
) -> None:
    """Lower the cost at a given shortage. With no rounds, the batches only shrink if they do not fit.

    `prices` has each buyer's λ, and may start at 0.
    """
    shrink_to_fit(chain, limits, genes)
    is_still = False
    for left in range(rounds, -1, -1):
        for index in range(len(chain.products)):
            limits.per_order[index], limits.before[index] = 0.0, genes[index]
        for buyer in range(len(prices)):
            prices[buyer] = set_policies(chain, genes, buyer, shortage, prices[buyer])
            _charge_orders(chain, limits, genes, buyer, prices[buyer])
        if is_still or not left:
            return
        set_batches(chain, limits, genes, free_shipments)
        is_still = True
        for index in range(len(chain.products)):
            is_still &= abs(genes[index] / limits.before[index] - 1) < 1e-3


@lean_kernel
def _charge_orders(chain: Chain, limits: Room, genes: Floats, buyer: int, price: float) -> None:
    """Short lead times, and shortage at its price, both cost less as the batch grows."""
    _, _, lead_times, factors = split(chain, genes)
    for index in range(chain.first[buyer], chain.first[buyer + 1]):
        purchase = chain.purchases[index]
        missed = purchase["deviation"] * sqrt(lead_times[index]) * tail_and_loss(factors[index])[1]
        crash = purchase["crash"] * (purchase["longest"] - lead_times[index])
        limits.per_order[purchase["product"]] += crash + price * missed / purchase["share"]
