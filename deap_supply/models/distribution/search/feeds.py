"""Changes to the inbound lanes that feed the distributors. A distributor is here the node where those lanes end."""

import numpy as np

from deap_supply.evolution.kernels import Records, lean_kernel
from deap_supply.models.distribution.network import Network


@lean_kernel
def change_feeds(network: Network, arcs: Records, shut: float) -> bool:
    """Drop, add or replace a feed, or exchange those of two distributors. Return whether any is in use."""
    site, other, kind = _random_site(network, arcs), _random_site(network, arcs), np.random.random()
    if site < 0:
        return False
    lane = random_feed(network, arcs, site)
    arcs[lane]["cost"] += shut if kind < 0.9 else 0.0
    if kind < 0.4 and other != site:
        second = random_feed(network, arcs, other)
        arcs[second]["cost"] += shut
        waive_feed(network, arcs, site, arcs[second]["tail"], shut)
        waive_feed(network, arcs, other, arcs[lane]["tail"], shut)
    elif kind > 0.5:
        waive_feed(network, arcs, site, 0, shut)
    return True


@lean_kernel
def random_feed(network: Network, arcs: Records, site: int) -> int:
    """One of the lanes that bring a distributor anything."""
    chosen, seen = network.into[site], 0
    for index in range(network.into[site], network.into[site + 1]):
        if arcs[index]["flow"] > 0.0:
            seen += 1
            chosen = index if np.random.random() * seen < 1.0 else chosen
    return int(chosen)


@lean_kernel
def waive_feed(network: Network, arcs: Records, site: int, maker: int, shut: float) -> None:
    """Waive the charge on the idle lane from `maker`, or else on one drawn with a leaning to the cheap."""
    chosen, weight, total = -1, 1.0, 0.0
    for index in range(network.into[site], network.into[site + 1]):
        lane = arcs[index]
        if lane["flow"] == 0.0 < lane["capacity"] and arcs[network.into[lane["tail"]]]["cost"] < shut:
            if lane["tail"] == maker:
                chosen = index
                break
            total += 1.0 / weight
            chosen, weight = index if np.random.random() * total * weight < 1.0 else chosen, weight + 1.0
    if chosen >= 0:
        arcs[chosen]["cost"] = arcs[chosen]["slope"]


@lean_kernel
def _random_site(network: Network, arcs: Records) -> int:
    """A distributor that is being fed; -1 if there is none."""
    chosen, seen, to_way_out = -1, 0, network.first_out - network.first_in
    for node in range(network.first_in, network.first_out):
        if arcs[network.into[node + to_way_out]]["flow"] > 0.0 and network.into[node] < network.into[node + 1]:
            seen += 1
            chosen = node if np.random.random() * seen < 1.0 else chosen
    return chosen
