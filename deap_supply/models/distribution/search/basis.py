"""The arcs and the basis, a spanning tree, on which the network simplex method pivots."""

import numpy as np

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.evolution.kernels.network_simplex import NODE
from deap_supply.models.distribution.network import Network


@kernel
def working_arcs(network: Network) -> Records:
    """A copy of the arcs, and after them a spare arc from the source to each node, without capacity."""
    size = len(network.arcs)
    arcs = np.empty(size + len(network.demand), network.arcs.dtype)
    for index, arc in enumerate(network.arcs):
        arcs[index] = arc
    for node in range(len(network.demand)):
        spare = arcs[size + node]
        spare["tail"], spare["head"] = 0, node
        spare["capacity"] = spare["unit"] = spare["fixed"] = spare["slope"] = spare["cost"] = spare["flow"] = 0.0
    return arcs


@kernel
def initial_basis(network: Network, arcs: Records) -> Records:
    """Hang each node on the arc that brings it most. Other arcs may carry flow too; pivots take them in."""
    nodes = np.empty(len(network.demand), NODE)
    for number, node in enumerate(nodes):
        chosen, most = len(network.arcs) + number, -1.0
        for index in range(network.into[number], network.into[number + 1]):
            if arcs[index]["flow"] > most:
                chosen, most = index, arcs[index]["flow"]
        node["arc"], node["parent"], node["stamp"], node["potential"] = chosen, arcs[chosen]["tail"], 0, 0.0
    return nodes
