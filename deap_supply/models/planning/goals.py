"""The goals' levels, and the TH aggregate of how far they are met."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.errors import InputError, shown
from deap_supply.models.planning.lp import least
from deap_supply.tables import Floats

if TYPE_CHECKING:
    from deap_supply.models.planning.problem import Problem

_UNBOUNDED = 3
_SAME = 1e-9  # levels this near, relative to their size, differ only by the LP's errors


class Levels(NamedTuple):
    """Before it is capped at 1, a goal's satisfaction is `base + slope * value`."""

    best: Floats
    worst: Floats
    base: Floats
    slope: Floats
    weights: Floats
    compensation: float
    can_pass: NDArray[np.bool_]  # whether the best level is the user's, which a plan may pass

    def met(self, values: Floats) -> Floats:
        """μ = min(1, (value − worst) / (best − worst)), and 1 where the two levels are equal."""
        return np.minimum(1.0, self.base + self.slope * values)

    def aggregate(self, values: Floats) -> float:
        """γ min μ + (1 − γ) Σ weight μ."""
        met = self.met(values)
        return float(self.compensation * met.min() + (1 - self.compensation) * (self.weights @ met))


def levels_of(problem: Problem) -> Levels:
    """The user's levels, and where there are none, the extremes over all feasible plans."""
    data, table, given = problem.data, problem.goals, problem.parameters
    rows = [table.row_of.get(goal, -1) for goal in data.goals]
    best, worst = (np.append(table.crisp(name, data.degree), np.nan)[rows] for name in ("best", "worst"))
    can_pass = ~np.isnan(best)
    sense = np.array([-1.0 if goal.startswith("retailer:") else 1.0 for goal in data.goals])
    for levels, toward in ((best, sense), (worst, -sense)):
        for goal in np.flatnonzero(np.isnan(levels)):
            levels[goal] = _extreme(problem, int(goal), toward[goal])
    if faults := [*_unbounded(problem, "best", best), *_unbounded(problem, "worst", worst)]:
        raise InputError(*faults)
    noise = _SAME * np.maximum(abs(best), problem.network.unit * abs(problem.network.goals).max(axis=1).toarray())
    if reversed_ := np.flatnonzero(sense * (best - worst) < -noise).tolist():
        raise InputError(*(_reversed(problem, rows[goal], best[goal], worst[goal]) for goal in reversed_))
    slope = np.divide(1.0, best - worst, out=np.zeros(len(best)), where=abs(best - worst) > noise)
    sizes = [1, len(data.names["dc"]), len(data.names["retailer"])]
    weights = np.repeat(np.array([given.manufacturer_weight, given.dc_weight, given.retailer_weight]) / sizes, sizes)
    return Levels(best, worst, np.where(slope, -worst * slope, 1.0), slope, weights, given.compensation, can_pass)


def _extreme(problem: Problem, goal: int, toward: float) -> float:
    gains = problem.network.goals[[goal]].toarray()[0]
    answer = least(problem.network, -toward * gains)
    if answer.status not in (0, _UNBOUNDED):
        raise InputError(f"no level was found for the goal {problem.data.goals[goal]!r}; give it in the table goals")
    return float(gains @ answer.x) if answer.success else toward * np.inf


def _unbounded(problem: Problem, level: str, values: Floats) -> list[str]:
    source = problem.source.name if problem.source else "the problem"
    return [
        f"{source}: the goal {goal!r} has no {level} value, since some storage or lane has no limit; "
        f"give its {level} in the table goals, or set capacities"
        for goal, value in zip(problem.data.goals, values, strict=True)
        if np.isinf(value)
    ]


def _reversed(problem: Problem, row: int, best: float, worst: float) -> str:
    rule = "backorders are best when few" if best > worst else "a profit is best when high"
    return (
        f"{problem.goals.place(row, 'best')}: best is {shown(float(best))} and worst {shown(float(worst))}, but {rule}"
    )
