"""The network simplex method. Its basis is a spanning tree with the root 0, and a pivot sends flow round a cycle.

Arcs are records with `tail`, `head`, `capacity`, `flow` and `cost`.
"""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, kernel

# `arc` joins a node to its parent. `potential`, the cost of the tree's path from the source, holds as of `stamp`.
NODE = np.dtype([("parent", "i4"), ("arc", "i4"), ("stamp", "i8"), ("potential", "f8")])
# An arc of a cycle, whether flow goes along it (1) or against it (-1), and the node below it in the tree.
STEP = np.dtype([("arc", "i4"), ("node", "i4"), ("sign", "f8")])

_BLOCK = 48


@kernel
def refresh_potential(arcs: Records, nodes: Records, node: int) -> None:
    """Bring a node's potential, and those above it, up to the source's stamp."""
    stamp, above, value = nodes[0]["stamp"], node, 0.0
    while nodes[above]["stamp"] != stamp:
        arc = arcs[nodes[above]["arc"]]
        value += arc["cost"] if arc["head"] == above else -arc["cost"]
        above = nodes[above]["parent"]
    value += nodes[above]["potential"]
    while node != above:
        arc = arcs[nodes[node]["arc"]]
        nodes[node]["potential"], nodes[node]["stamp"] = value, stamp
        value -= arc["cost"] if arc["head"] == node else -arc["cost"]
        node = nodes[node]["parent"]


@kernel
def trace(arcs: Records, nodes: Records, entering: int, sign: float, cycle: Records) -> tuple[int, float, int, bool]:
    """Write the cycle that an arc closes. Return its length, the most that can go round, the step that then blocks,
    and whether that step lies beyond the arc."""
    arc = arcs[entering]
    before, beyond = (arc["tail"], arc["head"]) if sign > 0 else (arc["head"], arc["tail"])
    lead = 0  # how much deeper in the tree `beyond` is
    for node, weight in ((beyond, 1), (before, -1)):
        while node:
            node, lead = nodes[node]["parent"], lead + weight
    cycle[0]["arc"], cycle[0]["sign"] = entering, sign
    length, blocking, blocks_beyond = 1, 0, False
    amount = arc["capacity"] - arc["flow"] if sign > 0 else arc["flow"]
    while before != beyond:
        is_beyond = lead >= 0
        node = beyond if is_beyond else before
        step, link = cycle[length], arcs[nodes[node]["arc"]]
        step["arc"], step["node"] = nodes[node]["arc"], node
        step["sign"] = 1.0 if (link["tail"] == node) == is_beyond else -1.0
        room = link["capacity"] - link["flow"] if step["sign"] > 0 else link["flow"]
        if room < amount or (is_beyond and room == amount):  # of equals the last round the cycle, against cycling
            amount, blocking, blocks_beyond = room, length, is_beyond
        length += 1
        if is_beyond:
            beyond, lead = nodes[node]["parent"], lead - 1
        else:
            before, lead = nodes[node]["parent"], lead + 1
    return length, amount, blocking, blocks_beyond


@kernel
def pivot(arcs: Records, nodes: Records, cycle: Records, traced: tuple[int, float, int, bool], noise: float) -> None:
    """Send the flow round, and let the entering arc take the blocking one's place in the tree."""
    length, amount, blocking, blocks_beyond = traced
    for index in range(length):
        arc = arcs[cycle[index]["arc"]]
        flow = arc["flow"] + cycle[index]["sign"] * amount
        arc["flow"] = 0.0 if flow <= noise else arc["capacity"] if flow >= arc["capacity"] - noise else flow
    if not blocking:
        return
    link = cycle[0]["arc"]
    tail, head = arcs[link]["tail"], arcs[link]["head"]
    node, parent = (head, tail) if blocks_beyond == (cycle[0]["sign"] > 0) else (tail, head)
    while parent != cycle[blocking]["node"]:
        old_parent, old_link = nodes[node]["parent"], nodes[node]["arc"]
        nodes[node]["parent"], nodes[node]["arc"] = parent, link
        parent, link, node = node, old_link, old_parent
    nodes[0]["stamp"] += 1


@kernel
def descend(arcs: Records, nodes: Records, candidates: NDArray[np.int64], tolerance: float, noise: float) -> None:
    """Pivot until no candidate lowers the linear `cost` by more than `tolerance` a unit."""
    cycle = np.empty(len(nodes) + 1, STEP)
    nodes[0]["stamp"] += 1
    position = 0
    for _ in range(200 * len(nodes)):
        stamp, best, steepest, sign = nodes[0]["stamp"], -1, tolerance, 1.0
        for seen in range(len(candidates)):
            position = position + 1 if position + 1 < len(candidates) else 0
            arc = arcs[candidates[position]]
            tail, head = nodes[arc["tail"]], nodes[arc["head"]]
            if tail["stamp"] != stamp:
                refresh_potential(arcs, nodes, arc["tail"])
            if head["stamp"] != stamp:
                refresh_potential(arcs, nodes, arc["head"])
            reduced = arc["cost"] + tail["potential"] - head["potential"]
            if -reduced > steepest and arc["flow"] < arc["capacity"]:
                best, steepest, sign = candidates[position], -reduced, 1.0
            elif reduced > steepest and arc["flow"] > 0.0:
                best, steepest, sign = candidates[position], reduced, -1.0
            if best >= 0 and seen >= _BLOCK:
                break
        if best < 0:
            return
        pivot(arcs, nodes, cycle, trace(arcs, nodes, best, sign, cycle), noise)
