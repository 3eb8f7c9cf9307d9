"""With synchronized deliveries only the batch size and the shipments are left to choose, so enumerate the shipments."""

from math import inf

import numpy as np

from deap_supply.evolution.kernels.whole_numbers import best_whole
from deap_supply.models.lot_sizing.coefficients import NUDGE, Coefficients
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST


class Synchronized:
    """The arrays have an entry for each number of shipments. No plan with that many costs less than its floor."""

    def __init__(self, data: Coefficients, demand: float) -> None:
        shipments, self._data = np.arange(1.0, data.max_shipments + 1), data
        self._falling = data.batch_setup + (data.setup / data.per_product).sum()
        delivered = data.per_delivered @ data.per_product / shipments
        self._rising = rising = data.batch_holding + data.per_lot @ data.per_product + delivered
        self._per_batch = demand * shipments
        self._largest = np.minimum(data.capacity * shipments // (data.weight @ data.per_product), LARGEST)
        with np.errstate(divide="ignore", invalid="ignore"):
            with_trips = self._falling + data.trip_cost * self._per_batch
            self._smooth = smooth = np.clip(np.where(rising > 0, np.sqrt(with_trips / rising), inf), 1.0, self._largest)
            # Rounding saves at most half a trip.
            floors = data.constant + with_trips / smooth + rising * smooth - data.round_trips * data.trip_cost / 2
        self._floors = np.where(self._largest >= 1, floors, inf)

    def in_order(self) -> list[tuple[float, int]]:
        """Each number of shipments that has a plan, after its floor, from the lowest floor up."""
        return [(float(self._floors[at]), int(at) + 1) for at in np.argsort(self._floors) if self._floors[at] < inf]

    def batches(self, shipments: int) -> Floats:
        """Batch sizes of which one is the best."""
        at = shipments - 1
        nearest = np.array([np.floor(self._smooth[at]), np.ceil(self._smooth[at])])
        if not self._data.round_trips:
            return nearest
        limits = self._rising[at], self._per_batch[at], self._largest[at]
        return _batches_to_try(self._data.trip_cost, self._falling, *limits, nearest)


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
