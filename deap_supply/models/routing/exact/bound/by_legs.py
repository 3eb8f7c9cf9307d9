"""The leg relaxation: each stop has one leg in and one leg out, and every resource flows along those legs.

This is the LP of the single-commodity flow formulation (Gavish and Graves, 1978), with a flow for each resource. A
column is a leg with the levels at its start. It is the weaker relaxation, but pricing needs only one pass over all
pairs of stops, so it suits problems of any size. Its duals are where the route relaxation starts.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.exact import Deadline
from deap_supply.models.routing.exact.bound.master import Columns
from deap_supply.models.routing.exact.bound.relaxation import Priced, Relaxation
from deap_supply.models.routing.exact.limits import LOAD, STOPS, Arrays, Legs, Limits, spans
from deap_supply.models.routing.genome import Route
from deap_supply.tables import Floats

_CANDIDATES, _NEAREST = 10, 5  # quick pricing looks at so many of the best legs out of a stop, and of the shortest
_PAIRS_AT_ONCE = 10_000_000  # between two looks at the clock
_FLOW, _BALANCE = 2.0, 1.0  # the scales of those rows


class LegRelaxation(Relaxation):
    """Each stop is reached, is left, and is left by the type that reached it. Each resource grows at each stop."""

    efforts = 2

    def __init__(self, limits: Limits, known: Sequence[Route] = ()) -> None:
        size, resources = limits.size, limits.resources
        self._names = [name for name in resources if name != STOPS] or [STOPS]
        self._types = len(limits.counts) if len(limits.counts) > 1 else 0  # a single one needs no rows
        super().__init__(limits, visits=2, balances=self._types * size, further=len(self._names) * size)
        self.most_columns = (10 + 3 * len(self._names) + 2 * self._types) * size + 500
        self._arrays = arrays = limits.arrays([resources[name] for name in self._names])
        # A flow is measured from the middle of its range, which keeps its row apart from the stop's other rows.
        low, high = arrays.low.min(axis=0), arrays.high.max(axis=0)
        width = np.maximum(high - low, 0.05 * (high.max(axis=1) - low.min(axis=1))[:, None])
        self._middle = (arrays.low + arrays.high) / 2
        self._scale = _FLOW * limits.is_stop / np.where(width > 0, width, 1.0)
        # Without these, the best legs all lead to the few stops whose duals are too high, and no plan could be made.
        nearest = limits.network.neighbours[:, 1 : 1 + min(_NEAREST, _NEAREST * 3 // len(limits.counts))]
        kind, start, rank = np.indices((len(limits.counts), *nearest.shape)).reshape(3, -1)
        legs = Legs.joined([limits.depot_legs(), Legs(kind, start, nearest[start, rank]), *map(limits.legs_of, known)])
        self._standing = self.candidates = legs.at(limits.can_drive(arrays, legs))

    def first_duals(self) -> Floats:
        """Those of the radial bound: a unit of load pays its share of a full vehicle's trip there and back."""
        duals, limits, size = np.zeros(len(self.needs)), self.limits, self.size
        if LOAD in self._names:
            kinds, distance, load = limits.network.kinds, limits.network.distance, self._names.index(LOAD)
            there_and_back = distance[limits.depot, :size] + distance[:size, limits.end].T
            trips = kinds["fixed_cost"][:, None] + kinds["unit_cost"][:, None] * there_and_back
            shares = (trips / np.maximum(kinds["capacity"], limits.network.demand.mean())[:, None]).min(axis=0)
            duals[self.fleet_rows.stop :].reshape(-1, size)[load] = shares / self._scale[load, :size]
        return duals

    def price(self, duals: Floats, effort: int, deadline: Deadline) -> Priced | None:
        if effort and not self._find_candidates(duals, deadline):
            return None
        legs, (reduced, levels, arrivals) = self.candidates, self._reduced(duals)
        value = self.needs @ duals + self._corrections(duals, reduced).sum()
        # An empty master would let the duals run off, so at first it also gets legs that are not yet worth it.
        is_first = len(self.master.costs) == self.master.lasting
        chosen, most = np.flatnonzero(reduced < (np.inf if is_first else 0)), (12 if is_first else 3) * self.size
        if len(chosen) > most:
            chosen = chosen[np.argpartition(reduced[chosen], most)[:most]]
        return Priced(self._columns(legs.at(chosen), levels[chosen], arrivals[chosen]), float(value))

    def route_duals(self, duals: Floats) -> Floats:
        """Duals for the route relaxation that give at least the same bound."""
        reached, left = duals[: 2 * self.size].reshape(2, -1)
        return np.append(reached + left + self._corrections(duals, self._reduced(duals)[0]), duals[self.fleet_rows])

    def _corrections(self, duals: Floats, reduced: Floats) -> Floats:
        """A plan leaves each stop by one leg or skips it, and starts at most one route there."""
        legs, size, sets_out = self.candidates, self.size, self.candidates.start >= self.size
        leaving, starting = self.limits.skip_cost - duals[:size] - duals[size : 2 * size], np.zeros(size)
        np.minimum.at(leaving, legs.start[~sets_out], reduced[~sets_out])
        np.minimum.at(starting, legs.end[sets_out], reduced[sets_out])
        return np.asarray(leaving + starting)

    def _prices(self, duals: Floats) -> tuple[Floats, Floats, Floats]:
        """What reaching and leaving a place add to a leg's reduced cost, by type; each resource's price there."""
        size, prices = self.size, np.zeros_like(self._scale)
        prices[:, :size] = duals[self.fleet_rows.stop :].reshape(-1, size) * self._scale[:, :size]
        leaving = (prices * self._middle).sum(axis=1)
        leaving[: self._types, :size] -= _BALANCE * duals[2 * size : self.equations].reshape(-1, size)
        reaching = -leaving
        reaching[:, :size] -= duals[:size]
        leaving[:, :size] -= duals[size : 2 * size]
        return reaching, leaving, prices

    def _reduced(self, duals: Floats) -> tuple[Floats, Floats, Floats]:
        """Each candidate's least reduced cost, and the levels at its start and its end that give it."""
        legs, (reaching, leaving, prices) = self.candidates, self._prices(duals)
        (use, least, most), opens = spans(self._arrays, legs), self._arrays.low[legs.kind, :, legs.end]
        here, there = prices.T[legs.start], prices.T[legs.end]
        levels = np.where(here > there, most, np.clip(opens - use, least, most))
        arrivals = np.maximum(opens, levels + use)
        reduced = self.limits.leg_costs(legs) + (legs.start >= self.size) * self.fleet_prices(duals)[legs.kind]
        reduced += leaving[legs.kind, legs.start] + reaching[legs.kind, legs.end]
        reduced += (there * arrivals - here * levels).sum(axis=1)
        return reduced, levels, arrivals

    def _find_candidates(self, duals: Floats, deadline: Deadline) -> bool:
        size, arrays, (reaching, leaving, prices) = self.size, self._arrays, self._prices(duals)
        can_serve = (arrays.low <= arrays.high).all(axis=1)
        reaching = np.where(can_serve, arrays.visit_cost + reaching, np.inf)
        kinds, ends = np.full((2, size, _CANDIDATES), -1)
        scratch = np.empty((4, len(arrays.distance) + _CANDIDATES))
        at_once = max(1, _PAIRS_AT_ONCE // (size * arrays.use[..., 0].size))
        for first in range(0, size, at_once):
            if first and deadline.has_passed:
                return False
            some = slice(first, first + at_once)
            _best_legs(arrays, reaching, leaving, prices, size, first, kinds[some], ends[some], scratch)
        found = Legs(kinds[ends >= 0], np.nonzero(ends >= 0)[0], ends[ends >= 0])
        self.candidates = Legs.joined([found, self._standing])
        return True

    def _columns(self, legs: Legs, levels: Floats, arrivals: Floats) -> Columns:
        size, column, sets_out = self.size, np.arange(len(levels)), legs.start >= self.size
        entries = self.fleet_entries(column[sets_out], legs.kind[sets_out])
        for place, amounts, sign, first_row in ((legs.end, arrivals, -1, 0), (legs.start, levels, 1, size)):
            own, stop = column[place < size], place[place < size]
            entries.append((own, first_row + stop, 1.0))
            if self._types:
                entries.append((own, (2 + legs.kind[own]) * size + stop, sign * _BALANCE))
            flows = sign * (amounts[own] - self._middle[legs.kind[own], :, stop]) * self._scale.T[stop]
            for resource, factors in enumerate(flows.T):
                entries.append((own, self.fleet_rows.stop + resource * size + stop, factors))
        names = list(map(hash, map(tuple, np.column_stack([*legs, levels]).tolist())))
        return Columns(self.matrix(len(column), entries), self.limits.leg_costs(legs), names)


@lean_kernel
def _best_legs(
    arrays: Arrays,
    reaching: Floats,
    leaving: Floats,
    prices: Floats,
    size: int,
    first: int,
    kinds: NDArray[np.int64],
    ends: NDArray[np.int64],
    scratch: Floats,
) -> None:
    """For the stops from `first` on, write the types and the ends of the legs with the lowest reduced costs."""
    reduced, least, its_kind, lowest = scratch[0], scratch[1], scratch[2], scratch[3]
    for row in range(len(ends)):
        start = first + row
        least[:], lowest[:] = np.inf, np.inf
        for kind in range(len(arrays.kinds)):
            if reaching[kind, start] < np.inf:
                reduced[:] = leaving[kind, start]
                _price_legs(arrays, reaching, prices, kind, start, reduced)
                for end in range(size):
                    its_kind[end] = kind if reduced[end] < least[end] else its_kind[end]
                    least[end] = min(least[end], reduced[end])
        for end in range(size):
            rank = _CANDIDATES - 1
            if end != start and least[end] < lowest[rank]:
                while rank and least[end] < lowest[rank - 1]:
                    lowest[rank] = lowest[rank - 1]
                    kinds[row, rank], ends[row, rank] = kinds[row, rank - 1], ends[row, rank - 1]
                    rank -= 1
                lowest[rank], kinds[row, rank], ends[row, rank] = least[end], int(its_kind[end]), end


@lean_kernel
def _price_legs(arrays: Arrays, reaching: Floats, prices: Floats, kind: int, start: int, reduced: Floats) -> None:
    """Add the rest of `_reduced`, for all legs out of a stop. The loops are plain, so that they are vectorised."""
    distance, time, unit_cost = arrays.distance[start], arrays.time[start], arrays.kinds[kind]["unit_cost"]
    for end in range(len(distance)):
        reduced[end] += unit_cost * distance[end] + reaching[kind, end]
    for resource in range(len(prices)):
        low, high, price = arrays.low[kind, resource], arrays.high[kind, resource], prices[resource]
        own, least, limit, here = arrays.use[kind, resource, start], low[start], high[start], price[start]
        per_time, per_distance = arrays.per_time[resource], arrays.per_distance[resource]
        for end in range(len(distance)):
            use = own + per_time * time[end] + per_distance * distance[end]
            most = min(limit, high[end] - use)
            level = min(most, max(low[end] - use, least))
            level = most if here > price[end] else level
            cost = price[end] * max(low[end], level + use) - here * level
            reduced[end] += cost if least <= most else np.inf
