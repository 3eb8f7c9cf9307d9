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
from deap_supply.evolution.kernels.whole_numbers import best_whole
from deap_supply.exact import COMPLETE, Deadline
from deap_supply.models.lot_sizing.coefficients import NUDGE
from deap_supply.models.lot_sizing.exact.relaxation import Case, Relaxation, relax
from deap_supply.models.lot_sizing.exact.secants import first_allowance, solve_near
from deap_supply.models.lot_sizing.genome import decode, encode, textbook_genes
from deap_supply.models.lot_sizing.plan import Plan
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.models.lot_sizing.search import costs, local_search
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST


def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best plan found in the time, and a cost that no plan goes below. `known` is a feasible plan to beat."""
    progress = _Progress(problem, seconds)
    if known is not None:
        progress.offer(np.array(encode(problem, known)))
    with progress.deadline as deadline:
        bounds = _synchronized_bounds(progress) if problem.parameters.synchronized else _case_bounds(progress)
        for progress.bound in bounds:
            if deadline.has_passed:
                break
        else:
            return progress.proof(COMPLETE)
    return progress.proof(deadline.ending())


class _Progress:
    """The cheapest feasible genome so far, and the bound proved so far."""

    def __init__(self, problem: Problem, seconds: float) -> None:
        self.problem, self.data = problem, problem.coefficients
        self.deadline = Deadline(seconds)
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
    batch_size = best_whole(data.batch_setup, data.batch_holding, 1.0, LARGEST)
    settled = data.constant + data.batch_setup / batch_size + data.batch_holding * batch_size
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
    """Only the batch size and the shipments are left to choose, so enumerate the shipments."""
    data = progress.data
    shipments = np.arange(1.0, data.max_shipments + 1)
    falling = data.batch_setup + (data.setup / data.per_product).sum()
    rising = data.batch_holding + data.per_lot @ data.per_product + data.per_delivered @ data.per_product / shipments
    per_batch = progress.problem.parameters.demand * shipments
    largest = np.minimum(data.capacity * shipments // (data.weight @ data.per_product), LARGEST)
    with np.errstate(divide="ignore", invalid="ignore"):
        with_trips = falling + data.trip_cost * per_batch
        smooth = np.clip(np.where(rising > 0, np.sqrt(with_trips / rising), inf), 1.0, largest)
        # Rounding saves at most half a trip.
        floors = data.constant + with_trips / smooth + rising * smooth - data.round_trips * data.trip_cost / 2
    for index in np.argsort(np.where(largest >= 1, floors, inf)):
        if largest[index] < 1:
            break
        yield float(floors[index])
        if floors[index] >= progress.to_beat:
            return
        batches = np.array([np.floor(smooth[index]), np.ceil(smooth[index])])
        if data.round_trips:
            batches = _batches_to_try(data.trip_cost, falling, rising[index], per_batch[index], largest[index], batches)
        for batch_size in batches:
            progress.offer(np.array([batch_size, shipments[index]]))
    yield inf


def _batches_to_try(
    trip_cost: float, falling: float, rising: float, per_batch: float, largest: float, nearest: Floats
) -> Floats:
    """With rounded trips, the best batch size for each number of trips that could be the best."""

    def smooth_cost(batch_size: float) -> float:
        return (falling + trip_cost * per_batch) / batch_size + rising * batch_size

    # Rounding moves a cost by at most half a trip; the floor of one trip, by at most a whole one.
    ceiling = smooth_cost(nearest[0]) + 1.5 * trip_cost
    batches = []
    for direction in (1, -1):
        batch_size = nearest[0]
        while 1 <= batch_size <= largest and smooth_cost(batch_size) <= ceiling:
            trips = max(1.0, np.floor(per_batch / batch_size * NUDGE + 0.5))
            low = min(batch_size, np.floor(per_batch * NUDGE / (trips + 0.5)) + 1)
            high = largest if trips == 1 else max(batch_size, min(largest, np.floor(per_batch * NUDGE / (trips - 0.5))))
            batches.append(best_whole(falling, rising, low, high))
            batch_size = high + 1 if direction > 0 else low - 1
    return np.array(batches)
