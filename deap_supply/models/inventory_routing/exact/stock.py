"""The least yearly cost of the stock, whatever the routes are.

The cheapest policies have no safety stock and the longest lead times, and cost nothing. A product with batch Q and n
shipments then costs (ordering + setup / n) / Q + (holding + run_holding n) Q. The limits on room join the products: the
buyers' stores, the vendor's store and the fleet. Each gets a Lagrange multiplier, after which every product has a
closed form.
"""

from itertools import product

import numpy as np

from deap_supply.models.inventory_routing.problem import Problem
from deap_supply.tables import Floats

_TINY = 1e-100
_PRICES = np.geomspace(1e-3, 1e4, 50)  # on a buyer's load, in shares of what the stock costs for each unit of load


class Stock:
    """`least` is a cost that the stock of no feasible plan goes below."""

    def __init__(self, problem: Problem) -> None:
        chain, kinds = problem.chain, problem.network.kinds[problem.network.fleet]
        self._products, self._most_shipments, self._space = chain.products, chain.most_shipments, chain.space
        space = np.vstack([chain.space, chain.space.sum(axis=0)])
        room = np.append(np.minimum(chain.room, kinds["capacity"].max()), kinds["capacity"].sum())
        is_limit = np.isfinite(room) & (room > 0)
        # Each limit is scaled to 1, so its multiplier is money. The vendor's is the last.
        self._shares = space[is_limit] / room[is_limit, None]
        self._run_shares = chain.products["run_space"] / max(chain.vendor_storage, _TINY)
        self._multipliers = self._best_multipliers()
        costs, self._batches, _ = self._cheapest(self._multipliers)
        self.least = float(costs.sum() - self._multipliers.sum())

    def least_loads(self, excess: float) -> Floats:
        """What each buyer receives at least, in any plan whose stock costs no more than `least + excess`.

        With a price on a buyer's load, stock + price × load is never below its minimum, which is in closed form.
        """
        loads, usual = self._space.sum(axis=1), self._space @ self._batches  # a batch is at least one unit
        # The multipliers flatter small batches, which leave room unused, so the cost without them is tried too.
        for multipliers, share in product((self._multipliers, 0 * self._multipliers), _PRICES):
            if 0 < (budget := self.least + excess + multipliers.sum()) < np.inf:
                price = share * budget / np.where(usual > 0, usual, 1.0)
                costs, _, _ = self._cheapest(multipliers, price[:, None] * self._space)
                loads = np.maximum(loads, (costs.sum(axis=1) - budget) / price * (1 - 1e-9))
        return np.asarray(loads)

    def _cheapest(self, multipliers: Floats, on_batch: Floats | float = 0.0) -> tuple[Floats, Floats, Floats]:
        """Each product's least cost with the room paid for, and its batch and shipments. A batch may be any size."""
        ordering, setup = self._products["ordering"], self._products["setup"]
        holding = self._products["holding"] + multipliers[:-1] @ self._shares + on_batch
        run_holding = self._products["run_holding"] + multipliers[-1] * self._run_shares
        best = np.sqrt(setup * holding.clip(min=0) / np.maximum(ordering * run_holding, _TINY))
        either = np.array([np.floor(best), np.ceil(best)]).clip(1, self._most_shipments)
        squares = (ordering + setup / either) * (holding + run_holding * either).clip(min=0)
        shipments = np.where(squares[0] <= squares[1], either[0], either[1])
        batches = np.sqrt((ordering + setup / shipments) / np.maximum(holding + run_holding * shipments, _TINY))
        return 2 * np.sqrt(squares.min(axis=0)), batches, shipments

    def _best_multipliers(self) -> Floats:
        """Any that are not negative give a bound, so the optimiser need not be trusted."""
        from scipy.optimize import minimize

        count = len(self._shares) + 1
        money = float(self._cheapest(np.zeros(count))[0].sum() or self._products["ordering"].sum() or 1.0)

        def shortfall(scaled: Floats) -> tuple[float, Floats]:
            costs, batches, shipments = self._cheapest(money * scaled)
            taken = np.append(self._shares @ batches, self._run_shares @ (batches * shipments))
            return scaled.sum() - costs.sum() / money, 1 - taken.clip(max=1e6)

        found = minimize(shortfall, np.full(count, 1e-3 / count), jac=True, bounds=[(0, None)] * count)
        return money * min(found.x.clip(min=0), np.zeros(count), key=lambda scaled: shortfall(scaled)[0])
