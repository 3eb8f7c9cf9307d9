"""The MILP of a single case. Each cost is convex, so its secants at whole numbers describe it exactly."""

from math import inf

import numpy as np

from deap_supply.exact import Deadline, Programme
from deap_supply.models.lot_sizing.exact.relaxation import Relaxation
from deap_supply.tables import Floats

_FIRST_STEPS = 30
_SECANTS_AT_FIRST = 24
_UNITS_IN_GAP = 1e4  # which puts the solver's tolerances far below the gap


def first_allowance(relaxation: Relaxation, gap: float) -> float:
    """An allowance that leaves only a few variables free to take a step."""
    steps = [np.clip(relaxation.centre + step, relaxation.low, relaxation.high) for step in (-1, 1)]
    rises = np.sort(np.concatenate([relaxation.rise(values)[values != relaxation.centre] for values in steps]))
    return max(float(rises[_FIRST_STEPS]), gap / 1000) if len(rises) > _FIRST_STEPS else gap


def solve_near(
    relaxation: Relaxation, allowance: float, gap: float, tolerance: float, deadline: Deadline
) -> tuple[float, Floats | None]:
    """Search the plans in which no variable rises by more than `allowance`, for one within `gap` of the bound.

    Returns how far above the bound those plans are proved to lie, to within `tolerance`, and the best one's quantities.
    """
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
        rise, values = _solve(relaxation, low, high, sorted(secants), gap, tolerance, deadline)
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
        if not missing or true_rise - proved <= tolerance or deadline.has_passed:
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
    deadline: Deadline,
) -> tuple[float, Floats | None]:
    """The variables are each one's whole steps from its centre, each one's rise, and the truck's spare room."""
    programme, centre, weight = Programme(), relaxation.centre, relaxation.weight
    steps = programme.variables("steps", len(low), low - centre, high - centre, whole=True)
    rise = programme.variables("rise", len(low), high=np.where(low < high, inf, 0), unit=gap / _UNITS_IN_GAP)
    spare = programme.variables("spare room", 1, unit=weight[:-1].min())
    values, cost = centre + steps, rise.sum() + relaxation.price * spare
    programme.require("sum", values[:-1].sum() == values[-1])
    programme.require("within the gap", cost <= gap)
    if relaxation.capacity < weight @ high or relaxation.price:
        programme.require("truck", weight @ values + spare == relaxation.capacity)
    if secants:
        variable, point = (np.array(column) for column in zip(*secants, strict=True))
        falling, slope, away = relaxation.falling[variable], relaxation.slope[variable], point - centre[variable]
        gradient = slope - falling / (point * (point + 1))
        at_point = away * (slope - falling / (point * centre[variable]))
        programme.require("secants", rise[variable] >= at_point + gradient * (steps[variable] - away))
    programme.minimise(cost)
    answer = programme.solve(deadline, gap=min(0.5, tolerance / gap / 2))
    return min(gap, max(0.0, answer.bound)), answer[values] if answer.found else None
