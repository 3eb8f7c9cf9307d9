"""The MILP of a single case. Each cost is convex, so its secants at whole numbers describe it exactly."""

from math import inf
from time import perf_counter

import numpy as np

from deap_supply.exact.highs import INFEASIBLE, ending, solve_milp
from deap_supply.models.lot_sizing.exact.relaxation import Relaxation
from deap_supply.tables import Floats

_FIRST_STEPS = 30
_SECANTS_AT_FIRST = 24
# Costs are scaled so that the gap is this large, which puts HiGHS's absolute tolerances of 1e-6 far below it.
_SCALED_GAP = 1e4


def first_allowance(relaxation: Relaxation, gap: float) -> float:
    """An allowance that leaves only a few variables free to take a step."""
    steps = [np.clip(relaxation.centre + step, relaxation.low, relaxation.high) for step in (-1, 1)]
    rises = np.sort(np.concatenate([relaxation.rise(values)[values != relaxation.centre] for values in steps]))
    return max(float(rises[_FIRST_STEPS]), gap / 1000) if len(rises) > _FIRST_STEPS else gap


def solve_near(
    relaxation: Relaxation, allowance: float, gap: float, tolerance: float, seconds: float
) -> tuple[float, Floats | None]:
    """Search the plans in which no variable rises by more than `allowance`, for one within `gap` of the bound.

    Returns how far above the bound those plans are proved to lie, to within `tolerance`, and the best one's quantities.
    """
    deadline = perf_counter() + seconds
    low, high = (_reach(relaxation, limit, allowance) for limit in (relaxation.low, relaxation.high))
    free = np.flatnonzero(low < high)
    # A wide range starts with a few secants, which understate its cost, and gets more where the answer falls.
    secants = {
        (int(variable), float(point))
        for variable in free
        for point in np.round(np.linspace(low[variable], high[variable] - 1, _SECANTS_AT_FIRST))
    }
    proved, best = 0.0, None
    while True:
        rise, values = _solve(relaxation, low, high, sorted(secants), gap, tolerance, deadline - perf_counter())
        proved = max(proved, rise)
        if values is None:
            return proved, best
        best = values[:-1]
        true_rise = relaxation.rise(values).sum() + relaxation.price * (
            relaxation.capacity - relaxation.weight @ values
        )
        touching = {
            variable: {(int(variable), float(point)) for point in (values[variable] - 1, values[variable])}
            for variable in free
        }
        missing = [pair for pair in touching.values() if not pair & secants]
        if not missing or true_rise - proved <= tolerance or perf_counter() >= deadline:
            return proved, best
        secants |= {(variable, point) for pair in missing for variable, point in pair if point >= 1}


def _reach(relaxation: Relaxation, limit: Floats, allowance: float) -> Floats:
    """How far towards `limit` each variable can go before it rises by more than `allowance`."""
    inside, direction = relaxation.centre, np.sign(limit - relaxation.centre)
    while (distance := np.abs(limit - inside)).any():
        middle = inside + direction * np.ceil(distance / 2)
        allowed = relaxation.rise(middle) <= allowance
        inside, limit = np.where(allowed, middle, inside), np.where(allowed, limit, middle - direction)
    return inside


def _solve(
    relaxation: Relaxation,
    low: Floats,
    high: Floats,
    secants: list[tuple[int, float]],
    gap: float,
    tolerance: float,
    seconds: float,
) -> tuple[float, Floats | None]:
    """The columns are each variable's whole steps from its centre, each variable's rise, and the truck's spare room."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import coo_array

    centre, size = relaxation.centre, len(low)
    lightest = relaxation.weight[:-1].min()
    room = (relaxation.capacity - relaxation.weight @ centre) / lightest
    scale, nothing, each = _SCALED_GAP / gap, np.zeros(size), np.ones(size)
    costs = np.concatenate([nothing, each, [scale * relaxation.price * lightest]])
    in_sum = np.append(each[:-1], -1.0)
    constraints = [
        LinearConstraint(np.concatenate([in_sum, nothing, [0]]), -in_sum @ centre, -in_sum @ centre),
        LinearConstraint(costs, ub=_SCALED_GAP),
    ]
    if room < relaxation.weight @ (high - centre) / lightest or relaxation.price:
        constraints.append(LinearConstraint(np.concatenate([relaxation.weight / lightest, nothing, [1]]), room, room))
    if secants:
        variable, point = (np.array(column) for column in zip(*secants, strict=True))
        falling, slope, steps = relaxation.falling[variable], relaxation.slope[variable], point - centre[variable]
        gradient = scale * (slope - falling / (point * (point + 1)))
        rise = scale * steps * (slope - falling / (point * centre[variable]))
        rows = np.tile(np.arange(len(point)), 2)
        entries = np.concatenate([-gradient, np.ones(len(point))]), (rows, np.concatenate([variable, size + variable]))
        constraints.append(LinearConstraint(coo_array(entries, (len(point), len(costs))), lb=rise - gradient * steps))
    answer = solve_milp(
        costs,
        seconds,
        gap=min(0.5, tolerance / gap / 2),
        integrality=np.concatenate([each, nothing, [0]]),
        bounds=Bounds(
            np.concatenate([low - centre, nothing, [0]]),
            np.concatenate([high - centre, np.where(low < high, inf, 0), [inf]]),
        ),
        constraints=constraints,
    )
    if ending(answer) == INFEASIBLE:
        return gap, None
    proved = (answer.mip_dual_bound or 0.0) / scale
    return proved, None if answer.x is None else centre + np.round(answer.x[:size])
