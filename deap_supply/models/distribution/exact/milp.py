"""The exact method and the bound."""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Answer, Deadline
from deap_supply.models.distribution.exact.formulation import Formulation
from deap_supply.models.distribution.genome import plan_of, quantities_of, settled
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.rules.linear import best_plans, takes_rules
from deap_supply.tables import Floats


@takes_rules
def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best of HiGHS's plans and `known`, and a cost that no plan goes below."""
    plans, answer = list[Plan](), Answer(TIME_LIMIT)
    with Deadline(seconds) as deadline:
        model = Formulation(problem)
        start = {"gate": _flows_of(problem, known)[model.gates.made] > 0} if known else None
        answer, plans = best_plans(
            problem,
            model.programme,
            model.rules.margins,
            lambda found: _plan(problem, model.flows(found)),
            deadline,
            start=start,
        )
    best = problem.best_of([*plans, known or _plan(problem, np.zeros(len(problem.network.arcs)))])
    return Proof(best.plan, answer.bound, deadline.ending(answer.stopped_by))


def _flows_of(problem: Problem, plan: Plan) -> Floats:
    network, flows = problem.network, np.zeros(len(problem.network.arcs))
    flows[network.lanes] = quantities_of(problem, plan)
    sites = np.setdiff1d(np.arange(len(flows)), network.lanes)
    flows[sites] = np.bincount(network.arcs["tail"], flows, len(network.demand))[network.arcs["head"][sites]]
    return flows


def _plan(problem: Problem, flows: Floats) -> Plan:
    quantities = flows[problem.network.lanes]
    # Rounding to twelve digits takes the solver's noise off quantities that are whole.
    quantities[quantities > 0] = [float(f"{flow:.12g}") for flow in quantities[quantities > 0]]
    plan: Plan = problem.best_of(plan_of(problem, each) for each in (quantities, settled(problem, quantities))).plan
    return plan
