"""The exact method and the bound."""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Answer, Deadline, report_bound
from deap_supply.models.distribution.exact.formulation import Formulation
from deap_supply.models.distribution.exact.pooling import Pooling
from deap_supply.models.distribution.genome import plan_of, quantities_of, settled
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.rules.linear import best_plans, takes_rules
from deap_supply.tables import Floats

_MANY_LANES = 3000  # with fewer, HiGHS does better on the whole MILP


@takes_rules
def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best of HiGHS's plans and `known`, and a cost that no plan goes below."""
    plans, answer, bound, rough = list[Plan](), Answer(TIME_LIMIT), -np.inf, np.zeros(len(problem.network.arcs))
    with Deadline(seconds) as deadline:
        if not problem.rulebook and _is_worth_pooling(problem.network):
            # Without a plan in hand, most of the time goes to the whole MILP, which finds one.
            arguments = (deadline, _flows_of(problem, known)) if known else (deadline.share(0.3), None)
            for reached, flows in Pooling(problem.network).bounds(*arguments):
                bound, rough = max(bound, reached), rough if flows is None else flows
                report_bound(bound)
        if problem.rulebook or not deadline.has_passed:  # a rule must be refused even if there is no time
            answer, plans = _solved(problem, deadline, known)
    best = problem.best_of([*plans, known, _plan(problem, rough)])
    return Proof(best.plan, max(bound, answer.bound), deadline.ending(answer.stopped_by))


def _is_worth_pooling(network: Network) -> bool:
    return len(network.lanes) >= _MANY_LANES and bool(network.arcs["fixed"].any())


def _solved(problem: Problem, deadline: Deadline, known: Plan | None) -> tuple[Answer, list[Plan]]:
    model = Formulation(problem)
    start = {"gate": _flows_of(problem, known)[model.gates.made] > 0} if known else None
    return best_plans(
        problem,
        model.programme,
        model.rules.margins,
        lambda found: _plan(problem, model.flows(found)),
        deadline,
        start=start,
    )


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
