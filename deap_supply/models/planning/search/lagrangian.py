"""The augmented Lagrangian prices of the rows, and the exact line search along a cycle."""

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.planning.network import Numbers
from deap_supply.models.planning.search.flows import is_over
from deap_supply.models.planning.search.graph import Graph


@inner_kernel
def raw_price(row: np.void) -> float:
    return float(row["multiplier"] + row["penalty"] * (row["load"] - row["limit"]))


@inner_kernel
def price(row: np.void) -> float:
    return min(max(raw_price(row), 0.0), row["ceiling"])


@lean_kernel
def is_overloaded(graph: Graph, rows: Records) -> bool:
    for index in range(2 * graph.goals, len(rows)):  # noqa: SIM110  (Numba has no generators)
        if is_over(rows[index]["load"], rows[index]["limit"], 1.0):
            return True
    return False


@lean_kernel
def set_least(graph: Graph, rows: Records) -> None:
    """Set the satisfaction that every goal should reach: that at which their prices sum to the compensation."""
    least = 1.0
    for _ in range(graph.goals + 1):  # Newton's steps, each of which prices one goal fewer
        excess, slope = -graph.compensation, 0.0
        for goal in range(graph.goals):
            rows[goal]["limit"] = graph.rows[goal]["limit"] - least
            if raw_price(rows[goal]) > 0:
                excess, slope = excess + raw_price(rows[goal]), slope + rows[goal]["penalty"]
        if excess <= 1e-13:
            return
        least -= excess / slope


@lean_kernel
def best_amount(rows: Records, touched: Numbers, count: int, loss: float, room: float, proximal_weight: float) -> float:
    """How far round the cycle the cost falls. Its slope rises in straight pieces, which are walked one by one."""
    amount = 0.0
    for _ in range(2 * count + 1):
        slope, size, curvature, piece_end = loss + proximal_weight * amount, abs(loss), proximal_weight, room
        for at in range(count):
            row = rows[touched[at]]
            rate, start = row["penalty"] * row["change"], raw_price(row)
            if abs(row["change"]) < 1e-100 or row["ceiling"] == 0:
                continue
            term = row["change"] * min(max(start + amount * rate, 0.0), row["ceiling"])
            slope, size = slope + term, size + abs(term)
            at_zero, at_ceiling = -start / rate, (row["ceiling"] - start) / rate
            first, last = min(at_zero, at_ceiling), max(at_zero, at_ceiling)
            if amount < first:
                piece_end = min(piece_end, first)
            elif amount < last:
                curvature, piece_end = curvature + rate * row["change"], min(piece_end, last)
        if slope >= -1e-12 * size:
            break
        if amount - slope / curvature <= piece_end:
            return amount - slope / curvature
        amount = piece_end
        if amount == room:
            break
    return amount
