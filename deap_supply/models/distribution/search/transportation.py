"""The local search for a fixed-charge transportation problem, where only the lanes to consumers have charges.

There is no backbone to choose, so all the time goes to long annealings, on few lanes and at the temperatures where
the plan takes shape.
"""

import random

import numpy as np

from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.backbone import best_flows
from deap_supply.models.distribution.search.effort import prohibitive
from deap_supply.models.distribution.search.pivots import anneal_pivots
from deap_supply.models.distribution.search.work import Work, go_to

_MOST_STEPS = 1_500_000
_FROZEN = 0.1  # of a typical charge; below this temperature little changes


def is_transportation(network: Network) -> bool:
    backbone, last_legs = np.split(network.arcs["fixed"], [network.into[network.first_consumer]])
    return bool(last_legs.any() and not backbone.any())


def anneal_transportation(network: Network, work: Work) -> None:
    """The lanes are ranked by their charges and their reduced costs in the LP relaxation."""
    arcs, flows = work.arcs[: len(network.arcs)], work.flows.copy()
    tail, head = arcs["tail"], arcs["head"]
    most = np.minimum(network.demand[head], arcs["capacity"][network.into[tail]])
    arcs["cost"] = arcs["slope"] = arcs["unit"] + arcs["fixed"] / np.where(most > 0, most, np.inf)
    best_flows(network, work, prohibitive(arcs))
    is_last_leg, price = head >= network.first_consumer, work.nodes["potential"]
    if not (charges := arcs["fixed"][is_last_leg & (work.flows > 0)]).any():
        return  # the relaxation is exact
    extra = np.where(most > 0, (arcs["slope"] + price[tail] - price[head]) * most + arcs["fixed"], np.inf)
    count = int(random.uniform(3, 5) * len(charges)) + 20
    is_near = ~is_last_leg | (flows > 0) | (work.flows > 0)
    is_near[np.argsort(extra)[:count]] = True
    candidates = np.flatnonzero(is_near)
    go_to(network, work, flows)
    steps, typical = min(4 * len(candidates) ** 2, _MOST_STEPS), float(charges.mean())
    for count, hot, cold in ((steps, random.uniform(0.15, 0.25), _FROZEN), (steps // 15 + 1, _FROZEN, 0.02)):
        anneal_pivots(work.arcs, work.nodes, candidates, count, (hot * typical, cold * typical), network.noise)
