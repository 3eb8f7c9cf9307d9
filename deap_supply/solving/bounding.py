"""Mathematical programming: as a bound on a result, or as a method of its own."""

from dataclasses import replace

from deap_supply.core import Model, Plan, Problem, Solution
from deap_supply.core.model import MILP, Proof
from deap_supply.evolution import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.exact import INFEASIBLE
from deap_supply.exact.soundness import checked
from deap_supply.solving.result import Result
from deap_supply.solving.starts import check_genes

BOUND_SECONDS = 5.0
MILP_SECONDS = 60.0


def bounded(model: Model, result: Result) -> Result:
    if model.milp is None:
        return result
    problem, best = result.problem, result.best
    try:
        proof = model.milp(problem, BOUND_SECONDS, best.plan if best.feasible else None)
        rival = problem.check(proof.plan)
    except KeyboardInterrupt:
        return result
    is_better = rival.feasible and (not best.feasible or problem.gap(best, rival.value) > 0)
    bound, stopped_by = _checked(problem, proof, best, rival)
    is_hopeless = stopped_by == INFEASIBLE
    return replace(result, bound=bound, better=rival if is_better else None, proved_infeasible=is_hopeless)


def programmed(model: Model, problem: Problem, seed: int, seconds: float, starts: list[Plan | Individual]) -> Result:
    assert model.milp is not None
    if any(isinstance(start, Individual) for start in starts):
        check_genes(model.toolbox(problem), starts)
    plans = [start if isinstance(start, Plan) else model.toolbox(problem).decode(start) for start in starts]
    known = best.plan if plans and (best := problem.best_of(plans)).feasible else None
    started = search_clock()
    proof = model.milp(problem, seconds, known)
    seconds = search_clock() - started
    found = problem.check(proof.plan)
    bound, stopped_by = _checked(problem, proof, found, *([best] if known else []))
    return Result(problem, MILP, seed, [found], seconds, stopped_by, bound=bound)


def _checked(problem: Problem, proof: Proof, *audited: Solution) -> tuple[float | None, str]:
    sign = problem.worse_by(1.0, 0.0)
    feasible = [(sign * each.value, problem.gap_base(each)) for each in audited if each.feasible]
    bound, stopped_by = checked(None if proof.bound is None else sign * proof.bound, proof.stopped_by, feasible)
    return None if bound is None else sign * bound, stopped_by
