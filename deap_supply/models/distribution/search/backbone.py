"""Searching the backbone: which distributors are open, and which inbound lanes feed them.

A change is made by making some arcs dear and others free of their charge, and pivoting until the flows suit it.
"""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.evolution.kernels.network_simplex import descend
from deap_supply.models.distribution.network import Network


@kernel
def price_backbone(network: Network, arcs: Records, shut: float, patience: float) -> None:
    """Arcs in use have paid their charge. An idle inbound lane spreads its own over `patience` units."""
    for arc in arcs[: network.into[network.first_consumer]]:
        arc["cost"] = arc["unit"]
        if arc["flow"] == 0.0 and arc["fixed"] > 0.0:
            arc["cost"] += shut if arc["head"] >= network.first_out else min(shut, arc["fixed"] / patience)


@kernel
def reroute(network: Network, arcs: Records, nodes: Records, shut: float, candidates: NDArray[np.int64]) -> float:
    """Pivot among the sites that are not shut. Return the cost, with the consumers' lanes at their slopes."""
    is_open = np.empty(network.first_consumer, np.bool_)
    for node in range(1, network.first_consumer):
        is_open[node] = arcs[network.into[node]]["cost"] < shut
    first, count = network.into[network.first_consumer], 0
    for index in range(len(network.arcs)):
        candidates[count] = index
        count += index < first or is_open[arcs[index]["tail"]] or arcs[index]["flow"] > 0.0
    descend(arcs, nodes, candidates[:count], 1e-11 * shut, network.noise)
    cost = 0.0
    for index in candidates[:count]:
        if arcs[index]["flow"] > 0.0:
            cost += arcs[index]["flow"] * arcs[index]["slope"] + (arcs[index]["fixed"] if index < first else 0.0)
    return cost


@kernel
def _random_site(network: Network, arcs: Records, in_use: bool) -> int:
    """The way in of a distributor that is in use, or of one that is not; -1 if there is none."""
    chosen, seen, sites = -1, 0, network.first_out - network.first_in
    for node in range(network.first_in, network.first_out):
        if (arcs[network.into[node + sites]]["flow"] > 0.0) == in_use and network.into[node] < network.into[node + 1]:
            seen += 1
            chosen = node if np.random.random() * seen < 1.0 else chosen
    return chosen


@kernel
def _shut_feed(network: Network, arcs: Records, site: int, shut: float) -> int:
    """Shut one of the lanes that feed a site, and return its manufacturer."""
    chosen, seen = network.into[site], 0
    for index in range(network.into[site], network.into[site + 1]):
        if arcs[index]["flow"] > 0.0:
            seen += 1
            chosen = index if np.random.random() * seen < 1.0 else chosen
    arcs[chosen]["cost"] += shut if arcs[chosen]["fixed"] > 0.0 else 0.0
    return int(arcs[chosen]["tail"])


@kernel
def _open_feed(network: Network, arcs: Records, site: int, maker: int) -> None:
    """Waive the charge on the lane from `maker`, or else on one drawn with a leaning to the cheap."""
    start, end = network.into[site], network.into[site + 1]
    chosen = start + int((end - start) * np.random.random() ** 2)
    for index in range(start, end):
        chosen = index if arcs[index]["tail"] == maker else chosen
    arcs[chosen]["cost"] = arcs[chosen]["unit"]


@kernel
def _change(network: Network, arcs: Records, shut: float, may_move_sites: bool) -> None:
    """Open, close or exchange a distributor, or change who feeds one or two of them."""
    sites, kind = network.first_out - network.first_in, np.random.random()
    used, idle = _random_site(network, arcs, True), _random_site(network, arcs, False)
    feeds_are_free = used >= 0 and arcs[network.into[used]]["fixed"] == 0.0
    if may_move_sites and (kind < 0.55 or feeds_are_free or used < 0):
        kind, maker = np.random.random(), -1
        if used >= 0 and kind < 0.85:
            maker = _shut_feed(network, arcs, used, 0.0) if np.random.random() < 0.6 else -1
            arcs[network.into[used + sites]]["cost"] = shut
        if idle >= 0 and kind > 0.15:
            arcs[network.into[idle + sites]]["cost"] = 0.0
            _open_feed(network, arcs, idle, maker)
    elif used >= 0:
        kind, other = np.random.random(), _random_site(network, arcs, True)
        maker = _shut_feed(network, arcs, used, shut) if kind < 0.9 else -1
        if kind < 0.4 and other != used:
            _open_feed(network, arcs, used, _shut_feed(network, arcs, other, shut))
            _open_feed(network, arcs, other, maker)
        elif kind > 0.5:
            _open_feed(network, arcs, used, -1)


@kernel
def _open_capacity(network: Network, arcs: Records, shut: float) -> float:
    capacity = 0.0
    for site in arcs[network.into[network.first_out] : network.into[network.first_consumer]]:
        capacity += site["capacity"] if site["cost"] < shut else 0.0
    return capacity


@kernel
def search_backbone(
    network: Network, arcs: Records, nodes: Records, shut: float, moves: int, may_move_sites: bool
) -> float:
    """Try `moves` changes, and keep those that lower the cost. Return the share of the cost that they saved."""
    candidates, flows, tree = np.empty(len(arcs), np.int64), np.empty(len(arcs)), nodes.copy()
    in_use = 1.0
    for node in range(network.first_out, network.first_consumer):
        in_use += arcs[network.into[node]]["flow"] > 0.0
    throughput = network.demand.sum() / in_use
    needed = network.demand.sum() - network.noise
    for arc in arcs[network.into[network.first_consumer] : len(network.arcs)]:
        needed = 0.0 if arc["tail"] < network.first_in else needed  # direct lanes could make up for any distributor
    first = least = np.inf
    for move in range(moves + 1):
        price_backbone(network, arcs, shut, throughput * 0.3 * np.random.random() ** 2 + network.noise)
        for _ in range(min(move, 1 + (np.random.random() < 0.3))):
            _change(network, arcs, shut, may_move_sites)
        if move and _open_capacity(network, arcs, shut) < needed:
            continue
        cost = reroute(network, arcs, nodes, shut, candidates)
        is_better, stamp = cost < least, nodes[0]["stamp"]
        first, least = first if move else cost, min(least, cost)
        for index, arc in enumerate(arcs):
            flows[index] = arc["flow"] = arc["flow"] if is_better else flows[index]
        for number in range(len(nodes)):
            tree[number] = nodes[number] if is_better else tree[number]
            nodes[number] = tree[number]
        nodes[0]["stamp"] = stamp
    return 1.0 - least / first
