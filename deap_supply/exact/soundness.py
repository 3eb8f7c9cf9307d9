"""Holding what a solver claims against the plans that the audit has found feasible."""

import warnings
from collections.abc import Iterable
from math import isfinite

from deap_supply.exact.answer import FAILED, INFEASIBLE

SLACK = 1e-5  # a plan may use the audit's tolerance on its constraints


class BoundWarning(UserWarning):
    """A bound was dropped, or holds for less than the whole problem."""


def checked(bound: float | None, stopped_by: str, feasible: Iterable[tuple[float, float]]) -> tuple[float | None, str]:
    """The lower bound and the ending that can be stood by. `feasible` has each plan's cost, and the part that varies.

    A feasible plan refutes a bound above its cost, and any proof that there is no plan.
    """
    if cheapest := min(feasible, default=None):
        cost, varying = cheapest
        if stopped_by == INFEASIBLE:
            return _dropped("the solver claims that no plan is feasible, but one is")
        if bound is not None and bound - cost > SLACK * varying + 1e-12 * max(abs(cost), varying == 0):
            return _dropped(f"the solver's bound, {abs(bound):,.10g}, passes a feasible plan's {abs(cost):,.10g}")
        bound = None if bound is None else min(bound, cost)  # what is left is within the tolerances
    return (bound if bound is not None and isfinite(bound) else None), stopped_by


def _dropped(reason: str) -> tuple[None, str]:
    advice = "so no bound is given; numbers of very different sizes in the data can cause this"
    warnings.warn(f"{reason}, {advice}", BoundWarning, stacklevel=2)
    return None, FAILED
