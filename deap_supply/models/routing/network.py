"""A problem as the kernels take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.roads.timetable import FLOAT_ERROR
from deap_supply.tables import Floats

# A set delay before service moves the window and lengthens the stay, so the kernels need not know of it.
WINDOW = np.dtype([(name, "f8") for name in ("opens", "closes", "stay", "barred")])
_LIMITS = ("capacity", "max_duration", "max_distance", "max_shift")
KIND = np.dtype(
    [(name, "f8") for name in (*_LIMITS, "volume", "unit_cost", "fixed_cost")]
    + [(name, "u4") for name in ("profile", "depot", "end")]
)
ORDER = np.dtype([(name, "f8") for name in ("volume", "skip_cost", "from_depot")])

_NEIGHBOURS = 64
_SLACK = 1e-9  # on every limit, so that a sum that meets one exactly does not pass it by a float's error


class Network(NamedTuple):
    """Places are numbered as in `Roads`: the stops, and then the depots. Moments are counted from `origin`."""

    distance: Floats
    distance_to: Floats  # transposed, so that all the ways into a place lie side by side in memory
    time: Floats
    demand: Floats
    windows: Records  # by profile and place; types share a profile if they serve the same stops in the same times
    kinds: Records
    fleet: NDArray[np.int64]  # each vehicle's type
    neighbours: NDArray[np.int64]  # for each stop, itself and then the nearest stops
    has_windows: bool
    orders: Records  # by place
    origin: float
    has_limits: bool  # on volume, distance or shift, or on who may serve a stop
    has_depots: bool  # more than one place to start or end at
    can_skip: bool

    def loaded(self, loads: Floats) -> "Network":
        """The same, with other loads for the stops."""
        return self._replace(demand=np.concatenate([loads, self.demand[len(loads) :]]))


def network_of(roads: Roads, demand: Floats) -> Network:
    vehicles, distance, stops = roads.vehicles, roads.distance, roads.depot
    origin = float(roads.earliest[roads.start_of].min())
    by_type = np.stack([roads.wait_time, roads.service_time, roads.barred], axis=1)
    profiles, profile = np.unique(by_type, axis=0, return_inverse=True)
    kinds = _kinds(roads, profile.ravel())
    orders = np.empty(len(distance), ORDER)
    orders["volume"], orders["skip_cost"] = roads.volume, roads.skip_cost
    orders["from_depot"] = distance[roads.start_of].min(axis=0)
    further_limits = [kinds[name] for name in ("volume", "max_distance", "max_shift")]
    return Network(
        distance=distance,
        distance_to=distance if np.array_equal(distance, distance.T) else np.ascontiguousarray(distance.T),
        time=roads.time,
        demand=np.append(demand, np.zeros(len(distance) - stops)),
        windows=_windows(roads, origin, *profiles.swapaxes(0, 1)),
        kinds=kinds,
        fleet=np.repeat(np.arange(len(vehicles)), np.minimum(vehicles.count, stops).astype(int)),
        neighbours=np.array([_nearest(distance[stop, :stops] + distance[:stops, stop], stop) for stop in range(stops)]),
        has_windows=bool(np.isfinite(roads.latest).any()),
        orders=orders,
        origin=origin,
        has_limits=bool(np.isfinite(further_limits).any() or roads.barred.any()),
        has_depots=len(distance) > stops + 1,
        can_skip=bool(np.isfinite(roads.skip_cost).any()),
    )


def just_above(limits: Floats) -> Floats:
    return limits + _SLACK * np.maximum(limits, 1.0)


def _windows(roads: Roads, origin: float, wait: Floats, service: Floats, barred: Floats) -> Records:
    windows = np.empty(wait.shape, WINDOW)
    slack = 100 * _SLACK + FLOAT_ERROR / 2 * roads.latest  # within the audit's tolerance, wherever the clock starts
    windows["opens"], windows["closes"] = roads.earliest - origin - wait, roads.latest - origin + slack - wait
    windows["stay"], windows["barred"] = wait + service, barred
    return windows


def _kinds(roads: Roads, profile: NDArray[np.intp]) -> Records:
    vehicles, kinds = roads.vehicles, np.empty(len(roads.vehicles), KIND)
    for name, limits in {"volume": roads.max_volume, **{name: getattr(vehicles, name) for name in _LIMITS}}.items():
        kinds[name] = just_above(limits)
    kinds["unit_cost"], kinds["fixed_cost"] = vehicles.unit_cost, vehicles.fixed_cost
    kinds["profile"], kinds["depot"], kinds["end"] = profile, roads.start_of, roads.end_of
    return kinds


def _nearest(apart: Floats, stop: int) -> NDArray[np.int64]:
    apart[stop] = -1.0
    count = min(_NEIGHBOURS, len(apart))
    near = np.flatnonzero(apart <= np.partition(apart, count - 1)[count - 1])
    return near[np.argsort(apart[near], kind="stable")[:count]]
