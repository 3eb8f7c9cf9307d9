"""Mathematical programming: as a bound on a result, or as a method of its own."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace

from deap_supply.core import Model, Plan, Problem, Solution
from deap_supply.core.door import views
from deap_supply.core.model import MILP, Proof
from deap_supply.evolution import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.exact import FAILED, INFEASIBLE, Deadline
from deap_supply.exact.soundness import checked
from deap_supply.rules.linear import NotLinearError
from deap_supply.solving.relaxing import Prover, clash, holds_without, keeping, prove, rule_names
from deap_supply.solving.result import Result
from deap_supply.solving.starts import check_genes
from deap_supply.tables.columns import Number

BOUND_SECONDS = 5.0
MILP_SECONDS = 60.0


def bound_seconds(bound_time: float | None) -> float:
    return BOUND_SECONDS if bound_time is None else Number("seconds for the bound").checked("bound time", bound_time)


def bounded(model: Model, result: Result, seconds: float = BOUND_SECONDS, progress: bool | None = False) -> Result:
    """The result with a bound on its first objective. Rules that the MILP cannot take are left out if that is sound."""
    prover = model.bound or model.milp
    if prover is None or not seconds:
        return result
    problem, best = result.problem, result.best_in_first
    proof, names = Proof(None, None, INTERRUPTED), list[str]()
    with Deadline(seconds) as deadline, _shown(problem, seconds, progress):
        proof, names = _with_linear_rules(prover, problem, deadline, best.plan if best.feasible else None)
    rival = best if proof.plan is None else problem.check(proof.plan)
    is_better = rival.feasible and (not best.feasible or problem.gap(best, rival.value) > 0)
    bound, stopped_by = _checked(problem, proof, best, rival)
    result = replace(
        result, bound=bound, better=rival if is_better else None, proved_infeasible=stopped_by == INFEASIBLE
    )
    if result.proved_infeasible:
        return _with_clash(prover, result, names, seconds)
    return replace(result, bound_notes=proof.notes)


def bound_on(model: Model, problem: Problem, seconds: float) -> float | None:
    """A bound on the first objective, without a search. Ctrl-C is raised."""
    if (prover := model.bound or model.milp) is None:
        return None
    proof, _ = _with_linear_rules(prover, problem, Deadline(seconds), None)
    if proof.stopped_by.startswith(INTERRUPTED):
        raise KeyboardInterrupt
    return _checked(problem, proof, *([] if proof.plan is None else [problem.check(proof.plan)]))[0]


def _with_linear_rules(
    prover: Prover, problem: Problem, deadline: Deadline, known: Plan | None
) -> tuple[Proof, list[str]]:
    """The proof, and the rules that it took."""
    names, notes = rule_names(problem), list[str]()
    while True:
        try:
            proof = prove(prover, keeping(problem, names), deadline, known)
        except NotLinearError as refusal:
            why = f"the rule {refusal.rule!r}, since {refusal.reason}"
            if not holds_without(prover, problem, refusal.rule):
                return Proof(None, None, FAILED, (f"there is no bound with {why}, and its cost may be negative",)), []
            names.remove(refusal.rule)
            notes.append(f"the bound leaves out {why}; it still holds")
        else:
            return proof._replace(notes=(*(() if proof.bound is None else notes), *proof.notes)), names


def programmed(
    model: Model,
    problem: Problem,
    seed: int,
    seconds: float,
    starts: list[Plan | Individual],
    progress: bool | None = False,
) -> Result:
    assert model.milp is not None
    if any(isinstance(start, Individual) for start in starts):
        check_genes(model.toolbox(problem), starts)
    plans = [start if isinstance(start, Plan) else model.toolbox(problem).decode(start) for start in starts]
    known = best.plan if plans and (best := problem.best_of(plans)).feasible else None
    started, deadline, names = search_clock(), Deadline(seconds), rule_names(problem)
    with _shown(problem, seconds, progress):
        proof = prove(model.milp, keeping(problem, names), deadline, known)
    found = problem.best_of([proof.plan, known])
    bound, stopped_by = _checked(problem, proof, found, *([best] if known else []))
    result = Result(
        problem, MILP, seed, [found], 0.0, stopped_by, bound=bound, bound_notes=(*proof.notes, *_on_fronts(problem))
    )
    if stopped_by == INFEASIBLE:
        result = _with_clash(model.milp, replace(result, proved_infeasible=True), names, deadline.seconds_left)
    return replace(result, seconds=search_clock() - started)


def _shown(problem: Problem, seconds: float, progress: bool | None) -> AbstractContextManager[None]:
    return views().exact_bar(progress, seconds, problem.worse_by(1.0, 0.0))


def _checked(problem: Problem, proof: Proof, *audited: Solution) -> tuple[float | None, str]:
    sign = problem.worse_by(1.0, 0.0)
    feasible = [(sign * each.value, problem.gap_base(each)) for each in audited if each.feasible]
    bound, stopped_by = checked(None if proof.bound is None else sign * proof.bound, proof.stopped_by, feasible)
    return None if bound is None else sign * bound, stopped_by


def _with_clash(prover: Prover, result: Result, names: list[str], seconds: float) -> Result:
    if not names:
        return result
    clashing, is_smallest = clash(prover, result.problem, names, seconds)
    notes = () if is_smallest else ("time ran out before it was shown that no fewer rules clash",)
    return replace(result, clash=clashing, bound_notes=notes)


def _on_fronts(problem: Problem) -> Iterator[str]:
    if len(problem.objectives) > 1:
        first = next(iter(problem.objectives))
        yield f"{MILP} gives the plan that is best in {first} alone; the method 'tuned' gives the whole front"
