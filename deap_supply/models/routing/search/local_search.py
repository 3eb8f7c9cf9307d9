"""The compiled local search: simulated annealing over ruin and recreate, 2-opt*, 2-opt and changes of vehicle.

Numba compiles it once for `rules` that are None, without the lines that price them, and once for all other problems.
Its loop is one function, since each level of calls makes Numba optimise all the code below it once more.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search import costs, fleet, moves
from deap_supply.models.routing.search.ruin_recreate import below, recall, recreate, ruin
from deap_supply.models.routing.search.ruled import moves as ruled
from deap_supply.models.routing.search.ruled.tracking import Rules, begin, follow
from deap_supply.models.routing.search.tours import NOWHERE, Tours, conclude, open_route, read_routes, write_routes
from deap_supply.rules.search import ledger

_RECONNECT, _CHANGE_VEHICLE, _START_ROUTE = 0.3, 0.05, 0.02  # shares of the steps
_LONGEST_STRING, _MEAN_REMOVED = 10.0, 7.0  # stops
# The factors on the penalty of a broken limit and of a kept one. The last steps must end on a feasible plan.
_EXPLORING, _CLOSING, _CLOSING_FROM = (1.01, 0.99), (1.15, 1.0), 0.85

# What one stretch of a search leaves for the next: the unit of the temperatures, and the best routes met.
PROGRESS = np.dtype([("unit", "f8"), ("violation", "f8"), ("cost", "f8"), ("length", "i8")])


class Schedule(NamedTuple):
    """The temperature falls from `first` to `last`. If it is infinite, every step is taken."""

    steps: int
    first: float
    last: float
    blink: float  # the chance that an insertion overlooks a place
    seed: int
    leg: float  # the typical cost of a leg, which is the unit of the temperatures
    eagerness: float  # the factor on each `skip_cost` in the first insertions
    begin: float = 0.0  # the steps cover the stretch of the schedule between these two shares
    end: float = 1.0


@lean_kernel
def search(
    network: Network,
    tours: Tours,
    rules: Rules | None,
    listing: NDArray[np.int64],
    skipped: NDArray[np.int64],
    stops: NDArray[np.int64],
    answer: NDArray[np.int64],
    schedule: Schedule,
    progress: Records,
) -> None:
    """Insert the `stops` that are neither listed nor skipped, anneal around them, and list the best routes met.

    With a temperature that is infinite, the last routes are the answer. A call with the `progress` and the `tours` of
    an earlier one goes on from there.
    """
    np.random.seed(schedule.seed)
    found, tally = progress[0], tours.tally[0]
    if not found["unit"]:
        read_routes(network, tours, listing)
        for stop in skipped:
            moves.set_skipped(network, tours, stop, True)
        for stop in stops:
            if tours.nodes[stop]["route"] == NOWHERE:
                moves.hold(tours, stop)
        found["unit"], found["violation"] = schedule.leg, np.inf
        if rules is not None:
            found["unit"] += begin(network, tours, rules, stops)
        recreate(network, tours, rules, schedule.blink, schedule.eagerness)
        conclude(tours, True)
    unit, sums, is_careless = found["unit"], costs.totals(network, tours), schedule.first == np.inf
    _note(tours, _standing(sums, rules), found, answer, is_careless)
    fall = 1.0 if is_careless else schedule.last / schedule.first
    stride = (schedule.end - schedule.begin) / max(schedule.steps, 1)
    temperature, cooling = schedule.first * unit * fall**schedule.begin, fall**stride
    for step in range(schedule.steps):
        reach = threshold = -temperature * np.log(1.0 - np.random.random())
        if rules is not None:
            reach += 4 * unit * np.random.random() ** 3  # the rules may pay for a crossing that is longer
            threshold += ledger.price(rules.ledger)
        eagerness = _disturb(network, tours, stops[below(len(stops))], len(stops), reach)
        recreate(network, tours, rules, schedule.blink, eagerness)
        for index in range(tally["touched"] if len(tours.free) > 1 else 0):
            if rules is None:
                fleet.choose_vehicle(network, tours, tours.touched[index])
            else:
                ruled.choose_vehicle(network, tours, rules, tours.touched[index])
        if rules is not None:
            threshold -= ledger.price(rules.ledger)
        touched, toggled = tally["touched"], tally["toggled"]
        is_taken = touched > 0 and not costs.change_in_price(network, tours) > threshold
        conclude(tours, is_taken)
        if rules is not None:
            follow(network, tours, rules, 0 if is_taken else touched, tours.toggled[:toggled])
        if is_taken:
            sums = costs.totals(network, tours)
            _note(tours, _standing(sums, rules), found, answer, is_careless)
        if step % 16 == 15:
            factors = _CLOSING if schedule.begin + step * stride > _CLOSING_FROM else _EXPLORING
            costs.adapt(tours.penalties, sums, factors)
            if rules is not None:
                ledger.adapt(rules.ledger, factors[0], factors[1])
        temperature *= cooling


@inner_kernel
def _note(tours: Tours, standing: tuple[float, float], found: np.void, answer: NDArray[np.int64], always: bool) -> None:
    if always or standing < (found["violation"], found["cost"]):
        (found["violation"], found["cost"]), found["length"] = standing, write_routes(tours, answer)


@inner_kernel
def _standing(sums: costs.Totals, rules: Rules | None) -> tuple[float, float]:
    """The violation and the cost."""
    if rules is not None:
        return costs.violation(sums) + ledger.violation_of(rules.ledger), sums.cost + ledger.cost_of(rules.ledger)
    return costs.violation(sums), sums.cost


@inner_kernel
def _disturb(network: Network, tours: Tours, stop: int, stops: int, reach: float) -> float:
    """Reconnect routes at a stop, or ruin them there. Returns the eagerness with which to recreate them."""
    draw, route = np.random.random(), tours.nodes[stop]["route"]
    if draw < _RECONNECT and route >= 0:
        _reconnect(network, tours, stop, reach)
        return 1.0
    longest = min(_LONGEST_STRING, max(stops / tours.tally[0]["routes"], 2.0))
    if draw > 1 - _CHANGE_VEHICLE and len(tours.free) > 1 and route >= 0:
        fleet.change_vehicle(network, tours, route, below(len(tours.free)), below(tours.tally[0]["routes"]))
    ruin(network, tours, stop, 1 + below(4 * _MEAN_REMOVED / (1 + longest) - 1), int(longest + 0.5))
    eagerness = recall(network, tours, stop) if network.can_skip else 1.0
    if _RECONNECT <= draw < _RECONNECT + _START_ROUTE:
        _start_route(network, tours)
    return eagerness


@lean_kernel
def _reconnect(network: Network, tours: Tours, stop: int, threshold: float) -> None:
    """Make a near stop the next one: by crossing their routes, or on one route by reversing what lies between."""
    nodes, near = tours.nodes, network.neighbours[stop]
    here, best, best_other = nodes[stop], threshold, NOWHERE
    for other in near[1:12]:
        there = nodes[other]
        if there["route"] >= 0 and there["route"] != here["route"]:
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
    if tours.free[kind] > 0 and tally["waiting"]:
        tally["waiting"] -= 1
        route = open_route(tours, kind)
        moves.insert(network, tours, tours.waiting[tally["waiting"]], tours.routes[route]["head"], route)
