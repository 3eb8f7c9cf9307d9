"""The exact method and the bound."""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Answer, Deadline
from deap_supply.models.planning.exact.formulation import formulate
from deap_supply.models.planning.genome import plan_of
from deap_supply.models.planning.network import feasible_flows
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem
from deap_supply.rules.linear import best_plans, takes_rules


@takes_rules
def milp(problem: Problem, seconds: float, known: Plan | None) -> Proof:
    """The best of HiGHS's plans and `known`, and a satisfaction that no plan passes."""
    network, answer, plans = problem.network, Answer(TIME_LIMIT), list[Plan]()

    def plan_from(found: Answer) -> Plan:
        return plan_of(problem, np.where(found[flow] > 1e-12 * network.unit, found[flow], 0.0))

    with Deadline(seconds) as deadline:
        programme, flow, rules = formulate(problem, problem.rulebook)
        answer, plans = best_plans(problem, programme, rules.margins, plan_from, deadline)
    best = problem.best_of([*plans, known] if plans or known else [plan_of(problem, feasible_flows(network))])
    return Proof(best.plan, -answer.bound, deadline.ending(answer.stopped_by))
