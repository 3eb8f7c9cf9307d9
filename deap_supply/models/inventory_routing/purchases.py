"""Who buys what: the rows of `demands` that count, and the sums that follow from them."""

import numpy as np

from deap_supply.models.inventory_routing.tables import Tables


class Purchases:
    """A purchase is a buyer with a product that it buys. They are in the order of the buyers.

    rows, buyer, product, share: for each purchase, its row in `demands`, its two numbers, and D_ip / D_p.
    demand: for each product, D_p.
    space: for each buyer and product, the volume that a unit of batch brings it.
    reserve, storage: for each buyer, the volume of its reserve stock and of its store.
    """

    def __init__(self, problem: Tables) -> None:
        demands, roads, volume = problem.demands, problem.roads, problem.products.volume
        buyer = np.array([roads.number_of.get(name, roads.depot) for name in demands.buyer], dtype=np.intp)
        product = problem.products.rows_of(demands.product)
        self.rows = np.array([row for row in np.lexsort((product, buyer)) if demands.demand[row] > 0], dtype=np.intp)
        self.buyer, self.product = buyer[self.rows], product[self.rows]
        self.names = [(demands.buyer[row], demands.product[row]) for row in self.rows]
        self.demand = np.bincount(self.product, demands.demand[self.rows], len(volume))
        self.share = demands.demand[self.rows] / self.demand[self.product]
        self.space = np.zeros((roads.depot, len(volume)))
        self.space[self.buyer, self.product] = self.share * volume[self.product]
        self.reserve = np.bincount(self.buyer, demands.reserve_stock[self.rows] * volume[self.product], roads.depot)
        self.storage = problem.buyers.storage[roads.rows]
