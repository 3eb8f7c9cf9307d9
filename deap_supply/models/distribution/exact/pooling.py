"""A small relaxation of a large network with charges, in which a consumer keeps only its promising lanes.

All other lanes are merged into one pool. Given a price for each site's goods, a site is paid that price for what it
puts into the pool, and a consumer pays the least that any of its merged lanes would cost at those prices. No plan
becomes dearer by this, so the bound holds at any prices, and at the LP's duals almost nothing is lost. The charges of
the consumers' lanes are spread over the most that they can carry, which leaves binaries only upstream.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact import Answer, Deadline, Linear, Programme
from deap_supply.models.distribution.exact.formulation import most_flow, tighten
from deap_supply.models.distribution.network import Network
from deap_supply.rules.linear import Gates
from deap_supply.tables import Floats

_LANES_A_ROUND = 3  # for each consumer
_NEARLY = 0.1  # of a consumer's price: a lane that is no dearer than that may matter once sites open or close
_SETTLED = 1e-3  # the rise of the LP's bound, as a share of it, at which its rounds end
_FOR_THE_LP = 0.8  # of the time


class Pooling:
    def __init__(self, network: Network) -> None:
        self._network, self._most, arcs = network, most_flow(network), network.arcs
        self._tail, self._head, self._is_usable = arcs["tail"], arcs["head"], self._most > 0
        self._is_last = self._head >= network.first_consumer
        self._slope = arcs["unit"] + arcs["fixed"] / np.where(self._is_usable, self._most, np.inf)
        self._prices = self._cheapest_prices()
        self._is_pooled = self._is_last & self._is_usable
        self._take_out(self._is_pooled)

    def bounds(self, deadline: Deadline, known: Floats | None = None) -> Iterator[tuple[float, Floats | None]]:
        """Costs that no plan goes below, each with any flows, which lack the pool's. `known` are a good plan's."""
        bound, for_the_lp = -np.inf, deadline.share(_FOR_THE_LP)
        while True:
            programme, flow, _ = self._programme()
            answer = programme.solve(for_the_lp, relaxed=True)
            if not answer.is_optimal:
                break
            yield answer.bound, answer[flow]
            self._reprice(answer)
            if answer.bound - bound <= _SETTLED * abs(answer.bound):
                break
            bound = answer.bound
        programme, flow, gates = self._programme()
        start = None if known is None else {"gate": known[gates.made] > 0}
        answer = programme.solve(deadline, gap=1e-4, start=start, reports=True, heuristics=known is None)
        yield answer.bound, answer[flow] if answer.found else None

    def _programme(self) -> tuple[Programme, Linear, Gates]:
        network, arcs, programme = self._network, self._network.arcs, Programme()
        nodes, unit = len(network.demand), float(network.demand[network.first_consumer :].mean()) or 1.0
        most, pooled = np.where(self._is_pooled, 0.0, self._most), np.flatnonzero(self._is_pooled)
        kept = np.flatnonzero(most > 0)
        flow = programme.variables("flow", len(kept), high=most[kept], unit=unit).sum_by(kept, len(arcs))
        programme.minimise(np.where(self._is_last, self._slope, arcs["unit"]) * flow)

        senders, takers = np.unique(self._tail[pooled]), np.unique(self._head[pooled])
        sent, taken = (programme.variables("pool", len(each), unit=unit) for each in (senders, takers))
        least = np.full(nodes, np.inf)
        np.minimum.at(least, self._head[pooled], self._delivered()[pooled])
        programme.minimise(least[takers] @ taken - self._prices[senders] @ sent)
        programme.require("pool", sent.sum() == taken.sum())
        pooled_in = taken.sum_by(takers, nodes) - sent.sum_by(senders, nodes)
        programme.require("balance", network.balances(flow) + pooled_in[1:] == network.demand[1:])

        gates, charged = Gates(programme, "gate", flow, most), kept[(arcs["fixed"] > 0)[kept] & ~self._is_last[kept]]
        programme.minimise(arcs["fixed"][charged] * gates[charged])
        tighten(programme, network, flow, gates, most)
        return programme, flow, gates

    def _delivered(self) -> Floats:
        """What a unit costs at the end of each arc."""
        return np.asarray(self._prices[self._tail] + self._slope)

    def _cheapest_prices(self) -> Floats:
        prices, into = np.zeros(len(self._network.demand)), self._network.into
        for node in range(1, len(prices)):
            arcs = np.arange(into[node], into[node + 1])[self._is_usable[into[node] : into[node + 1]]]
            prices[node] = (prices[self._tail[arcs]] + self._slope[arcs]).min() if len(arcs) else 0.0
        return self._moderate(prices)

    def _moderate(self, prices: Floats) -> Floats:
        """A prohibitive price would be paid and earned again, and the difference be lost in rounding."""
        most = 100 * np.median(abs(prices[self._network.first_consumer :]))
        return np.asarray(prices.clip(-most, most))

    def _reprice(self, answer: Answer) -> None:
        self._prices = self._moderate(np.append(0.0, answer.duals("balance")))
        paid = self._prices[self._head]
        self._take_out(self._is_pooled & (self._delivered() <= paid + _NEARLY * abs(paid)))

    def _take_out(self, is_wanted: NDArray[np.bool_]) -> None:
        """Give each consumer the cheapest few of these lanes as its own."""
        wanted = np.flatnonzero(is_wanted)
        wanted = wanted[np.lexsort((self._delivered()[wanted], self._head[wanted]))]
        place = np.arange(len(wanted)) - np.searchsorted(self._head[wanted], self._head[wanted])
        self._is_pooled[wanted[place < _LANES_A_ROUND]] = False
