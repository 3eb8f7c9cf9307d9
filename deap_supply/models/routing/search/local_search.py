"""The compiled local search: annealing over ruin and recreate, crossings, reversals and changes of vehicle."""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search import moves
from deap_supply.models.routing.search.ruin_recreate import below, recreate, ruin
from deap_supply.models.routing.search.tours import (
    NOWHERE,
    Tours,
    change_in_price,
    conclude,
    open_route,
    read_routes,
    write_routes,
)

_RECONNECT, _CHANGE_VEHICLE, _START_ROUTE = 0.3, 0.05, 0.02  # shares of the steps
_LONGEST_STRING, _MEAN_REMOVED = 10.0, 7.0  # stops
_DEARER, _CHEAPER = 1.05, 0.97  # so each limit is kept in about 60% of the steps


@lean_kernel
def search(
    network: Network,
    tours: Tours,
    listing: NDArray[np.int64],
    stops: NDArray[np.int64],
    answer: NDArray[np.int64],
    steps: int,
    hot: float,
    cold: float,
    blink: float,
    seed: int,
) -> int:
    """Insert those of `stops` that the listing lacks, anneal, and list the best routes met in `answer`.

    With a temperature that is infinite, every step is taken and the last routes are the answer.
    """
    np.random.seed(seed)
    read_routes(network, tours, listing)
    for stop in stops:
        if tours.nodes[stop]["route"] == NOWHERE:
            tours.waiting[tours.tally[0]["waiting"]] = stop
            tours.tally[0]["waiting"] += 1
    recreate(network, tours, blink)
    conclude(tours, True)
    length = write_routes(tours, answer)
    cost, overload, warp, overtime = _totals(network, tours)
    least_excess, least_cost = overload + warp + overtime, cost
    temperature, cooling = hot, (cold / hot) ** (1 / max(steps, 1)) if hot < np.inf else 1.0
    for step in range(steps):
        allowance = -temperature * np.log(1.0 - np.random.random())
        _step(network, tours, stops[below(len(stops))], len(stops), allowance, blink)
        change = change_in_price(network, tours)
        is_taken = tours.tally[0]["touched"] > 0 and not change > allowance
        conclude(tours, is_taken)
        if is_taken:
            cost, overload, warp, overtime = _totals(network, tours)
            excess = overload + warp + overtime
            if excess < least_excess or (excess == least_excess and cost < least_cost) or hot == np.inf:
                least_excess, least_cost, length = excess, cost, write_routes(tours, answer)
        if step % 16 == 15:
            _adapt(tours.prices, overload, warp, overtime)
        temperature *= cooling
    return length


@lean_kernel
def _totals(network: Network, tours: Tours) -> tuple[float, float, float, float]:
    cost = overload = warp = overtime = 0.0
    for route in range(tours.tally[0]["routes"]):
        record = tours.routes[route]
        if record["size"]:
            vehicle, end = network.kinds[record["kind"]], tours.nodes[record["head"] + 1]
            cost += vehicle["fixed_cost"] + vehicle["unit_cost"] * end["distance"]
            overload += max(end["load"] - vehicle["capacity"], 0.0)
            overtime += max(end["duration"] - vehicle["max_duration"], 0.0)
            warp += end["warp"]
    return cost, overload, warp, overtime


@lean_kernel
def _adapt(prices: Records, overload: float, warp: float, overtime: float) -> None:
    """A broken limit gets dearer and a kept one cheaper, so the search runs along the edge of what is feasible."""
    unit = prices[0]
    unit["load"] = _repriced(unit["load"], overload)
    unit["warp"] = _repriced(unit["warp"], warp)
    unit["duration"] = _repriced(unit["duration"], overtime)


@lean_kernel
def _repriced(price: float, excess: float) -> float:
    return min(price * _DEARER, 1e30) if excess > 0 else max(price * _CHEAPER, 1e-30)


@lean_kernel
def _step(network: Network, tours: Tours, stop: int, stops: int, allowance: float, blink: float) -> None:
    is_mixed, draw = len(tours.free) > 1, np.random.random()
    if draw < _RECONNECT:
        _reconnect(network, tours, stop, allowance)
    else:
        longest = min(_LONGEST_STRING, max(stops / tours.tally[0]["routes"], 2.0))
        if draw > 1 - _CHANGE_VEHICLE and is_mixed:
            _change_vehicle(network, tours, tours.nodes[stop]["route"])
        ruin(network, tours, stop, 1 + below(4 * _MEAN_REMOVED / (1 + longest) - 1), int(longest + 0.5))
        if draw < _RECONNECT + _START_ROUTE:
            _start_route(network, tours)
        recreate(network, tours, blink)
    for index in range(tours.tally[0]["touched"] if is_mixed else 0):
        _choose_vehicle(network, tours, tours.touched[index])


@lean_kernel
def _reconnect(network: Network, tours: Tours, stop: int, allowance: float) -> None:
    """Make a near stop the next one: by crossing their routes, or on one route by reversing what lies between."""
    nodes, near = tours.nodes, network.neighbours[stop]
    here, best, best_other = nodes[stop], allowance, NOWHERE
    for other in near[1:12]:
        there = nodes[other]
        if there["route"] != NOWHERE and there["route"] != here["route"]:
            change = moves.crossing_change(network, tours, stop, there["previous"])
            if change < best and np.random.random() < 0.8:
                best, best_other = change, other
    if best_other != NOWHERE:
        there = nodes[best_other]
        moves.cross(network, tours, stop, there["previous"], here["route"], there["route"])
        return
    other, head = near[below(min(len(near), 8))], tours.routes[here["route"]]["head"]
    if other == stop:
        moves.reverse(network, tours, nodes[head]["next"], nodes[head + 1]["previous"])
    elif nodes[other]["route"] == here["route"]:
        node = stop
        while node != other and node != head + 1:
            node = nodes[node]["next"]
        first, last = (here["next"], other) if node == other else (other, here["previous"])
        moves.reverse(network, tours, first, last)


@lean_kernel
def _start_route(network: Network, tours: Tours) -> None:
    """Put a waiting stop on a free vehicle, whose fixed cost no one stop would pay for by itself."""
    kind, tally = below(len(tours.free)), tours.tally[0]
    if tours.free[kind] > 0:
        tally["waiting"] -= 1
        route = open_route(tours, kind)
        moves.insert(network, tours, tours.waiting[tally["waiting"]], tours.routes[route]["head"], route)


@lean_kernel
def _change_vehicle(network: Network, tours: Tours, route: int) -> None:
    """Give a route a type drawn at random: a free vehicle, or another route's in exchange."""
    kind, own, other = below(len(tours.free)), tours.routes[route]["kind"], below(tours.tally[0]["routes"])
    if tours.free[kind] > 0:
        moves.refit(network, tours, route, kind)
    elif tours.routes[other]["size"]:
        moves.refit(network, tours, route, tours.routes[other]["kind"])
        moves.refit(network, tours, other, own)


@lean_kernel
def _choose_vehicle(network: Network, tours: Tours, route: int) -> None:
    """Give a route its cheapest type: a free vehicle, or another route's in exchange."""
    if not tours.routes[route]["size"]:
        return
    own = tours.routes[route]["kind"]
    best, best_kind, best_other = 0.0, own, NOWHERE
    for kind in range(len(tours.free)):
        change = moves.refit_change(network, tours, route, kind) if kind != own else 0.0
        if change < best and tours.free[kind] > 0:
            best, best_kind, best_other = change, kind, NOWHERE
        for other in range(tours.tally[0]["routes"] if change < best else 0):
            if tours.routes[other]["size"] and tours.routes[other]["kind"] == kind:
                both = change + moves.refit_change(network, tours, other, own)
                if both < best:
                    best, best_kind, best_other = both, kind, other
    if best_kind != own:
        moves.refit(network, tours, route, best_kind)
    if best_other != NOWHERE:
        moves.refit(network, tours, best_other, own)
