"""From genes to flows that balance at every node."""

import numpy as np

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.evolution.kernels.network_simplex import NODE, descend
from deap_supply.models.planning.search.graph import Graph
from deap_supply.tables import Floats

# Well inside the audit's tolerance, so that a plan is still feasible after it has been rounded on the way to a file.
_SLACK = 1e-7


@kernel
def carry_over(graph: Graph, genes: Floats, flows: Floats, surplus: Floats, clip: bool) -> None:
    """Write all flows: the decisions, and the stocks and backorders that follow.

    With `clip` they keep their bounds, and `surplus` has what then cannot be carried from each node.
    """
    surplus[:] = -graph.demand
    for index, arc in enumerate(graph.arcs):
        node = index - graph.decisions + 1
        flow = genes[index] if node <= 0 else surplus[node] if arc["tail"] == node else -surplus[node]
        if clip or node <= 0:
            flow = min(flow, arc["capacity"] if clip else np.inf) if flow > graph.noise else 0.0
        flows[index] = flow
        surplus[arc["head"]] += flow
        surplus[arc["tail"]] -= flow


@kernel
def violation(graph: Graph, genes: Floats, flows: Floats) -> float:
    """The sum of all that the genes' plan passes its limits by. `flows` gets the plan's flows."""
    carry_over(graph, genes, flows, np.empty(len(graph.demand)), False)
    total, loads = 0.0, np.zeros(len(graph.rows))
    for index, arc in enumerate(graph.arcs):
        excess = max(-flows[index], flows[index] - arc["capacity"])
        total += excess if excess > 50 * graph.noise else 0.0
        for use in graph.uses[graph.first_use[index] : graph.first_use[index + 1]]:
            loads[use["row"]] += use["amount"] * flows[index]
    for index in range(2 * graph.goals, len(loads)):
        limit = graph.rows[index]["limit"]
        total += loads[index] - limit if is_over(loads[index], limit, 2.0) else 0.0
    return total


@kernel
def add_loads(graph: Graph, arcs: Records, rows: Records) -> None:
    for index in range(len(graph.arcs)):
        for use in graph.uses[graph.first_use[index] : graph.first_use[index + 1]]:
            rows[use["row"]]["load"] += use["amount"] * arcs[index]["flow"]


@kernel
def is_over(load: float, limit: float, leniency: float) -> bool:
    return load - limit > leniency * _SLACK * max(limit, 1.0)


@kernel
def working_arcs(graph: Graph, genes: Floats, ceilings: Floats) -> Records:
    """A copy of the arcs with the genes' flows, and then a spare arc for each node, which carries its surplus."""
    size, nodes = len(graph.arcs), len(graph.demand)
    flows, surplus, arcs = np.empty(size), np.empty(nodes), np.empty(size + nodes, graph.arcs.dtype)
    carry_over(graph, np.minimum(genes, ceilings), flows, surplus, True)
    for index, arc in enumerate(graph.arcs):
        arcs[index] = arc
        arcs[index]["flow"] = flows[index]
        if index < graph.decisions:
            arcs[index]["capacity"] = min(arc["capacity"], ceilings[index])
    for node in range(nodes):
        spare = arcs[size + node]
        spare["tail"], spare["head"] = (node, 0) if surplus[node] > 0 else (0, node)
        spare["flow"] = spare["capacity"] = abs(surplus[node]) if node and abs(surplus[node]) > graph.noise else 0.0
        spare["loss"] = spare["cost"] = spare["last"] = spare["total"] = 0.0
    return arcs


@kernel
def initial_basis(graph: Graph, arcs: Records) -> Records:
    """Hang each node on the arc that brings it most, or on its spare arc."""
    size, nodes = len(graph.arcs), np.empty(len(graph.demand), NODE)
    most = np.full(len(nodes), -1.0)
    for number, node in enumerate(nodes):
        node["arc"], node["parent"], node["stamp"], node["potential"] = size + number, 0, 0, 0.0
    for index, arc in enumerate(arcs[:size]):
        if arc["head"] and arc["capacity"] > 0 and arc["flow"] > most[arc["head"]]:
            most[arc["head"]] = arc["flow"]
            nodes[arc["head"]]["arc"], nodes[arc["head"]]["parent"] = index, arc["tail"]
    return nodes


@kernel
def balance(graph: Graph, arcs: Records, nodes: Records) -> bool:
    """Empty the spare arcs along paths of the network, and say whether that could be done."""
    spares, left = arcs[len(graph.arcs) :], 0.0
    for arc in arcs:
        arc["cost"] = 0.0
    for spare in spares:
        spare["cost"] = 1.0
        left += spare["flow"]
    if left:
        descend(arcs, nodes, np.arange(len(arcs))[::-1].copy(), 0.5, graph.noise)
    for spare in spares:
        if spare["flow"] > 10 * graph.noise:
            return False
    for spare in spares:
        spare["flow"] = spare["capacity"] = spare["cost"] = 0.0
    return True
