"""What one call of the local search spends its time on."""

import random

import numpy as np

from deap_supply.evolution.kernels import Records
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.backbone import Effort
from deap_supply.models.distribution.search.work import Work
from deap_supply.tables import Floats

_MOST_MOVES = 120
_LANE_VISITS = 1_000_000  # for the backbone in one call, so that a large network still gets many generations


def drawn_effort(network: Network, work: Work, hold: float | None = None) -> Effort:
    """Changes go to the levels that have charges. Some calls keep the sites, or the whole backbone, as they are, so
    that the rest still improves when a user's function keeps those away from the model's best choice. With a
    `hold` of 1 nothing is kept."""
    ends = network.into[[network.first_in, network.first_out, network.first_consumer]]
    makers, feeds, depots, last_legs = np.split(work.arcs[: len(network.arcs)], ends)
    hold, demand = random.random() if hold is None else hold, float(network.demand.sum())
    has_feed_charges = feeds["fixed"].any()
    shares = [
        len(makers) * (hold > 0.3 and makers["fixed"].any()),
        len(depots) * (hold > 0.3 and (depots["fixed"].any() or has_feed_charges)),
        len(depots) * 0.8 * (hold > 0.15 and has_feed_charges),
    ]
    is_bypassed = len(depots) and last_legs["tail"].min() < network.first_in
    # Slopes overlook the charges of split deliveries. The annealing removes most of those, but not all.
    is_exact = random.random() < 0.15 and last_legs["fixed"].any()
    return Effort(
        moves=max(8, min(_MOST_MOVES, _LANE_VISITS // len(network.lanes))) if any(shares) else 0,
        for_manufacturers=float(shares[0] / (sum(shares) or 1)),
        for_sites=float(sum(shares[:2]) / (sum(shares) or 1)),
        supply=demand - network.noise,
        room=0.0 if is_bypassed else demand - network.noise,
        throughput=demand / (1 + int(np.count_nonzero(depots["flow"]))),
        shut=prohibitive(work.arcs),
        doubt=np.inf if is_exact else float(feeds["fixed"][feeds["flow"] > 0].max(initial=0.0)),
        charged=len(network.arcs) if is_exact else int(ends[-1]),
    )


def prohibitive(arcs: Records) -> float:
    """A cost for each unit that empties an arc, if anything can."""
    return 8.0 * float(np.abs(arcs["slope"]).max()) + 1e-6


def reduced_costs(network: Network, work: Work) -> Floats:
    """After `best_flows`, how much more each consumer would cost on each lane from an open site; infinite
    for all other arcs."""
    arcs, price = work.arcs[: len(network.arcs)], work.nodes["potential"]
    tail, head = arcs["tail"], arcs["head"]
    sites = network.into[: network.first_consumer]
    is_open = (arcs["flow"][sites] > 0) | (arcs["fixed"][sites] == 0)
    extra = (arcs["slope"] + price[tail] - price[head]) * network.demand[head]
    return np.where(is_open[tail] & (head >= network.first_consumer), extra, np.inf)
