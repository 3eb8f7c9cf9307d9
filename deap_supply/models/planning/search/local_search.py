"""The local search: an augmented Lagrangian method that cancels negative-cost cycles in the time-expanded network.

Lane capacities, due dates and goals are shared by several arcs, so they are not arcs of that network. Each gets a
price: its Lagrange multiplier, and a penalty that rises with the overload. After each sweep over the arcs that price
becomes the multiplier. So one item can push another out of a full lane, which no feasible single move does. Flows and
multipliers oscillate about their optimal values, so a round of sweeps ends at their averages.
"""

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, kernel, lean_kernel
from deap_supply.evolution.kernels.network_simplex import STEP, pivot, refresh_potential, trace
from deap_supply.models.planning.network import Numbers
from deap_supply.models.planning.search.flows import add_loads, balance, initial_basis, working_arcs
from deap_supply.models.planning.search.graph import Graph
from deap_supply.models.planning.search.lagrangian import best_amount, is_overloaded, price, set_least
from deap_supply.tables import Floats

UNBALANCED, OVERLOADED, FEASIBLE = 0, 1, 2
RELIEF = 0.0


@kernel
def sweep_round(graph: Graph, genes: Floats, multipliers: Floats, ceilings: Floats, sweeps: int, pull: float) -> int:
    """Balance the genes below their ceilings and sweep. Unless that is UNBALANCED, genes and multipliers are changed.

    `pull` is how hard the goals pull on the flows. With RELIEF they do not, and the round ends once it is FEASIBLE.
    """
    arcs, rows = working_arcs(graph, genes, ceilings), graph.rows.copy()
    nodes = initial_basis(graph, arcs)
    if not balance(graph, arcs, nodes):
        return UNBALANCED
    _start(graph, arcs, rows, multipliers, pull)
    cycle, touched = np.empty(len(nodes) + 1, STEP), np.empty(len(rows), np.int64)
    proximal_weight, done = graph.proximal_weight / (pull or 1.0), 0
    while done < sweeps and (pull or is_overloaded(graph, rows)):
        set_least(graph, rows)
        _sweep(graph, arcs, nodes, rows, cycle, touched, proximal_weight)
        set_least(graph, rows)
        for row in rows:
            row["multiplier"] = price(row)
            row["total"] += row["multiplier"]
        done += 1
    if done and (pull or is_overloaded(graph, rows)):
        _average(graph, arcs, rows, multipliers, done)
    for index in range(graph.decisions):
        genes[index] = arcs[index]["flow"]
    return OVERLOADED if is_overloaded(graph, rows) else FEASIBLE


@kernel
def _start(graph: Graph, arcs: Records, rows: Records, multipliers: Floats, pull: float) -> None:
    for index, row in enumerate(rows):
        multiplier = min(multipliers[index], 1e6) if multipliers[index] > 0 else 0.0
        row["multiplier"] = multiplier * row["typical_multiplier"]
        # A limit that is worth much needs a steep price, or its multiplier would take long to get there.
        row["penalty"] *= (1 + multiplier if index >= 2 * graph.goals else 1.0) / (pull or 0.1)
        if index < 2 * graph.goals and not pull:
            row["ceiling"] = 0.0
    for arc in arcs:
        arc["loss"] = arc["loss"] if pull else 0.0
    add_loads(graph, arcs, rows)


@kernel
def _average(graph: Graph, arcs: Records, rows: Records, multipliers: Floats, sweeps: int) -> None:
    for arc in arcs:
        arc["flow"] = min(arc["total"] / sweeps, arc["capacity"])
    for index, row in enumerate(rows):
        multipliers[index], row["load"] = row["total"] / sweeps / row["typical_multiplier"], 0.0
    add_loads(graph, arcs, rows)


@lean_kernel
def _sweep(
    graph: Graph, arcs: Records, nodes: Records, rows: Records, cycle: Records, touched: Numbers, proximal_weight: float
) -> None:
    """Move flow round the cycle of each arc that looked worth it at the prices when the sweep began."""
    for index in range(len(graph.arcs)):
        cost = arcs[index]["loss"]
        for at in range(*_uses_of(graph, index)):
            cost += graph.uses[at]["amount"] * price(rows[graph.uses[at]["row"]])
        arcs[index]["cost"], arcs[index]["last"] = cost, arcs[index]["flow"]
    nodes[0]["stamp"] += 1
    for index in range(len(graph.arcs)):
        arc = arcs[index]
        tail, head = nodes[arc["tail"]], nodes[arc["head"]]
        if tail["stamp"] != nodes[0]["stamp"]:
            refresh_potential(arcs, nodes, arc["tail"])
        if head["stamp"] != nodes[0]["stamp"]:
            refresh_potential(arcs, nodes, arc["head"])
        reduced = arc["cost"] + tail["potential"] - head["potential"]
        room = arc["flow"] if reduced > 0 else arc["capacity"] - arc["flow"]
        if room > 0 and abs(reduced) > proximal_weight * graph.noise and index != tail["arc"] and index != head["arc"]:
            length, room, blocking, beyond = trace(arcs, nodes, index, -1.0 if reduced > 0 else 1.0, cycle)
            amount = _load_cycle(graph, arcs, rows, cycle, length, touched, room, proximal_weight) if room > 0 else 0.0
            if amount > 0 or room == 0:
                pivot(arcs, nodes, cycle, (length, amount, blocking if amount == room else 0, beyond), graph.noise)
    for arc in arcs:
        arc["total"] += arc["flow"]


@lean_kernel
def _load_cycle(
    graph: Graph,
    arcs: Records,
    rows: Records,
    cycle: Records,
    length: int,
    touched: Numbers,
    room: float,
    proximal_weight: float,
) -> float:
    """Find the amount that is best sent round a cycle, and add it to the rows' loads."""
    loss, count = 0.0, 0
    for step in range(length):
        arc, way = arcs[cycle[step]["arc"]], cycle[step]["sign"]
        loss += way * (arc["loss"] + proximal_weight * (arc["flow"] - arc["last"]))
        for at in range(*_uses_of(graph, cycle[step]["arc"])):
            row = rows[graph.uses[at]["row"]]
            if row["change"] == 0:
                touched[count], count = graph.uses[at]["row"], count + 1
            # Never 0 again, so that the row is listed once.
            row["change"] = row["change"] + way * graph.uses[at]["amount"] or 1e-150
    amount = best_amount(rows, touched, count, loss, room, length * proximal_weight)
    for at in range(count):
        row = rows[touched[at]]
        row["load"], row["change"] = row["load"] + amount * row["change"], 0.0
    return amount


@inner_kernel
def _uses_of(graph: Graph, arc: int) -> tuple[int, int]:
    return (graph.first_use[arc], graph.first_use[arc + 1]) if arc < len(graph.arcs) else (0, 0)
