"""The local search where every cost is an arc's: the backbone first, and then single pivots at their true cost."""

import random

import numpy as np

from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.backbone import best_flows, search_backbone
from deap_supply.models.distribution.search.effort import drawn_effort, reduced_costs
from deap_supply.models.distribution.search.pivots import anneal_pivots
from deap_supply.models.distribution.search.transportation import anneal_transportation, is_transportation
from deap_supply.models.distribution.search.work import Work, go_to, work_on
from deap_supply.tables import Floats

_SHORT_ANNEALING, _LONG_ANNEALING = 8, 100  # steps for each candidate
_MUCH = 0.002  # of the cost
_MOST_STEPS = 400_000


def local_search(network: Network, genes: Floats, cost: float) -> Floats:
    """The genes that a search from feasible ones ends with. They may cost more."""
    work = work_on(network, genes)
    if is_transportation(network):
        anneal_transportation(network, work)
        return np.asarray(work.arcs["flow"][network.lanes])
    effort = drawn_effort(network, work)
    # While the backbone still gains much, the consumers' lanes are not worth polishing.
    is_rough = effort.moves > 0 and search_backbone(network, work, effort, None) > _MUCH * abs(cost)
    polish_lanes(network, work, effort.shut, is_rough, is_held=not effort.moves)
    return np.asarray(work.arcs["flow"][network.lanes])


def polish_lanes(network: Network, work: Work, shut: float, is_rough: bool, is_held: bool = False) -> None:
    """Pivot to the best flows on this backbone, and anneal them if the lanes to consumers have charges."""
    arcs = work.arcs[: len(network.arcs)]
    flows, is_last_leg = work.flows.copy(), arcs["head"] >= network.first_consumer
    best_flows(network, work, shut)
    charges = arcs["fixed"][is_last_leg & (work.flows > 0)]
    if charges.any():
        is_free = ~is_last_leg & (arcs["fixed"] == 0)
        is_near = reduced_costs(network, work) < 1.2 * charges.mean()
        candidates = np.flatnonzero((flows > 0) | (work.flows > 0) | is_free | is_near)
        if is_held:  # the pivots were only for their prices: go on from the individual's own flows
            go_to(network, work, flows)
        steps = min((_SHORT_ANNEALING if is_rough else _LONG_ANNEALING) * len(candidates), _MOST_STEPS)
        heat = random.uniform(0.1, 0.35) * charges.mean()
        anneal_pivots(work.arcs, work.nodes, candidates, steps, (heat, 0.1 * heat), network.noise)
