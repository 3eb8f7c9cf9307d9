"""Annealing by pivots under rules.

A rule can make it best to stop short of a full pivot, at a constraint's boundary or at a full truck. Arcs outside the
tree then carry flow, and an arc that a rule holds in place leaves the tree, as a full one does.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from deap_supply.evolution.kernels import Records, lean_kernel
from deap_supply.evolution.kernels.network_simplex import STEP, pivot, trace
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.judge import Judge
from deap_supply.models.distribution.search.pivots import own_change
from deap_supply.models.distribution.search.ruled.moves import (
    can_gain,
    own_cost,
    send,
    stage,
)
from deap_supply.models.distribution.search.work import Work
from deap_supply.rules.search.ledger import price, rollback
from deap_supply.rules.search.walks import allowance, is_taken, share_to_boundary, start_walk
from deap_supply.tables import Floats

_CRUMB = 1e4  # times the noise; no shorter step is taken


def pivoting(network: Network, work: Work, judge: Judge) -> Callable[[Records, Floats, int, int], float]:
    """The walk that `anneal` takes."""
    return partial(_walk, work, judge, np.empty(len(work.nodes) + 1, STEP), network.noise)


@lean_kernel
def _walk(
    work: Work, judge: Judge, cycle: Records, noise: float, walk: Records, sizes: Floats, moves: int, seed: int
) -> float:
    """Try pivots on flows that the judge's ledger has, and return the arcs' own cost. `cycle` is working space."""
    arcs, nodes, ledger, state = work.arcs, work.nodes, judge.ledger, walk[0]
    start_walk(ledger, walk, seed)
    for _ in range(moves):
        entering = int(np.random.random() * len(work.flows))
        arc = arcs[entering]
        if nodes[arc["head"]]["arc"] == entering or nodes[arc["tail"]]["arc"] == entering:
            continue
        is_raised = arc["flow"] == 0.0 or (arc["flow"] < arc["capacity"] and np.random.random() < 0.5)
        traced = trace(arcs, nodes, entering, 1.0 if is_raised else -1.0, cycle)
        steps, amount = cycle[: traced[0]], traced[1]
        if amount <= 0.0:
            pivot(arcs, nodes, cycle, traced, noise)
            continue
        change, allowed = own_change(arcs, steps, len(steps), amount, noise), allowance(walk)
        if change > allowed and not (can_gain(ledger) or state["is_probing"] or arc["flow"] > 0.0):
            continue
        stage(judge, arcs, steps, amount, noise)
        share, is_ruled = share_to_boundary(ledger), ledger.counts[0]["groups"] > 0
        if is_taken(ledger, walk, sizes, change, allowed):
            pivot(arcs, nodes, cycle, traced, noise)
        elif is_ruled and not state["is_probing"] and (change < allowed or np.random.random() < 0.3):
            is_to_boundary = share < 1.0 and share * amount > _CRUMB * noise and np.random.random() < 0.7
            part = (
                share * amount
                if is_to_boundary
                else _round_part(arcs, steps, amount, 4.0 if state["is_exact"] else 2.0)
            )
            if _CRUMB * noise < part < amount:
                stage(judge, arcs, steps, part, noise)
                if is_taken(ledger, walk, sizes, own_change(arcs, steps, len(steps), part, noise), 0.0):
                    send(arcs, steps, part, noise)
                elif change < allowed or arc["flow"] > 0.0:
                    _evict(work, judge, noise, steps, part)
    return own_cost(arcs)


@lean_kernel
def _round_part(arcs: Records, steps: Records, amount: float, depth: float) -> float:
    """A part of the amount that leaves a round number on one of the arcs, since that is where formulas break."""
    step, part = steps[int(np.random.random() * len(steps))], amount * 10.0 ** (-depth * np.random.random() ** 2)
    flow, grain = arcs[step["arc"]]["flow"], 10.0 ** np.floor(np.log10(part) - 0.3 * np.random.random())
    return float(step["sign"] * (np.rint((flow + step["sign"] * part) / grain) * grain - flow))


@lean_kernel
def _evict(work: Work, judge: Judge, noise: float, steps: Records, amount: float) -> None:
    """Exchange the entering arc for the one whose change the rules resist most. No flow moves."""
    before, most, leaving = price(judge.ledger), 0.0, 0
    for index in range(len(steps)):
        stage(judge, work.arcs, steps[index : index + 1], amount, noise)
        after = price(judge.ledger)
        if after - before > most:
            most, leaving = after - before, index
        before = after
    rollback(judge.ledger)
    step = steps[leaving]
    is_beyond = (step["sign"] > 0.0) == (work.arcs[step["arc"]]["tail"] == step["node"])
    pivot(work.arcs, work.nodes, steps, (len(steps), 0.0, leaving, is_beyond), noise)
