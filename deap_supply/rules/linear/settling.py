"""Solving a programme that has rules, until it gives a plan that the audit values as the MILP does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any, Protocol, TypeVar

from numpy.typing import ArrayLike

from deap_supply.exact import Answer, Deadline, Programme, Rows

Plan = TypeVar("Plan")
_FOR_THE_BOUND = 0.9  # of the time
_TOLERANCE = 2e-8


class Audited(Protocol):
    def check(self, plan: Any) -> Any: ...
    def worse_by(self, value: float, other: float) -> float: ...


def best_plans(
    problem: Audited,
    programme: Programme,
    margins: Sequence[Rows],
    plan_of: Callable[[Answer], Plan],
    deadline: Deadline,
    *,
    gap: float = 0.0,
    start: Mapping[str, ArrayLike] | None = None,
    understates: bool = False,
    reports: bool = True,
) -> tuple[Answer, list[Plan]]:
    """The answer, whose bound holds for the problem, and the plans that were found.

    The programme's cost is the first objective, negated if that is maximised, unless the programme `understates` it.
    A programme that covers only some of the plans must not report its bound.
    """
    plans: list[Plan] = []
    costs = [inf]

    def is_settled(found: Answer) -> bool:
        # A binary of 1e-6 lets a quantity through. With all of them fixed, the LP gives clean quantities.
        clean = programme.solve(deadline, whole_as=found) if programme.has_whole else found
        plans.append(plan_of(clean if clean.is_optimal else found))
        audited = problem.check(plans[-1])
        costs.append(clean.value if clean.is_optimal else inf)
        promised = inf if understates else clean.value if clean.is_optimal else found.value
        return bool(audited.feasible and problem.worse_by(audited.value, 0.0) <= promised + 1e-7 * abs(promised))

    first = deadline.share(_FOR_THE_BOUND if programme.has_whole else 1.0)
    answer = programme.solve(first, gap=gap, start=start, interior=True, reports=reports)
    if answer.found and not is_settled(answer) and margins:
        for rows in margins:
            programme.require("margins", rows)
        if not is_settled(answer) and (strict := programme.solve(deadline, gap=gap)).found:
            is_settled(strict)
    if answer.is_optimal and not understates and 0 < min(costs) - answer.bound <= _TOLERANCE * abs(answer.bound):
        answer = replace(answer, bound=min(costs))  # HiGHS's optimum is this plan, bent within its tolerances
    return answer, plans
