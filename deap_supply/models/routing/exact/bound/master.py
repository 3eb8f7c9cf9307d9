"""The master problem of column generation, with proximal stabilisation.

The LP is  min c·x  with  A x = b  and  x ≥ 0.  Its duals jump about from one solve to the next, which makes plain
column generation slow. So the master instead maximises  b·y − |y − centre|² / (2 step)  over the duals y that no known
column violates. Hildreth's method solves that by adjusting one column's x at a time. It may stop early, because a
Lagrangian bound holds for any duals.
"""

from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.tables import Floats

_SWEEPS_BETWEEN_CHECKS = 10


class Columns(NamedTuple):
    """`matrix` is sparse and has a row for each column of the LP. `names` tell a new column from a known one."""

    matrix: Any
    costs: Floats
    names: Sequence[Hashable]


class Master:
    """The columns in `lasting`, such as slacks, come first and are never dropped. `weights` are the columns' x."""

    def __init__(self, lasting: Columns, needs: Floats) -> None:
        self.matrix, self.costs, self.names = lasting.matrix, lasting.costs, list(lasting.names)
        self.needs, self.weights, self.lasting = needs, np.zeros(len(self.costs)), len(self.costs)
        self._rng = np.random.default_rng(0)

    def add(self, columns: Columns) -> int:
        """Return how many were new."""
        from scipy.sparse import vstack

        known = set(self.names)
        is_new = np.array([name not in known for name in columns.names], dtype=bool)
        if is_new.any():
            self.matrix = vstack([self.matrix, columns.matrix[is_new]], format="csr")
            self.costs = np.append(self.costs, columns.costs[is_new])
            self.weights = np.append(self.weights, np.zeros(is_new.sum()))
            self.names += compress(columns.names, is_new.tolist())
        return int(is_new.sum())

    def keep(self, is_kept: NDArray[np.bool_]) -> None:
        is_kept[: self.lasting] = True
        self.matrix, self.costs, self.weights = self.matrix[is_kept], self.costs[is_kept], self.weights[is_kept]
        self.names = list(compress(self.names, is_kept.tolist()))

    def prune(self, reduced: Floats, most: int) -> None:
        """Drop the unused columns with the highest reduced costs, if there are too many."""
        if len(self.costs) > most + self.lasting:
            self.keep((self.weights > 0) | (reduced <= np.partition(reduced, 2 * most // 3)[2 * most // 3]))

    def reduced_costs(self, duals: Floats) -> Floats:
        return np.asarray(self.costs - self.matrix @ duals)

    def duals(self, centre: Floats, step: float, tolerance: float, work: float) -> Floats:
        """Improve the weights until no reduced cost is off by `tolerance`, or `work` entries have been read."""
        matrix = self.matrix
        duals = centre + step * (self.needs - self.weights @ matrix)
        sparse = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data
        order = self._rng.permutation(len(self.costs))
        _hildreth(*sparse, self.costs, self.weights, duals, order, step, tolerance, float(work))
        return np.asarray(duals)


@lean_kernel
def _hildreth(
    first: NDArray[np.uint32],
    rows: NDArray[np.uint32],
    factors: Floats,
    costs: Floats,
    weights: Floats,
    duals: Floats,
    order: NDArray[np.int64],
    step: float,
    tolerance: float,
    work: float,
) -> None:
    """Most sweeps pass only over the columns in use, which are kept at the front of `order`, shuffled."""
    sweep, in_use, chance = 0, 0, 1
    while work > 0:
        is_full = sweep % _SWEEPS_BETWEEN_CHECKS == 0
        count, in_use, worst = len(order) if is_full else in_use, 0, 0.0
        for place in range(count):
            column = order[place]
            reduced, square = costs[column], 1e-12
            for entry in range(first[column], first[column + 1]):
                reduced -= factors[entry] * duals[rows[entry]]
                square += factors[entry] * factors[entry]
            work -= 4.0 + first[column + 1] - first[column]
            change = max(-weights[column], -reduced / (step * square))
            if change != 0:
                worst = max(worst, abs(change) * step * square)
                weights[column] += change
                for entry in range(first[column], first[column + 1]):
                    duals[rows[entry]] -= step * change * factors[entry]
                chance = chance * 48271 % 2147483647
                other = chance * (in_use + 1) >> 31
                order[place] = order[in_use]
                order[in_use] = order[other]
                order[other], in_use = column, in_use + 1
        if is_full and worst <= tolerance:
            return
        sweep, work = sweep + 1, work - 1
