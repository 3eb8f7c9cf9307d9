"""A MILP with a gate for each type of vehicle and leg. Load, time and duration flow along the open legs.

Each flow is the amount used up on arrival at the leg's end. It grows at every stop, which also rules out cycles that
miss the depot, and its limits are the leg's own, so no constraint needs a large constant.
"""

from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact.highs import ending, solve_milp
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


def by_leg_flows(network: Network, deadline: float) -> Outcome | None:
    """None if the problem is too large for the time."""
    most = min(_LEGS_A_SECOND * max(deadline - perf_counter(), 1), _MOST_LEGS)
    if len(set(network.fleet)) * len(network.distance) ** 2 > most:
        return None
    legs = _possible_legs(network)
    costs, model = _model(network, legs)
    # SciPy gives no bound for a MILP that has no plan in time, so the LP comes first.
    relaxed = solve_milp(costs, deadline - perf_counter(), **model)
    if not relaxed.success:
        return Outcome([], 0.0, ending(relaxed))
    is_gate = np.arange(len(costs)) < len(legs.kind)
    answer = solve_milp(costs, deadline - perf_counter(), integrality=is_gate, **model)
    routes = [] if answer.x is None else _routes(network, legs, answer.x[is_gate] > 0.5)
    return Outcome(routes, max(relaxed.fun, answer.mip_dual_bound or 0.0), ending(answer))


def _possible_legs(network: Network) -> _Legs:
    places = np.arange(len(network.distance))
    kind, start, end = (each.ravel() for each in np.meshgrid(np.unique(network.fleet), places, places, indexing="ij"))
    is_possible = start != end
    for flow in _flows(network, _Legs(kind, start, end)):
        is_possible &= flow.least <= flow.most
    return _Legs(kind[is_possible], start[is_possible], end[is_possible])


def _flows(network: Network, legs: _Legs) -> list[_Flow]:
    vehicle, depot, demand = network.kinds[legs.kind], len(network.neighbours), network.demand
    here, there = network.windows[vehicle["pace"], legs.start], network.windows[vehicle["pace"], legs.end]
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


def _model(network: Network, legs: _Legs) -> tuple[Floats, dict[str, Any]]:
    """The columns are the gates, and then each flow's amounts."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import block_array, coo_array, diags_array, eye_array

    size, depot, kinds, flows = len(legs.kind), len(network.neighbours), len(network.kinds), _flows(network, legs)

    def rows_by(row: NDArray[np.intp], count: int, where: NDArray[np.bool_]) -> Any:
        return coo_array((np.ones(where.sum()), (row[where], np.flatnonzero(where))), (count, size)).tocsr()

    leaving = rows_by(legs.kind * depot + legs.start, kinds * depot, legs.start != depot)
    entering = rows_by(legs.kind * depot + legs.end, kinds * depot, legs.end != depot)
    counts = np.bincount(network.fleet, minlength=kinds)
    rows: list[tuple[Any, Any, int, Any, Any]] = [  # of gates, of amounts, of which flow, from, to
        (rows_by(legs.end, depot, legs.end != depot), None, 0, 1, 1),
        (leaving - entering, None, 0, 0, 0),
        (rows_by(legs.kind, kinds, legs.start == depot), None, 0, 0, counts),
    ]
    for index, flow in enumerate(flows):
        # An amount is kept as its excess over the least, in units that suit HiGHS's absolute tolerances.
        use, least, most = np.array(flow) / (flow.most.max(initial=0) or 1.0)
        growth = leaving @ diags_array(least - use) - entering @ diags_array(least)
        rows.append((growth, leaving - entering, index, 0, np.inf))
        rows.append((diags_array(most - least), -eye_array(size), index, 0, np.inf))
    blocks = [[gates, *(part if of == index else None for index in range(len(flows)))] for gates, part, of, *_ in rows]
    low, high = (np.concatenate([np.broadcast_to(row[side], row[0].shape[0]) for row in rows]) for side in (3, 4))
    vehicle = network.kinds[legs.kind]
    prices = vehicle["unit_cost"] * network.distance[legs.start, legs.end] + vehicle["fixed_cost"] * (
        legs.start == depot
    )
    costs = np.append(prices, np.zeros(size * len(flows)))
    return costs, {"bounds": Bounds(0, 1), "constraints": LinearConstraint(block_array(blocks), low, high)}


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
