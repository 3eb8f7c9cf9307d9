"""The arcs and the basis, a spanning tree, on which the network simplex method pivots."""

from deap_supply.evolution.kernels import Records, lean_kernel
from deap_supply.models.distribution.network import Network


@lean_kernel
def copy_arcs(network: Network, arcs: Records) -> None:
    """Write the network's arcs, and after them a spare arc from the source to each node, without capacity."""
    size = len(network.arcs)
    for index in range(size):
        arcs[index] = network.arcs[index]
    for node in range(len(network.demand)):
        spare = arcs[size + node]
        spare["tail"], spare["head"] = 0, node
        spare["capacity"] = spare["unit"] = spare["fixed"] = spare["slope"] = spare["cost"] = spare["flow"] = 0.0


@lean_kernel
def hang_nodes(network: Network, arcs: Records, nodes: Records) -> None:
    """Hang each node on the arc that brings it most. Other arcs may carry flow too; pivots take them in."""
    for number in range(len(nodes)):
        node, chosen, most = nodes[number], len(network.arcs) + number, -1.0
        for index in range(network.into[number], network.into[number + 1]):
            if arcs[index]["flow"] > most:
                chosen, most = index, arcs[index]["flow"]
        node["arc"], node["parent"], node["stamp"], node["potential"] = chosen, arcs[chosen]["tail"], 0, 0.0
