"""A problem as the kernels take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.routing.roads import Roads
from deap_supply.tables import Floats

# A set delay before service moves the window and lengthens the stay, so the kernels need not know of it.
WINDOW = np.dtype([("opens", "f8"), ("closes", "f8"), ("stay", "f8")])
KIND = np.dtype(
    [(name, "f8") for name in ("capacity", "max_duration", "unit_cost", "fixed_cost")] + [("pace", "u4")], align=True
)

_NEIGHBOURS = 64
_SLACK = 1e-9  # on every limit, so that a sum that meets one exactly is not late by a float's error


class Network(NamedTuple):
    """Places are numbered as in `Roads`: the stops, and then the depot."""

    distance: Floats
    distance_to: Floats  # transposed, so that all the ways into a place lie side by side in memory
    time: Floats
    demand: Floats
    windows: Records  # by pace and place; types with the same service times share a pace
    kinds: Records
    fleet: NDArray[np.int64]  # each vehicle's type
    neighbours: NDArray[np.int64]  # for each stop, itself and then the nearest stops
    has_windows: bool


def network_of(roads: Roads, demand: Floats) -> Network:
    vehicles, distance = roads.vehicles, roads.distance
    paces, pace = np.unique(np.stack([roads.wait_time, roads.service_time], axis=1), axis=0, return_inverse=True)
    wait, service = paces[:, 0], paces[:, 1]
    windows = np.empty(wait.shape, WINDOW)
    windows["opens"], windows["closes"] = roads.earliest - wait, _loosened(roads.latest) - wait
    windows["stay"] = wait + service
    kinds = np.empty(len(vehicles), KIND)
    kinds["capacity"], kinds["max_duration"] = _loosened(vehicles.capacity), _loosened(vehicles.max_duration)
    kinds["unit_cost"], kinds["fixed_cost"], kinds["pace"] = vehicles.unit_cost, vehicles.fixed_cost, pace.ravel()
    return Network(
        distance=distance,
        distance_to=distance if np.array_equal(distance, distance.T) else np.ascontiguousarray(distance.T),
        time=roads.time,
        demand=np.append(demand, 0.0),
        windows=windows,
        kinds=kinds,
        fleet=np.repeat(np.arange(len(vehicles)), np.minimum(vehicles.count, roads.depot).astype(int)),
        neighbours=np.array([_nearest(distance, stop) for stop in range(roads.depot)]),
        has_windows=bool(np.isfinite(roads.latest).any()),
    )


def _loosened(limits: Floats) -> Floats:
    return limits + _SLACK * np.maximum(limits, 1.0)


def _nearest(distance: Floats, stop: int) -> NDArray[np.int64]:
    apart = distance[stop, :-1] + distance[:-1, stop]
    apart[stop] = -1.0
    return np.argsort(apart, kind="stable")[:_NEIGHBOURS].copy()
