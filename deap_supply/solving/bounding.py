"""Mathematical programming: as a bound on a result, or as a method of its own."""

from dataclasses import replace

from deap_supply.core import Model, Plan, Problem, Solution
from deap_supply.core.model import MILP
from deap_supply.evolution import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.exact.highs import INFEASIBLE
from deap_supply.solving.result import Result
from deap_supply.solving.starts import check_genes

BOUND_SECONDS = 5.0
MILP_SECONDS = 60.0
_BOUND_SLACK = 1e-5  # a plan may use the audit's tolerance on its constraints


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
    is_hopeless = proof.stopped_by == INFEASIBLE and not (best.feasible or rival.feasible)
    bound = _sound(problem, proof.bound, best, rival)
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
    return Result(problem, MILP, seed, [found], seconds, proof.stopped_by, bound=_sound(problem, proof.bound, found))


def _sound(problem: Problem, bound: float | None, *audited: Solution) -> float | None:
    """A bound that a feasible plan beats is a numerical failure, and proves nothing."""
    values = [solution.value for solution in audited if solution.feasible and bound is not None]
    is_beaten = any(problem.worse_by(bound or 0.0, value) > _BOUND_SLACK * max(abs(value), 1.0) for value in values)
    return None if is_beaten else bound
