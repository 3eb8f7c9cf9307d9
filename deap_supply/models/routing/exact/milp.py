"""The exact method: set partitioning where all routes can be listed, and else flows along the legs."""

from deap_supply.core.model import Proof
from deap_supply.evolution.seeding import seeded
from deap_supply.exact import INFEASIBLE, Deadline
from deap_supply.models.routing.exact.leg_flows import by_leg_flows
from deap_supply.models.routing.exact.partition import Outcome, by_partition
from deap_supply.models.routing.genome import visits_for
from deap_supply.models.routing.plan import Plan, Visits
from deap_supply.models.routing.problem import Problem
from deap_supply.models.routing.search import reoptimise

_WEAKEST_BOUND = 0.75  # of the plan's cost; a weaker one says nothing


def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The better of HiGHS's plan and `known`, and a cost that no plan goes below, if one is worth showing."""
    network, outcome, left_out = problem.network, None, _not_modelled(problem)
    with Deadline(seconds) as deadline:
        if not left_out:
            outcome = by_partition(network, deadline) or by_leg_flows(network, deadline)
    reason = f"the MILP does not model {left_out}" if left_out else "too large for the MILP"
    routes, bound, stopped_by = outcome or Outcome([], 0.0, reason)
    stopped_by = deadline.ending(stopped_by)
    if not (routes or known):
        with seeded(0):
            routes = reoptimise.annealed(network, reoptimise.completed(network, []), effort=0.2)
        stopped_by += "" if stopped_by == INFEASIBLE else "; the routes are from a short local search"
    found = Plan.assemble(visits=visits_for(problem.roads, routes, Visits)) if routes or not known else None
    best = problem.best_of([found, known])
    is_useful = not left_out and stopped_by != INFEASIBLE and bound >= _WEAKEST_BOUND * best.value
    return Proof(best.plan, bound if is_useful else None, stopped_by)


def _not_modelled(problem: Problem) -> str:
    network = problem.network
    features = {
        "several depots or open routes": network.has_depots,
        "limits on volume, distance, shift or who may serve a stop": network.has_limits,
        "stops that may be skipped": network.can_skip,
        "rules": bool(problem.rulebook),
    }
    return "; ".join(name for name, is_used in features.items() if is_used)
