"""A problem with only some of its rules: to bound it without those that are not linear, and to find a clash."""

from collections.abc import Callable, Collection, Sequence
from itertools import combinations
from typing import Any, TypeAlias

from deap_supply.core import Plan, Problem
from deap_supply.core.model import Proof
from deap_supply.core.scopes import AMOUNTS
from deap_supply.exact import INFEASIBLE, Deadline
from deap_supply.rules.linear import NotLinearError, can_leave_out

Prover: TypeAlias = Callable[[Any, float, Any], Proof]


def rule_names(problem: Problem) -> list[str]:
    """The rules that bear on the first objective, or on which plans are feasible."""
    others = list(problem.objectives)[1:]
    return list(dict.fromkeys(rule.name for rule in problem.parsed_rules if rule.objective not in others))


def keeping(problem: Problem, names: Collection[str]) -> Problem:
    return problem.under([rule for rule in problem.parsed_rules if rule.name in names])


def prove(prover: Prover, problem: Problem, deadline: Deadline, known: Plan | None) -> Proof:
    """Run a model's `milp` or `bound`. One that knows nothing of rules refuses them all."""
    if problem.rulebook and not _takes_rules(prover):
        raise NotLinearError(problem.rulebook.rules[0].name, "this model's MILP takes no rules")
    return prover(problem, deadline.seconds_left, known)


def holds_without(prover: Prover, problem: Problem, name: str) -> bool:
    """Whether a bound stays sound if the rule is left out. A user's own model may have columns of either sign."""
    never_negative = None if _takes_rules(prover) else AMOUNTS
    return all(can_leave_out(rule, problem.scope, never_negative) for rule in problem.parsed_rules if rule.name == name)


def clash(prover: Prover, problem: Problem, names: Sequence[str], seconds: float) -> tuple[tuple[str, ...], bool]:
    """Of rules that no plan keeps together, as few as still clash; and whether it was proved that no fewer do.

    A deletion filter finds a set from which no rule can be dropped. Then all smaller sets are tried.
    """
    needed, is_smallest = tuple(names), True
    kept_by_a_plan: list[set[str]] = []

    def do_clash(some: Collection[str], share: float) -> bool:
        nonlocal is_smallest
        if any(kept.issuperset(some) for kept in kept_by_a_plan):
            return False
        proof = prove(prover, keeping(problem, some), deadline.share(share), None)
        if proof.plan is not None and keeping(problem, ()).check(proof.plan).feasible:
            broken = {violation.constraint for violation in problem.check(proof.plan).violations}
            kept_by_a_plan.append(set(names) - broken)
        if any(kept.issuperset(some) for kept in kept_by_a_plan):
            return False
        is_smallest &= proof.stopped_by == INFEASIBLE
        return proof.stopped_by == INFEASIBLE

    with Deadline(seconds) as deadline:
        for done, name in enumerate(names):
            if do_clash(rest := tuple(each for each in needed if each != name), 1 / (1 + len(names) - done)):
                needed = rest
        for some in (some for size in range(1, len(needed)) for some in combinations(names, size)):
            if deadline.has_passed:
                return needed, False
            if do_clash(some, 1 / 3):
                return some, is_smallest
    return needed, is_smallest and not deadline.is_interrupted


def _takes_rules(prover: Prover) -> bool:
    return getattr(prover, "takes_rules", False)
