"""The exact method with rules: a best-first search over the shipments, which the bounds without rules put in order."""

import heapq
from collections.abc import Iterable
from itertools import count
from math import inf

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.core.plan import Plan
from deap_supply.core.problem import NO_GAP
from deap_supply.exact import COMPLETE, FAILED, INFEASIBLE, Deadline, report_bound
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.exact.approximation import Approximation
from deap_supply.models.lot_sizing.exact.relaxation import bounds_by_shipments
from deap_supply.models.lot_sizing.exact.synchronized import Synchronized
from deap_supply.models.lot_sizing.genome import textbook_genes
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.rules.affine import USED, affine_form
from deap_supply.rules.evaluation import row_values
from deap_supply.rules.linear.refusals import span
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import PlanNumber

_LARGEST_BATCH = 1000  # times the textbook's; a condition on the batch size needs a limit


def folded(problem: Problem) -> Coefficients | None:
    """The coefficients with the rules in them, if all are costs in proportion to the quantities."""
    data, vendors = problem.coefficients, Rows({"vendor": np.arange(len(problem.vendors))}, {})
    for rule in problem.parsed_rules:
        form = None if rule.is_constraint or rule.objective != "total_cost" else affine_form(rule)
        if form is None or form.terms.keys() - {("deliveries", "quantity"), ("deliveries", USED)}:
            return None
        constant = row_values(form.constant, vendors if rule.per else Rows.combinations((), ())).sum()
        data = data._replace(
            per_delivered=data.per_delivered + form.coefficients("deliveries", "quantity", vendors),
            constant=data.constant + float(constant + form.coefficients("deliveries", USED, vendors).sum()),
        )
    return data if np.isfinite(data.constant + data.per_delivered.sum()) else None


def milp_with_rules(problem: Problem, deadline: Deadline, plans: Iterable[Plan | None]) -> Proof:
    """`plans` are some to beat."""
    best, bound, stopped_by = problem.best_of(plans), -inf, COMPLETE
    largest, beyond = _batch_limit(problem)
    Approximation(problem, 1, largest).programme()  # so that a rule is refused even if there is no time
    arrival, finished = count(), inf
    waiting: list[tuple[float, int, Approximation]] = []
    with deadline:
        least, data = _least_cost(problem), problem.coefficients
        floors = (
            Synchronized(data, problem.parameters.demand).in_order() if data.synchronized else bounds_by_shipments(data)
        )
        fresh = ((floor + least, shipments) for floor, shipments in floors)
        coming, shipments = next(fresh, (inf, 0))
        while True:
            bound = min(waiting[0][0] if waiting else inf, coming)
            report_bound(min(bound, finished, beyond, best.value))
            tolerance = 0.9 * NO_GAP * problem.gap_base(best)
            if bound >= (best.value - tolerance if best.feasible else inf):
                break
            if deadline.has_passed:
                stopped_by = deadline.ending()
                break
            if bound == coming:
                case = Approximation(problem, shipments, largest)
                coming, shipments = next(fresh, (inf, 0))
            else:
                _, _, case = heapq.heappop(waiting)
            answer, found = case.refine(deadline, tolerance / 2 / (abs(best.value) or 1.0))
            best = problem.best_of([best.plan, *found])
            if not case.is_exact or deadline.has_passed:
                heapq.heappush(waiting, (max(bound, answer.bound), next(arrival), case))
                continue
            finished = min(finished, max(bound, answer.bound))
            stopped_by = stopped_by if answer.stopped_by in (COMPLETE, INFEASIBLE) else FAILED
    bound = min(bound, finished, beyond)
    return Proof(best.plan, bound, deadline.ending(INFEASIBLE if bound == inf else stopped_by))


def _batch_limit(problem: Problem) -> tuple[float, float]:
    """The largest batch that the MILP considers, and a cost that no plan with a larger one goes below."""
    data = problem.coefficients
    reads_batch = any(PlanNumber("batch_size") in rule.nodes() for rule in problem.parsed_rules)
    if data.synchronized or _least_cost(problem) < 0 or not reads_batch:
        return inf, inf
    largest = float(np.ceil(_LARGEST_BATCH * textbook_genes(problem)[0]))
    return largest, data.fixed + data.batch_holding * largest


def _least_cost(problem: Problem) -> float:
    costs = (rule.value for rule in problem.parsed_rules if rule.objective == "total_cost")
    return 0.0 if all(span(cost, ("quantity", "batch_size", "shipments"))[0] >= 0 for cost in costs) else -inf
