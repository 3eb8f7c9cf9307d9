"""The Lagrangian bound on a range of shipments and trips."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, isqrt
from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels.whole_numbers import best_whole
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.search.costs import least_units, trips_for
from deap_supply.models.lot_sizing.search.lagrangian import Terms, TripTerm, balance, write_terms
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST


class Case(NamedTuple):
    """The plans whose shipments, and whose trips if those are rounded, lie in these ranges."""

    fewest_shipments: int
    most_shipments: int
    fewest_trips: float
    most_trips: float


@dataclass(frozen=True)
class Relaxation:
    """A case with the truck and the trips priced, which leaves each variable on its own.

    The variables are the vendors' quantities and, last, their sum. Each costs falling/x + slope·x, least at `centre`.
    In a single case, a plan costs `bound` + the variables' `rise` + `price` × the room left on the truck.
    """

    case: Case
    bound: float
    price: float
    falling: Floats
    slope: Floats
    low: Floats
    high: Floats
    centre: Floats
    weight: Floats
    capacity: float
    quantities: Floats  # a feasible guess
    trips: float | None  # the guess's, if they are rounded

    def rise(self, values: Floats) -> Floats:
        """What each variable costs at its value, more than at its centre."""
        return (values - self.centre) * (self.slope - self.falling / (values * self.centre))

    def split(self) -> list[Case]:
        """Smaller cases that together hold the same plans; none if this one is single."""
        case = self.case
        if case.fewest_shipments < case.most_shipments:
            middle = isqrt(case.fewest_shipments * case.most_shipments)
            return [case._replace(most_shipments=middle), case._replace(fewest_shipments=middle + 1)]
        if self.trips is None or case.fewest_trips == case.most_trips:
            return []
        trips = min(max(self.trips, case.fewest_trips), case.most_trips)
        ranges = [(case.fewest_trips, trips - 1), (trips, trips), (trips + 1, case.most_trips)]
        return [case._replace(fewest_trips=fewest, most_trips=most) for fewest, most in ranges if fewest <= most]


def best_batch(data: Coefficients) -> tuple[float, float]:
    """The batch size, which separates from the rest, and the cost that the deliveries do not touch."""
    size = best_whole(data.batch_setup, data.batch_holding, 1.0, LARGEST)
    return size, data.constant + data.batch_setup / size + data.batch_holding * size


def bounds_by_shipments(data: Coefficients) -> Iterator[tuple[float, int]]:
    """Each number of shipments after its bound, from the lowest bound up."""
    _, settled = best_batch(data)
    waiting = [(-inf, 1, int(data.max_shipments))]
    while waiting:
        bound, fewest, most = heapq.heappop(waiting)
        if fewest == most and bound > -inf:
            yield bound, most
            continue
        middle = isqrt(fewest * most)
        for low, high in ((fewest, middle), (middle + 1, most)):
            if low <= high and (part := relax(data, Case(low, high, 1.0, inf), settled)):
                heapq.heappush(waiting, (max(bound, part.bound), low, high))


def relax(data: Coefficients, case: Case, settled: float) -> Relaxation | None:
    """The relaxation, or None for a case without plans. `settled` is the cost that the deliveries do not touch.

    The kernel only proposes the multipliers. The bound holds for any, and is worked out here.
    """
    size = len(data.weight)
    terms = Terms(np.empty(size), np.empty(size), np.empty(size), np.empty(size), data.weight, data.capacity)
    write_terms(data, float(case.fewest_shipments), float(case.most_shipments), terms)
    trip_term, trip_constant = _trip_term(data, case, terms)
    if trip_term.low > trip_term.high:
        return None
    quantities = np.ones(size)
    price, reward = balance(terms, trip_term, quantities)

    falling = np.append(terms.falling, trip_term.falling)
    slope = np.append(terms.rising + price * data.weight - reward, reward)
    low, high = np.append(terms.low, trip_term.low), np.append(terms.high, trip_term.high)
    with np.errstate(divide="ignore", invalid="ignore"):
        below = np.clip(np.floor(np.where(slope > 0, np.sqrt(falling / slope), inf)), low, high)
    centre = np.where((below < high) & (falling > slope * below * (below + 1)), below + 1, below)
    bound = settled + trip_constant + (falling / centre + slope * centre).sum() - price * data.capacity
    trips = trips_for(data, quantities.sum()) if data.round_trips else None
    weight = np.append(data.weight, 0.0)
    return Relaxation(case, bound, price, falling, slope, low, high, centre, weight, data.capacity, quantities, trips)


def _trip_term(data: Coefficients, case: Case, terms: Terms) -> tuple[TripTerm, float]:
    """A term and a constant that the cost of the trips never goes below; exact in a single case."""
    smooth = data.trip_cost * data.total_demand
    low = float(terms.low.sum())
    high = min(float(terms.high.sum()), low + (data.capacity - data.weight.sum()) // data.weight.min())
    if not data.round_trips:
        return TripTerm(smooth, low, high), 0.0
    low = max(low, least_units(data, case.most_trips))
    if case.fewest_trips > 1:
        high = min(high, least_units(data, case.fewest_trips - 1) - 1)
    if case.fewest_trips == case.most_trips:
        return TripTerm(0.0, low, high), data.trip_cost * case.most_trips
    return TripTerm(smooth, low, high), -data.trip_cost / 2  # rounding saves at most half a trip
