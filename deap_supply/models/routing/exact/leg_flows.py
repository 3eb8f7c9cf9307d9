"""A MILP with a gate for each type of vehicle and leg. Load, time and duration flow along the open legs.

Each flow is the amount used up on arrival at the leg's end. It grows at every stop, which also rules out cycles that
miss the depot, and its limits are the leg's own, so no constraint needs a large constant.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact import Deadline, Linear, Programme
from deap_supply.models.routing.exact.partition import Outcome
from deap_supply.models.routing.genome import Route
from deap_supply.models.routing.network import Network
from deap_supply.tables import Floats

_LEGS_A_SECOND = 1_200  # with more, HiGHS does not even finish the LP
_MOST_LEGS = 150_000


class _Legs(NamedTuple):
    kind: NDArray[np.intp]
    start: NDArray[np.intp]
    end: NDArray[np.intp]


class _Flow(NamedTuple):
    """For each leg: what its first stop and the drive use up, and the least and the most on arrival."""

    use: Floats
    least: Floats
    most: Floats


def by_leg_flows(network: Network, deadline: Deadline) -> Outcome | None:
    """None if the problem is too large for the time."""
    most = min(_LEGS_A_SECOND * max(deadline.seconds_left, 1), _MOST_LEGS)
    if len(set(network.fleet)) * len(network.distance) ** 2 > most:
        return None
    legs = _possible_legs(network)
    programme, gate = _programme(network, legs)
    answer = programme.solve(deadline)
    return Outcome(_routes(network, legs, answer[gate] == 1) if answer.found else [], answer.bound, answer.stopped_by)


def _possible_legs(network: Network) -> _Legs:
    places = np.arange(len(network.distance))
    kind, start, end = (each.ravel() for each in np.meshgrid(np.unique(network.fleet), places, places, indexing="ij"))
    is_possible = start != end
    for flow in _flows(network, _Legs(kind, start, end)):
        is_possible &= flow.least <= flow.most
    return _Legs(kind[is_possible], start[is_possible], end[is_possible])


def _flows(network: Network, legs: _Legs) -> list[_Flow]:
    vehicle, depot, demand = network.kinds[legs.kind], len(network.neighbours), network.demand
    here, there = network.windows[vehicle["profile"], legs.start], network.windows[vehicle["profile"], legs.end]
    room = np.minimum(vehicle["capacity"], demand.sum() * (1 + 1e-9))
    flows = [_Flow(demand[legs.start], demand[legs.start], room - demand[legs.end])]
    if demand[:-1].min() <= 1e-4 * room.max(initial=0):  # so small a load cannot rule out a cycle; a count of stops can
        calls = (legs.start != depot).astype(float)
        flows.append(_Flow(calls, calls, np.full(len(calls), float(depot))))
    taken = here["stay"] + network.time[legs.start, legs.end]
    longest = float(network.windows["stay"].max(axis=0).sum() + network.time.max(axis=1).sum())
    if vehicle["max_duration"].min(initial=np.inf) < longest:
        flows.append(_Flow(taken, taken, np.minimum(vehicle["max_duration"], 2 * longest) - there["stay"]))
    if network.has_windows:
        horizon = max(0.0, network.windows["opens"].max()) + 2 * longest
        flows.append(_Flow(taken, here["opens"] + taken, np.minimum(there["closes"], horizon)))
    return flows


def _programme(network: Network, legs: _Legs) -> tuple[Programme, Linear]:
    programme, depot, kinds = Programme(), len(network.neighbours), len(network.kinds)
    vehicle, sets_out = network.kinds[legs.kind], legs.start == depot

    def at(place: NDArray[np.intp], amounts: Linear) -> Linear:
        """For each type and stop, the sum over the legs that have it as that end."""
        return amounts.sum_by(np.where(place == depot, -1, legs.kind * depot + place), kinds * depot)

    gate = programme.variables("gate", len(legs.kind), high=1, whole=True)
    programme.require("visited once", gate.sum_by(np.where(legs.end == depot, -1, legs.end), depot) == 1)
    programme.require("left again", at(legs.start, gate) == at(legs.end, gate))
    programme.require("fleet", (sets_out * gate).sum_by(legs.kind, kinds) <= np.bincount(network.fleet, None, kinds))
    for use, least, most in _flows(network, legs):
        excess = programme.variables("excess", gate.size, high=most - least, unit=most.max(initial=0) or 1.0)
        amount = least * gate + excess
        programme.require("growth", at(legs.start, amount - use * gate) >= at(legs.end, amount))
        programme.require("only if open", excess <= (most - least) * gate)
    driving = vehicle["unit_cost"] * network.distance[legs.start, legs.end]
    programme.minimise((driving + vehicle["fixed_cost"] * sets_out) * gate)
    return programme, gate


def _routes(network: Network, legs: _Legs, is_open: NDArray[np.bool_]) -> list[Route]:
    depot = len(network.neighbours)
    driven = list(zip(*(column[is_open].tolist() for column in legs), strict=True))
    following, routes = {start: end for _, start, end in driven}, []
    for kind, _, stop in (leg for leg in driven if leg[1] == depot):
        routes.append(Route(kind, []))
        while stop != depot:
            routes[-1].stops.append(stop)
            stop = following[stop]
    return routes
