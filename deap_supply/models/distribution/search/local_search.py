"""The compiled local search: the backbone first, and then single pivots at their true cost."""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.evolution.kernels.network_simplex import STEP, pivot, trace
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.backbone import price_backbone, reroute, search_backbone
from deap_supply.models.distribution.search.basis import initial_basis, working_arcs
from deap_supply.models.distribution.search.flows import spread_flows
from deap_supply.tables import Floats

_SHORT_ANNEALING, _LONG_ANNEALING = 8, 100  # steps for each candidate
_MUCH = 0.002  # of the cost
_MOST_STEPS = 400_000


@kernel
def local_search(network: Network, genes: Floats, moves: int, may_move_sites: bool, heat: float, seed: int) -> None:
    """Search from feasible genes. `heat` is the annealing's first temperature, in typical charges of a lane."""
    np.random.seed(seed)
    arcs, flows = working_arcs(network), np.empty(len(network.arcs))
    spread_flows(network, genes, flows)
    dearest = 0.0
    for index, flow in enumerate(flows):
        arcs[index]["flow"], arcs[index]["cost"] = min(flow, arcs[index]["capacity"]), arcs[index]["slope"]
        dearest = max(dearest, arcs[index]["slope"])
    nodes, shut = initial_basis(network, arcs), 8.0 * dearest + 1e-6
    effort = _LONG_ANNEALING
    if moves:
        # While the backbone still gains much, the consumers' lanes are not worth polishing.
        if search_backbone(network, arcs, nodes, shut, moves, may_move_sites) > _MUCH:
            effort = _SHORT_ANNEALING
        for index in range(len(flows)):
            flows[index] = arcs[index]["flow"]

    candidates = np.empty(len(arcs), np.int64)
    price_backbone(network, arcs, shut, network.noise)
    reroute(network, arcs, nodes, shut, candidates)
    charge = _typical_charge(network, arcs)
    if charge > 0.0:
        count = _shortlist(network, arcs, nodes, flows, 1.2 * charge, candidates)
        if not moves:  # the pivots were only for their prices: go on from the individual's own flows
            for index, flow in enumerate(flows):
                arcs[index]["flow"] = min(flow, arcs[index]["capacity"])
            nodes = initial_basis(network, arcs)
        _anneal(arcs, nodes, candidates[:count], effort, heat * charge, network.noise)
    for gene, index in enumerate(network.lanes):
        genes[gene] = arcs[index]["flow"]


@kernel
def _typical_charge(network: Network, arcs: Records) -> float:
    """The mean fixed cost of the consumers' lanes in use."""
    total = count = 0.0
    for arc in arcs[network.into[network.first_consumer] : len(network.arcs)]:
        if arc["flow"] > 0.0:
            total, count = total + arc["fixed"], count + 1.0
    return total / max(count, 1.0)


@kernel
def _shortlist(
    network: Network, arcs: Records, nodes: Records, flows: Floats, limit: float, candidates: NDArray[np.int64]
) -> int:
    """Write the arcs in use, and the open sites' lanes that would cost a consumer less than `limit` more."""
    count = 0
    for index, flow in enumerate(flows):
        arc = arcs[index]
        is_promising = flow > 0.0 or arc["flow"] > 0.0
        if not is_promising and arc["head"] >= network.first_consumer:
            site = arcs[network.into[arc["tail"]]]
            reduced = arc["cost"] + nodes[arc["tail"]]["potential"] - nodes[arc["head"]]["potential"]
            is_promising = (site["flow"] > 0.0 or site["fixed"] == 0.0) and reduced * network.demand[
                arc["head"]
            ] < limit
        candidates[count] = index
        count += is_promising or (arc["head"] < network.first_consumer and arc["fixed"] == 0.0)
    return count


@kernel
def _anneal(
    arcs: Records, nodes: Records, candidates: NDArray[np.int64], effort: int, temperature: float, noise: float
) -> None:
    """Random pivots, charges counted. Swapping two consumers passes through a split delivery, which costs a charge."""
    cycle = np.empty(len(nodes) + 1, STEP)
    steps = min(effort * len(candidates), _MOST_STEPS)
    cooling = 0.1 ** (1.0 / steps)
    for step in range(steps + 4 * len(candidates)):
        temperature = temperature * cooling if step < steps else 0.0
        entering = candidates[int(np.random.random() * len(candidates))]
        arc = arcs[entering]
        if nodes[arc["head"]]["arc"] == entering or nodes[arc["tail"]]["arc"] == entering:
            continue
        traced = trace(arcs, nodes, entering, 1.0 if arc["flow"] == 0.0 else -1.0, cycle)
        amount, change = traced[1], 0.0
        for index in range(traced[0] if amount > 0.0 else 0):
            link, moved = arcs[cycle[index]["arc"]], cycle[index]["sign"] * amount
            change += moved * link["unit"] + link["fixed"] * (
                int(link["flow"] + moved > noise) - int(link["flow"] > 0.0)
            )
        if change <= 0.0 or (change < 12.0 * temperature and change < -temperature * np.log(np.random.random())):
            pivot(arcs, nodes, cycle, traced, noise)
