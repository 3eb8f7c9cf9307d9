"""From any genes to flows that keep every limit, and their cost.

A gene is the quantity wanted on a lane, and so also the lane's priority. Genes that are a feasible plan stay as they
are, which lets local search write its result back.
"""

from typing import Any

import numpy as np

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.evolution.kernels.network_simplex import NODE, descend
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.basis import copy_arcs, hang_nodes
from deap_supply.tables import Floats


@kernel
def spread_flows(network: Network, genes: Floats, flows: Floats) -> float:
    """Write each arc's flow as the genes stand; return by how much they miss the balances and limits, in all."""
    if len(genes) != len(network.lanes):
        raise ValueError("the individual has the wrong number of genes for this problem")
    kept, missed = np.zeros(len(network.demand)), 0.0
    for gene, quantity in enumerate(genes):
        flows[network.lanes[gene]] = quantity
        if quantity != 0.0:
            arc = network.arcs[network.lanes[gene]]
            kept[arc["head"]] += quantity
            kept[arc["tail"]] -= quantity
            missed += max(0.0, quantity - arc["capacity"]) if quantity > network.noise else np.inf
    for node in range(1, len(kept)):
        if node >= network.first_consumer:
            missed += abs(kept[node] - network.demand[node])
        elif not network.first_in <= node < network.first_out:
            own = network.arcs[network.into[node]]
            flows[network.into[node]] = -kept[node]
            missed += max(0.0, -kept[node] - own["capacity"])
            missed += abs(kept[node] + kept[own["tail"]]) if own["tail"] else 0.0
    return missed


@kernel
def settle(packed: tuple[Any, ...], genes: Floats, settled: Floats) -> float:
    """Write the feasible quantities that the genes stand for; return their cost. The two may be one array."""
    network = Network(*packed)
    flows = np.empty(len(network.arcs))
    if spread_flows(network, genes, flows) > 100.0 * network.noise:
        _construct(network, flows)
    cost = 0.0
    for index, flow in enumerate(flows):
        if flow > 0.0:
            cost += flow * network.arcs[index]["unit"] + network.arcs[index]["fixed"]
    for gene, index in enumerate(network.lanes):
        settled[gene] = flows[index]
    return cost


@kernel
def _construct(network: Network, flows: Floats) -> None:
    """Grant what `flows` wants as far as limits allow, fill up at the least cost, and reroute if that is not enough."""
    need = network.demand.copy()
    arcs, nodes = np.empty(len(flows) + len(need), network.arcs.dtype), np.empty(len(need), NODE)
    copy_arcs(network, arcs)
    for any_supply in (False, True):
        for consumer in range(network.first_consumer, len(need)):
            _grant(network, arcs, flows, need, consumer, any_supply)
    for consumer in range(network.first_consumer, len(need)):
        _fill(network, arcs, flows, need, consumer)
    if need.max() > network.noise:
        for consumer, unmet in enumerate(need):
            spare = arcs[len(flows) + consumer]
            spare["flow"], spare["capacity"], spare["cost"] = unmet, unmet, 1.0
        hang_nodes(network, arcs, nodes)
        descend(arcs, nodes, np.arange(len(arcs)), 0.5, network.noise)
    for index in range(len(flows)):
        flows[index] = arcs[index]["flow"]


@kernel
def _grant(network: Network, arcs: Records, wanted: Floats, need: Floats, consumer: int, any_supply: bool) -> None:
    """Serve a consumer over the lanes that are wanted, the most wanted first."""
    ceiling, last = np.inf, -1
    while need[consumer] > network.noise:
        lane, most = -1, 0.0
        for index in range(network.into[consumer], network.into[consumer + 1]):
            if most < wanted[index] and (wanted[index] < ceiling or (wanted[index] == ceiling and index > last)):
                lane, most = index, wanted[index]
        if lane < 0:
            return
        amount = min(need[consumer], most - arcs[lane]["flow"])
        need[consumer] -= _send(network, arcs, wanted, lane, amount, any_supply)
        ceiling, last = most, lane


@kernel
def _fill(network: Network, arcs: Records, wanted: Floats, need: Floats, consumer: int) -> None:
    """Serve the rest over the cheapest lanes: first from sites that are open or free to open, then from any."""
    for open_only in (True, False):
        for lane in range(network.into[consumer], network.into[consumer + 1]):
            if need[consumer] <= network.noise:
                return
            site = arcs[network.into[arcs[lane]["tail"]]]
            if not open_only or site["flow"] > 0.0 or site["fixed"] == 0.0:
                need[consumer] -= _send(network, arcs, wanted, lane, need[consumer], True)


@kernel
def _send(network: Network, arcs: Records, wanted: Floats, lane: int, amount: float, any_supply: bool) -> float:
    """Bring up to `amount` from the manufacturers down a consumer's lane; return what got through."""
    site = arcs[network.into[arcs[lane]["tail"]]]
    amount = min(amount, site["capacity"] - site["flow"], arcs[lane]["capacity"] - arcs[lane]["flow"])
    sent = amount if site["tail"] == 0 and amount > network.noise else 0.0  # a direct lane
    for turn in range(4 if any_supply else 1):  # what is wanted, then lanes in use, then open manufacturers, then any
        for index in range(network.into[site["tail"]], network.into[site["tail"] + 1] if sent < amount else 0):
            inbound, supply = arcs[index], arcs[network.into[arcs[index]["tail"]]]
            drawn = min(amount - sent, supply["capacity"] - supply["flow"], inbound["capacity"] - inbound["flow"])
            drawn = min(drawn, wanted[index] - inbound["flow"]) if turn == 0 else drawn
            is_open = supply["flow"] > 0.0 or supply["fixed"] == 0.0
            if drawn > network.noise and (turn != 1 or inbound["flow"] > 0.0) and (turn != 2 or is_open):
                inbound["flow"] += drawn
                supply["flow"] += drawn
                sent += drawn
    site["flow"] += sent
    arcs[lane]["flow"] += sent
    return sent
