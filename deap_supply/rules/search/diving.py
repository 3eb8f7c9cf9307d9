"""Local search on the whole variables of a programme, with an LP for the continuous ones that go with each choice.

No MILP solver is called. A dive fixes whole variables one after another, and solves the LP again from its last basis.
"""

import random
from dataclasses import replace
from math import log

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.deadline import is_out_of_time, seconds_left
from deap_supply.exact import Answer, Deadline, Linear, Programme, WarmLP
from deap_supply.exact.arrays import Arrays
from deap_supply.rules.scope import Numbers
from deap_supply.tables import Floats

_FRACTION = 1e-6  # a variable that is nearer than this to a whole number is whole
LONGEST_LINK = 40  # a row with more terms, such as a goal's, does not make its variables neighbours
_SOLVES_A_MOVE = 8
_PULL = 1000.0  # how much more the distance to the start counts than the cost


def solved_in_time(programme: Programme) -> Answer | None:
    """The optimum of an LP, if it has one and the run has time for it."""
    answer = programme.solve(deadline := Deadline(seconds_left()), relaxed=True, interior=True)
    if deadline.is_interrupted:
        raise KeyboardInterrupt
    return answer if answer.is_optimal else None


def _is_implied(arrays: Arrays) -> NDArray[np.bool_]:
    """The whole variables that cost nothing, and that only rows `y ≤ z` hold down, where z is whole and is not such.

    Rounding one of them up does no harm, so it need not be searched.
    """
    entries, lengths = arrays.matrix.tocoo(), np.diff(arrays.matrix.indptr)
    row, column, low, high = entries.row, entries.col, arrays.row_low, arrays.row_high
    is_order = (lengths == 2) & (arrays.matrix.sum(axis=1) == 0) & (np.isinf(low) != np.isinf(high))
    is_order &= ((low == 0) | (high == 0)) & (np.bincount(row, arrays.whole[column], len(low)) == 2)
    holds_down = np.isfinite(np.where(entries.data > 0, high[row], low[row]))
    is_free = arrays.whole & (arrays.costs == 0)
    is_free[column[holds_down & ~is_order[row]]] = False
    is_free[column[is_order[row] & ~holds_down]] = False
    return np.asarray(is_free)


class Diver:
    """`nearest` finds a first solution, in which the variables `anchors` are near their values in `start`."""

    def __init__(self, programme: Programme, anchors: Linear | None = None, start: Floats | float = 0.0) -> None:
        from scipy.sparse import block_array

        self.arrays = arrays = programme.arrays()
        self.whole = np.flatnonzero(arrays.whole & (arrays.low < arrays.high) & ~_is_implied(arrays))
        self._limits = arrays.low[self.whole], arrays.high[self.whole]
        self._low, self._high = (limit.copy() for limit in self._limits)
        short = arrays.matrix[np.diff(arrays.matrix.indptr) <= LONGEST_LINK]
        self._links = block_array([[None, short.T], [short, None]], format="csr")  # variables, then rows
        self._distance = None
        if anchors is not None and len(self.whole):
            unit = arrays.unit[anchors.column]
            above, below = (programme.variables("distance", anchors.size, unit=unit) for _ in range(2))
            programme.require("distance", anchors - above + below == start)
            self._distance = Linear.variables(programme.columns["distance"])
            self._pull = np.tile(_PULL * np.abs(arrays.costs * arrays.unit).max() / unit, 2)
        self._lp, self.solves = WarmLP(programme), 0

    def annealed(self, start: Answer, solves: int, temperature: float) -> Answer:
        """The best solution that annealing finds in about so many solves."""
        current, best, most = start, start, self.solves + solves
        while len(self.whole) and self.solves < most and not is_out_of_time():
            allowance = -temperature * (most - self.solves) / solves * log(1.0 - random.random())
            current = self._move(current, current.value + allowance) or current
            best = current if current.value < best.value else best
        return best

    def fixed_at(self, values: Floats) -> Answer | None:
        """The LP with all whole variables fixed at their values."""
        whole = np.round(values[self.whole])
        self._bound(np.arange(len(whole)), whole, whole)
        return self._solved()

    def nearest(self) -> Answer | None:
        if self._distance is None:
            return self._solved()
        self._lp.set_costs(self._distance, self._pull)
        near = self._rounded_up()
        self._lp.set_costs(self._distance, 0.0)
        return near and self.fixed_at(near.x)

    def dived(self) -> Answer | None:
        """A solution that owes nothing to the start."""
        self._bound(np.arange(len(self.whole)), *self._limits)
        found = self._rounded_up()
        return found and self.fixed_at(found.x)

    def _rounded_up(self) -> Answer | None:
        """A dive that rounds many variables up at once, the largest fractions first, and fewer where that fails."""
        answer, count = self._solved(), len(self.whole)
        while answer and len(open_ := self._fractional(answer)) and not is_out_of_time():
            chosen = open_[:count]
            values, before = answer.x[self.whole[chosen]], (self._low[chosen], self._high[chosen])
            self._bound(chosen, np.ceil(values), before[1])
            if raised := self._solved():
                answer, count = raised, 2 * len(chosen)
            elif len(chosen) > 1:
                self._bound(chosen, *before)
                count = len(chosen) // 2
            else:
                self._bound(chosen, before[0], np.floor(values))
                answer = self._solved()
        return answer if answer and not len(self._fractional(answer)) else None

    def _move(self, current: Answer, cutoff: float) -> Answer | None:
        """Change one whole variable by a step, free some of its neighbours, and dive."""
        values, (low, high) = np.round(current.x[self.whole]), self._limits
        step = -1.0 if random.random() < 0.75 else 1.0
        movable = np.flatnonzero(values > low if step < 0 else values < high)
        if step > 0 and len(movable):  # the more the LP would gain, the likelier
            promise = np.argsort(current.reduced_costs(Linear.variables(self.whole[movable])))
            movable = movable[promise[: 1 + int(len(movable) * random.random() ** 3)]]
        seed = int(random.choice(movable)) if len(movable) else random.randrange(len(values))
        near = self._neighbours(seed, random.choice((0, 2, 4, 8, 8)))
        lows, highs = values.copy(), values.copy()
        may_fall = near[np.random.random(len(near)) < 0.7]
        lows[may_fall], highs[near] = low[may_fall], high[near]
        lows[seed] = highs[seed] = np.clip(values[seed] + step, low[seed], high[seed])
        self._bound(np.arange(len(values)), lows, highs)
        found = self._depth_first(cutoff, self.solves + _SOLVES_A_MOVE)
        return found if found is None or np.array_equal(lows, highs) else self.fixed_at(found.x)

    def _depth_first(self, cutoff: float, most: int) -> Answer | None:
        answer = self._solved()
        if not answer or answer.value >= cutoff:
            return None
        if not len(chosen := self._fractional(answer)[:1]):
            return answer
        value, (low, high) = answer.x[self.whole[chosen]], (self._low[chosen], self._high[chosen])
        for limits in ((np.ceil(value), high), (low, np.floor(value))):
            self._bound(chosen, *limits)
            if self.solves < most and (found := self._depth_first(cutoff, most)):
                return found
        self._bound(chosen, low, high)
        return None

    def _fractional(self, answer: Answer) -> Numbers:
        values = answer.x[self.whole]
        fractions = values - np.floor(values)
        found = np.flatnonzero((fractions > _FRACTION) & (fractions < 1 - _FRACTION))
        return found[np.argsort(-fractions[found] * np.random.uniform(0.7, 1.0, len(found)))]

    def _neighbours(self, seed: int, count: int) -> Numbers:
        """The nearest whole variables, by paths of random lengths through the short rows."""
        from scipy.sparse.csgraph import dijkstra

        self._links.data = np.random.exponential(size=self._links.nnz) ** 2
        distances = dijkstra(self._links, indices=self.whole[seed])[self.whole]
        return np.argsort(distances)[1 : count + 1]

    def _bound(self, places: Numbers, low: Floats, high: Floats) -> None:
        is_new = (self._low[places] != low) | (self._high[places] != high)
        self._low[places], self._high[places] = low, high
        if is_new.any():
            self._lp.set_bounds(Linear.variables(self.whole[places[is_new]]), low[is_new], high[is_new])

    def _solved(self) -> Answer | None:
        self.solves += 1
        answer = self._lp.solve(seconds_left())
        if not answer.is_optimal:
            return None
        # What measures the distance to the start is no part of the programme as it was given.
        assert answer.row_duals is not None
        height, width = self.arrays.matrix.shape
        return replace(answer, values=answer.x[:width], row_duals=answer.row_duals[:height])
