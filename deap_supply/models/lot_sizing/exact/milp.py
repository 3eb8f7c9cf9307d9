"""The exact method: a best-first search over the shipments and the trips, with a MILP for what the bounds leave.

The batch size separates from the rest. A `Case` is a range of shipments and, with `round_trips`, a range of trips.
Its Lagrangian bound discards it or has it split, until a single case goes to HiGHS.
"""

import heapq
from collections.abc import Iterator
from itertools import count
from math import inf, isqrt

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.core.problem import NO_GAP
from deap_supply.evolution import Individual
from deap_supply.exact import COMPLETE, Deadline, report_bound
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.exact.relaxation import Case, Relaxation, best_batch, relax
from deap_supply.models.lot_sizing.exact.secants import first_allowance, solve_near
from deap_supply.models.lot_sizing.exact.synchronized import Synchronized
from deap_supply.models.lot_sizing.exact.with_rules import folded, milp_with_rules
from deap_supply.models.lot_sizing.genome import decode, encode, textbook_genes
from deap_supply.models.lot_sizing.plan import Plan
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.models.lot_sizing.search import costs, local_search
from deap_supply.rules.linear import takes_rules
from deap_supply.tables import Floats


@takes_rules
def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best plan found in the time, and a cost that no plan goes below. `known` is a feasible plan to beat."""
    if data := folded(problem):
        return _searched(_Progress(problem, data, Deadline(seconds)), known)
    deadline = Deadline(seconds)
    without_rules = _searched(_Progress(problem, problem.coefficients, deadline.share(0.1)), None, False)
    return milp_with_rules(problem, deadline, [known, without_rules.plan])


def _searched(progress: "_Progress", known: Plan | None, is_whole_problem: bool = True) -> Proof:
    problem = progress.problem
    if known is not None:
        progress.offer(np.array(encode(problem, known)))
    with progress.deadline as deadline:
        bounds = _synchronized_bounds(progress) if problem.parameters.synchronized else _case_bounds(progress)
        for progress.bound in bounds:
            if is_whole_problem:
                report_bound(min(progress.bound, progress.cost))
            if deadline.has_passed:
                break
        else:
            return progress.proof(COMPLETE)
    return progress.proof(deadline.ending())


class _Progress:
    """The cheapest feasible genome so far, and the bound proved so far."""

    def __init__(self, problem: Problem, data: Coefficients, deadline: Deadline) -> None:
        self.problem, self.data, self.deadline = problem, data, deadline
        self.bound = -inf
        self.genes = textbook_genes(problem)
        local_search.fit_truck(self.data, self.genes)
        self.cost = costs.genome_cost(self.data[:], self.genes)

    @property
    def tolerance(self) -> float:
        """A difference in cost that a result would not count as a gap."""
        return 0.9 * NO_GAP * abs(self.cost - self.data.fixed)

    @property
    def to_beat(self) -> float:
        return self.cost - self.tolerance

    def offer(self, genes: Floats) -> None:
        cost = costs.genome_cost(self.data[:], genes)
        if cost < self.cost and costs.genome_overload(self.data[:], genes) <= 0:
            self.genes, self.cost = genes, cost

    def proof(self, stopped_by: str) -> Proof:
        # The cases that were discarded hold no plan cheaper than the one in hand, and the bound is on the others.
        bound = min(self.bound, self.cost) if self.bound > -inf else None
        return Proof(decode(self.problem, Individual(self.genes)), bound, stopped_by)


def _case_bounds(progress: _Progress) -> Iterator[float]:
    """Work on the case with the lowest bound until none can hold a cheaper plan; yield the bound as it rises."""
    data = progress.data
    batch_size, settled = best_batch(data)
    waiting: list[tuple[float, int, Relaxation, float | None]] = []
    arrival = count()
    finished = inf  # the lowest bound of a case that HiGHS is done with

    def offer(shipments: int, quantities: Floats) -> None:
        progress.offer(np.concatenate([[batch_size, shipments], quantities]))

    def add(case: Case, at_least: float) -> None:
        if relaxation := relax(data, case, settled):
            offer(isqrt(case.fewest_shipments * case.most_shipments), relaxation.quantities)
            heapq.heappush(waiting, (max(at_least, relaxation.bound), next(arrival), relaxation, None))

    add(Case(1, int(data.max_shipments), 1.0, inf), -inf)
    while waiting and waiting[0][0] < progress.to_beat:
        yield min(waiting[0][0], finished)
        bound, _, relaxation, allowance = heapq.heappop(waiting)
        if parts := relaxation.split():
            for case in parts:
                add(case, bound)
            continue
        # A small MILP near the relaxation finds a good plan, which in turn keeps the MILP that proves it small.
        gap = progress.cost - relaxation.bound
        allowance = min(gap, allowance or first_allowance(relaxation, gap))
        rise, quantities = solve_near(relaxation, allowance, gap, progress.tolerance, progress.deadline)
        if quantities is not None:
            offer(relaxation.case.most_shipments, quantities)
        bound = max(bound, relaxation.bound + min(rise, allowance))
        if allowance < gap or progress.deadline.has_passed:
            heapq.heappush(waiting, (bound, next(arrival), relaxation, 4 * allowance))
        else:
            finished = min(finished, bound)
    yield min(waiting[0][0] if waiting else inf, finished)


def _synchronized_bounds(progress: _Progress) -> Iterator[float]:
    choices = Synchronized(progress.data, progress.problem.parameters.demand)
    for floor, shipments in choices.in_order():
        yield floor
        if floor >= progress.to_beat:
            return
        for batch_size in choices.batches(shipments):
            progress.offer(np.array([batch_size, shipments]))
    yield inf
