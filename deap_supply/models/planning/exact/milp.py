"""The whole model as one linear programme."""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Answer, Deadline
from deap_supply.models.planning.genome import plan_of
from deap_supply.models.planning.lp import feasible_flows, flow_programme
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem


def milp(problem: Problem, seconds: float, known: Plan | None) -> Proof:
    """The variables are the flows, each goal's satisfaction, and the least of those."""
    network, levels, answer = problem.network, problem.levels, Answer(TIME_LIMIT)
    programme, flow = flow_programme(network)
    # A typical flow moves a goal's satisfaction by about this much.
    step = 1 / (max(1.0, network.demand.sum() / network.unit) * levels.stretch)
    met = programme.variables("satisfaction", len(levels.best), -np.inf, 1, unit=step)
    least = programme.variables("least satisfaction", 1, -np.inf, 1, unit=step)
    programme.require("goals", met <= levels.base + levels.slope * (network.goals @ flow))
    programme.require("least", least <= met)
    programme.minimise(-levels.compensation * least - (1 - levels.compensation) * levels.weights @ met)
    with Deadline(seconds) as deadline:
        answer = programme.solve(deadline, interior=True)
    if not answer.is_optimal:
        return Proof(known or plan_of(problem, feasible_flows(network)), None, deadline.ending(answer.stopped_by))
    flows = np.where(answer[flow] > 1e-12 * network.unit, answer[flow], 0.0)
    return Proof(plan_of(problem, flows), -answer.bound, answer.stopped_by)
