"""Simulated annealing over single pivots, with the fixed charges counted."""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, kernel
from deap_supply.evolution.kernels.network_simplex import STEP, pivot, trace


@kernel
def anneal_pivots(
    arcs: Records,
    nodes: Records,
    candidates: NDArray[np.int64],
    steps: int,
    temperatures: tuple[float, float],
    noise: float,
) -> None:
    """Random pivots, charges counted. Swapping two consumers passes through a split delivery, which costs a charge."""
    cycle = np.empty(len(nodes) + 1, STEP)
    temperature, cooling = temperatures[0], (temperatures[1] / temperatures[0]) ** (1.0 / steps)
    for step in range(steps + 4 * len(candidates)):
        temperature = temperature * cooling if step < steps else 0.0
        entering = candidates[int(np.random.random() * len(candidates))]
        arc = arcs[entering]
        if nodes[arc["head"]]["arc"] == entering or nodes[arc["tail"]]["arc"] == entering:
            continue
        traced = trace(arcs, nodes, entering, 1.0 if arc["flow"] == 0.0 else -1.0, cycle)
        change = own_change(arcs, cycle, traced[0], traced[1], noise) if traced[1] > 0.0 else 0.0
        if change <= 0.0 or (change < 12.0 * temperature and change < -temperature * np.log(np.random.random())):
            pivot(arcs, nodes, cycle, traced, noise)


@inner_kernel
def own_change(arcs: Records, steps: Records, length: int, amount: float, noise: float) -> float:
    """What sending an amount round the first steps of a cycle adds to the arcs' costs, charges included."""
    change = 0.0
    for index in range(length):
        arc, moved = arcs[steps[index]["arc"]], steps[index]["sign"] * amount
        change += moved * arc["unit"] + arc["fixed"] * (int(arc["flow"] + moved > noise) - int(arc["flow"] > 0.0))
    return change
