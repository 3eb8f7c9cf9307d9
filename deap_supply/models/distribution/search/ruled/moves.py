"""Pricing a move, which sends flow round a cycle. It is a list of STEPs, each with its arc's share of the amount."""

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.distribution.search.judge import Judge, put_arc
from deap_supply.rules.search.layout import COST, Ledger


@inner_kernel
def flow_after(arc: np.void, moved: float, noise: float) -> float:
    flow = arc["flow"] + moved
    return float(0.0 if flow <= noise else arc["capacity"] if abs(flow - arc["capacity"]) <= noise else flow)


@lean_kernel
def own_cost(arcs: Records) -> float:
    cost = 0.0
    for index in range(len(arcs)):
        arc = arcs[index]
        cost += arc["flow"] * arc["unit"] + arc["fixed"] if arc["flow"] > 0.0 else 0.0
    return cost


@lean_kernel
def stage(judge: Judge, arcs: Records, steps: Records, amount: float, noise: float) -> None:
    """Put the flows that a move would give in the ledger."""
    for index in range(len(steps)):
        arc = steps[index]["arc"]
        put_arc(judge.ledger, judge.rows[arc], flow_after(arcs[arc], steps[index]["sign"] * amount, noise))


@inner_kernel
def send(arcs: Records, steps: Records, amount: float, noise: float) -> None:
    for index in range(len(steps)):
        arc = arcs[steps[index]["arc"]]
        arc["flow"] = flow_after(arc, steps[index]["sign"] * amount, noise)


@inner_kernel
def can_gain(ledger: Ledger) -> bool:
    """Whether the rules could pay for a move that the model's own costs speak against."""
    for index in range(len(ledger.rules)):
        if ledger.rules[index]["sense"] == COST or ledger.rules[index]["broken"]:
            return True
    return False
