"""The route relaxation: the LP of set partitioning, over ng-routes.

It starts weak and quick. Pricing minds a further resource, or a further cycle, only once the master's solution shows
that it matters.
"""

from collections.abc import Sequence
from itertools import chain, compress, pairwise
from typing import Any

import numpy as np

from deap_supply.exact import Deadline
from deap_supply.models.routing.exact.bound import labelling
from deap_supply.models.routing.exact.bound.master import Columns
from deap_supply.models.routing.exact.bound.memories import Memories, cycles
from deap_supply.models.routing.exact.bound.relaxation import Priced, Relaxation
from deap_supply.models.routing.exact.limits import STOPS, Legs, Limits, broken
from deap_supply.models.routing.genome import Route
from deap_supply.tables import Floats

_LOOSE, _SPARSE, _EXACT = range(3)
_MOST_LABELS = 3_000_000  # about 200 MB
_SUCCESSORS = 40
_SAMPLE = 20  # routes of the master's solution, on which the other resources are checked
_NEARLY, _MANY = 0.07, 0.4  # a resource binds if this share of it is left on that share of a good plan's routes


class RouteRelaxation(Relaxation):
    """A column's name is its type and its stops. Quick pricing tries the `promising` legs and those found since."""

    efforts = 3

    def __init__(self, limits: Limits, promising: Legs, known: Sequence[Route] = ()) -> None:
        super().__init__(limits, visits=1)
        self.most_columns = 8 * self.size + 800
        self._all = limits.arrays(list(limits.resources.values()))
        self._memories, self._longest_cycle = Memories(limits.network.neighbours), 1
        self._successors = np.full((self.size, _SUCCESSORS), -1, np.int32)
        self._offered = [set[int]() for _ in range(self.size)]
        for start, end in zip(promising.start.tolist(), promising.end.tolist(), strict=True):
            self._offer([start, end] if max(start, end) < self.size else [])
        self._mind(self._binding(known))
        for route in known:
            self._offer(route.stops)
        self.master.add(self._columns([(kind, tuple(stops)) for kind, stops in known if stops]))

    def price(self, duals: Floats, effort: int, deadline: Deadline) -> Priced | None:
        limits, size, fleet_prices = self.limits, self.size, self.fleet_prices(duals)
        reduced, names = np.zeros((len(limits.counts), size)), list[Any]()
        for kind in np.flatnonzero(limits.counts).tolist():
            if not self._search(kind, duals[:size], fleet_prices[kind], effort, deadline):
                return None
            reduced[kind] = costs = np.minimum(self._labels.best_cost, 0.0)
            lasts = np.argsort(costs)[: min(np.count_nonzero(costs), 20 + size // 4)]
            names += [(kind, stops) for stops in self._paths(self._labels.best[lasts])]
        for _, stops in names if effort == _EXACT else ():
            self._offer(stops)
        skipping = np.minimum(limits.skip_cost - duals[:size], 0.0).sum()
        return Priced(self._columns(names), float(self.needs @ duals + skipping + self._least_total(reduced)))

    def routes(self) -> list[Route]:
        """The master's columns that visit no stop twice, and keep to every resource."""
        names: list[Any] = self.master.names[self.master.lasting :]
        routes = (Route(kind, list(stops)) for kind, stops in names if len(set(stops)) == len(stops))
        return [route for route in routes if not broken(self._all, self.limits.legs_of(route)).any()]

    def tighten(self, is_settled: bool) -> bool:
        master = self.master
        order = master.lasting + np.argsort(-master.weights[master.lasting :])
        used: list[Any] = [master.names[at] for at in order[master.weights[order] > 1e-3].tolist()]
        # A route with cycles uses too much of everything, so the cycles are dealt with first.
        if self._mind_more(used[:_SAMPLE], 0.3 if self._longest_cycle > 6 else 0.9):
            return True
        return is_settled and (self._forbid(used) or self._mind_more(used, 0.0))

    def _search(self, kind: int, prices: Floats, fleet_price: float, effort: int, deadline: Deadline) -> bool:
        arrays, depot = self._arrays, self.limits.depot[kind]
        successors = np.zeros((0, 0), np.int32) if effort == _EXACT else self._successors
        graph = labelling.Graph(successors, self._memories.remembered, self._memories.bit)
        reaching = arrays.visit_cost[kind, : self.size] - prices
        first_cost = arrays.kinds[kind]["fixed_cost"] + fleet_price
        labelling.restart(self._labels, depot, first_cost, arrays.low[kind, :, depot])
        state = labelling.PAUSED
        while state == labelling.PAUSED and not deadline.has_passed:
            state = labelling.search(arrays, graph, self._labels, kind, reaching, effort == _LOOSE)
        return state == labelling.DONE

    def _least_total(self, reduced: Floats) -> float:
        """The least sum of a plan's reduced costs. Its routes end at different stops, and keep to the counts."""
        totals = np.sort(reduced).cumsum(axis=1)
        by_type = totals[np.arange(len(totals)), np.maximum(self.limits.counts, 1) - 1].sum()
        return float(max(by_type, reduced.min(axis=0).sum()))

    def _paths(self, labels: Any) -> list[tuple[int, ...]]:
        steps = []
        while labels.any():
            steps.append(np.where(labels > 0, self._labels.place[labels], -1))
            labels = self._labels.rows[labels, labelling.PARENT].astype(np.intp)
        return [tuple(path[path.count(-1) :]) for path in np.transpose(steps[::-1]).tolist()]

    def _columns(self, names: list[Any]) -> Columns:
        limits, column = self.limits, np.arange(len(names))
        kinds = np.array([kind for kind, _ in names], np.intp)
        lengths = np.array([len(stops) for _, stops in names], np.intp)
        stops, owner = (
            np.fromiter(chain.from_iterable(stops for _, stops in names), np.intp),
            np.repeat(column, lengths),
        )
        before, lasts = np.roll(stops, 1), lengths.cumsum() - 1
        before[lasts - lengths + 1] = limits.depot[kinds]
        driving = np.bincount(owner, limits.leg_costs(Legs(kinds[owner], before, stops)), len(names))
        costs = driving + limits.leg_costs(Legs(kinds, stops[lasts], limits.end[kinds]))
        return Columns(self.matrix(len(names), [(owner, stops, 1.0), *self.fleet_entries(column, kinds)]), costs, names)

    def _offer(self, stops: Sequence[int]) -> None:
        for start, end in pairwise(stops):
            if end not in (offered := self._offered[start]):
                self._successors[start, len(offered) % _SUCCESSORS] = end
                offered.add(end)

    def _binding(self, known: Sequence[Route]) -> list[str]:
        """The first resource, and those that many routes of a good plan nearly use up."""
        names = list(self.limits.resources)
        nearly = self._all._replace(high=self._all.high - _NEARLY * abs(self._all.high).max(axis=2, keepdims=True))
        is_near = sum((broken(nearly, self.limits.legs_of(route)) for route in known), np.zeros(len(names)))
        return [names[0], *compress(names[1:-1], is_near[1:-1] > _MANY * len(known))]

    def _mind(self, names: list[str]) -> None:
        resources = self.limits.resources
        names = self.limits.without_endless_paths(names)
        self._minded, self._arrays = names, self.limits.arrays([resources[name] for name in names])
        self._labels = labelling.new_labels(self.size, len(names), _MOST_LABELS)

    def _mind_more(self, used: list[Any], share: float) -> bool:
        """Take up a resource that more than this share of the routes break."""
        names = list(self.limits.resources)
        others = [index for index, name in enumerate(names) if name not in self._minded and name != STOPS]
        if not (others and used):
            return False
        breaks = np.array([self._broken(name)[others] for name in used]).mean(axis=0)
        if breaks.max() <= share:
            return False
        worst = others[breaks.argmax()]
        self._mind([*self._minded, names[worst]])
        self.master.keep(np.array([not (name and self._broken(name)[worst]) for name in self.master.names]))
        return True

    def _broken(self, name: Any) -> Any:
        return broken(self._all, self.limits.legs_of(Route(*name)))

    def _forbid(self, used: list[Any]) -> bool:
        """The shortest cycles go first, since they cost the least memory."""
        found = [cycle for _, stops in used for cycle in cycles(stops)]
        self._longest_cycle += 1
        while found and not sum(self._memories.forbid(*each) for each in found if len(each[1]) <= self._longest_cycle):
            if self._longest_cycle > self.size:
                return False
            self._longest_cycle *= 2
        names: list[Any] = self.master.names
        self.master.keep(np.array([not name or self._memories.allow(name[1]) for name in names]))
        return bool(found)
