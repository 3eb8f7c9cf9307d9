"""Annealing the flows on a backbone, with every move priced by the ledger."""

import random
from functools import partial

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels.network_simplex import STEP
from deap_supply.models.distribution.network import Network, part_of
from deap_supply.models.distribution.search.judge import Judge
from deap_supply.models.distribution.search.ruled.pivoting import pivoting
from deap_supply.models.distribution.search.ruled.pricing import Pricing, Terms
from deap_supply.models.distribution.search.ruled.probing import loaded
from deap_supply.models.distribution.search.ruled.shifting import LONGEST, Shifting, walk_shifts
from deap_supply.models.distribution.search.work import Work, work_on
from deap_supply.rules.search.annealing import anneal
from deap_supply.tables import Floats

_NEAREST = 4  # lanes to each consumer and each distributor, on average, that the annealing may use
_PIVOTS, _SHIFTS = 30, 60  # for each arc, in the shortest annealing
_MOST_MOVES = 1_000_000


def anneal_flows(
    pricing: Pricing, terms: Terms, prices: list[Floats], kept: NDArray[np.intp], start: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """The flows after annealing on the `kept` arcs, and for each rule whether they break it."""

    def judge_of(flows: Floats) -> Judge:
        judge = loaded(pricing.empty._replace(rows=pricing.rows[kept]), flows, terms.weights)
        for number, price in zip(pricing.constraints, prices, strict=True):
            judge.ledger.groups["shift"][judge.ledger.groups["rule"] == number] = price
        return judge

    part, flows = part_of(terms.network, kept), start[kept]
    length = min(random.paretovariate(1.5), 10) * (len(kept) + 50)
    moves, heat = _PIVOTS * length, 10 ** random.triangular(-2.5, 0.5)
    if random.random() < (0.9 if pricing.forbids_splitting else 0.15):
        shifted = _shifted(part, judge_of(flows), flows, min(int(_SHIFTS * length), 4 * _MOST_MOVES))
        if shifted is not None:  # pivots only polish it
            flows, moves, heat = shifted, moves / 6, 0.01
    work, judge = work_on(part, flows[part.lanes]), judge_of(flows)
    anneal(judge.ledger, pivoting(part, work, judge), min(int(moves), _MOST_MOVES), heat)
    flows = np.zeros(len(start))
    flows[kept] = work.arcs["flow"][: len(kept)]
    pricing.check(judge, flows)
    return flows, judge.ledger.rules["broken"] > 0


def candidates(network: Network, work: Work, flows: Floats) -> NDArray[np.intp]:
    """The sites' own arcs, the lanes in use, those between open sites with the least reduced costs by the work's
    potentials, and a few others, since a rule may want what no price speaks for."""
    arcs, price = work.arcs[: len(flows)], work.nodes["potential"]
    tail, head, sites = arcs["tail"], arcs["head"], network.into[: network.first_consumer].clip(max=len(flows) - 1)
    is_open = np.ones(len(price), bool)
    is_open[: len(sites)] = (flows[sites] > 0) | (network.arcs["fixed"][sites] == 0)
    is_open[network.first_in : network.first_out] = is_open[network.first_out : network.first_consumer]
    is_kept, is_last_leg = np.ones(len(flows), bool), head >= network.first_consumer
    is_kept[network.lanes] = False
    is_usable = ~is_kept & (arcs["capacity"] > 0) & (~is_last_leg | (network.demand[head] > 0))
    is_between = is_usable & is_open[tail] & is_open[head]
    extra = (arcs["slope"] + price[tail] - price[head]) * np.maximum(network.demand[head], network.noise)
    for lanes in (np.flatnonzero(is_between & is_last_leg), np.flatnonzero(is_between & ~is_last_leg)):
        ranked = lanes[np.lexsort((extra[lanes], head[lanes]))]
        rank = np.arange(len(ranked)) - np.searchsorted(head[ranked], head[ranked])
        is_kept[ranked[rank < random.choice((2, 2, 3, 6))]] = True
        is_kept[lanes[np.argsort(extra[lanes])[: _NEAREST * np.count_nonzero(rank == 0)]]] = True
    others = np.flatnonzero(is_usable if random.random() < 0.3 else is_between)
    is_kept[others[random.sample(range(len(others)), min(len(others), len(price) // 3 + 8))]] = True
    return np.flatnonzero(is_kept | (flows > 0))


def _shifted(network: Network, judge: Judge, flows: Floats, moves: int) -> Floats | None:
    """The best flows of an annealing by whole deliveries; None if all that it met broke something."""
    arcs = network.arcs.copy()
    arcs["flow"], arcs["cost"] = flows, float(np.abs(arcs["slope"]) @ (flows > 0)) / len(network.demand) + 1e-9
    shifting = Shifting(network._replace(arcs=arcs), flows.copy(), np.full(1, np.inf), np.empty(LONGEST, STEP))
    anneal(judge.ledger, partial(walk_shifts, shifting, judge), moves, 10 ** random.uniform(-1, -0.2), cooling=0.9)
    return shifting.best if shifting.record[0] < np.inf else None
