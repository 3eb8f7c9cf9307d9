"""Ruin and recreate: strings of stops leave neighbouring routes, and each goes back where it costs least.

The ruin follows Christiaens and Vanden Berghe's slack induction by string removals (2020).
"""

import numpy as np

from deap_supply.evolution.kernels import inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search import fleet, moves
from deap_supply.models.routing.search.ruled import moves as ruled
from deap_supply.models.routing.search.ruled.tracking import Rules, follow, follow_route
from deap_supply.models.routing.search.tours import NOWHERE, SKIPPED, Tours, open_route, refresh

_MEAN_RECALLED = 5.0  # skipped stops in a step


@inner_kernel
def below(limit: float) -> int:
    """A random whole number from 0, and less than `limit`."""
    return int(np.random.random() * limit)


@lean_kernel
def ruin(network: Network, tours: Tours, centre: int, strings: int, longest: int) -> None:
    """Take a string off each of the routes nearest to a stop."""
    ruined = first = tours.tally[0]["waiting"]
    for stop in network.neighbours[centre]:
        route = tours.nodes[stop]["route"]
        if route >= 0 and not _has_lost(tours, route, first, ruined):
            _remove_string(tours, stop, 1 + below(min(tours.routes[route]["size"], longest)))
            refresh(network, tours, route)
            tours.keys[ruined] = route
            ruined += 1
            if ruined - first == strings:
                return


@inner_kernel
def _has_lost(tours: Tours, route: int, first: int, last: int) -> bool:
    for index in range(first, last):  # noqa: SIM110  (Numba has no generator expressions)
        if tours.keys[index] == route:
            return True
    return False


@lean_kernel
def _remove_string(tours: Tours, stop: int, length: int) -> None:
    """Remove `length` stops in a row around one. Half the time the string has a gap, whose stops stay."""
    nodes, record = tours.nodes, tours.routes[tours.nodes[stop]["route"]]
    gap = 1 + below(record["size"] - length) if 1 < length < record["size"] and np.random.random() < 0.5 else 0
    first = last = stop
    ahead = below(length + gap)
    for step in range(length + gap - 1):
        if nodes[last]["next"] != record["head"] + 1 and (step < ahead or nodes[first]["previous"] == record["head"]):
            last = nodes[last]["next"]
        else:
            first = nodes[first]["previous"]
    gap_start = 1 + below(length - 1)
    for index in range(length + gap):
        if not gap_start <= index < gap_start + gap:
            moves.remove(tours, first)
        first = nodes[first]["next"]


@lean_kernel
def recall(network: Network, tours: Tours, centre: int) -> float:
    """Let some skipped stops near one wait for insertion. Return the factor on their `skip_cost` in that.

    A factor above 1 lets in the first of several stops that are worth their detour only together.
    """
    left = below(2 * _MEAN_RECALLED)
    for stop in network.neighbours[centre]:
        if left and tours.nodes[stop]["route"] == SKIPPED and np.random.random() < 0.7:
            moves.set_skipped(network, tours, stop, False)
            moves.hold(tours, stop)
            left -= 1
    return 1.0 if np.random.random() < 0.5 else float(1 / (1 - np.random.random()))


@lean_kernel
def recreate(network: Network, tours: Tours, rules: Rules | None, blink: float, eagerness: float) -> None:
    """Insert the waiting stops one by one. Each place is overlooked with the chance `blink`.

    A stop is skipped if serving it would cost more than `eagerness` times its `skip_cost`.
    """
    _sort_waiting(network, tours)
    if rules is not None:
        follow(network, tours, rules, tours.tally[0]["touched"], tours.waiting[: tours.tally[0]["waiting"]])
    for index in range(tours.tally[0]["waiting"]):
        stop = tours.waiting[index]
        cutoff = eagerness * network.orders[stop]["skip_cost"]
        change, kind, node = _cheapest_place(network, tours, stop, blink, cutoff)
        if rules is not None:
            kind, node = ruled.cheapest_place(network, tours, rules, stop, blink, cutoff, (change, kind, node))
        if kind == NOWHERE:
            moves.set_skipped(network, tours, stop, True)
            continue
        route = _serve(network, tours, stop, kind, node)
        if rules is not None:
            follow_route(network, tours, rules, route)
    tours.tally[0]["waiting"] = 0


@lean_kernel
def _sort_waiting(network: Network, tours: Tours) -> None:
    """By one rule, drawn at random: by chance, large loads first, far or near stops first, or by window."""
    rule = below(14 if network.has_windows else 11)
    keys, waiting = tours.keys, tours.waiting
    for index in range(tours.tally[0]["waiting"]):
        stop = waiting[index]
        window = network.windows[0, stop]
        if rule < 4:
            key = np.random.random()
        elif rule < 8:
            key = -network.demand[stop]
        elif rule < 11:
            key = network.orders[stop]["from_depot"] * (1 if rule == 10 else -1)
        elif rule == 11:
            key = window["closes"] - window["opens"]
        else:
            key = window["opens"] if rule == 12 else -window["closes"]
        place = index
        while place and keys[place - 1] > key:
            keys[place], waiting[place] = keys[place - 1], waiting[place - 1]
            place -= 1
        keys[place], waiting[place] = key, stop


@inner_kernel
def _cheapest_place(network: Network, tours: Tours, stop: int, blink: float, cutoff: float) -> tuple[float, int, int]:
    """The change in price, the type, and the node to follow or NOWHERE for a new route. No type if all are too dear."""
    best, best_kind, best_node = cutoff, NOWHERE, NOWHERE
    for kind in range(len(tours.free)):
        change = moves.opening_change(network, tours, stop, kind, best) if tours.free[kind] > 0 else np.inf
        if change < best:
            best, best_kind = change, kind
    # The stop's last route comes first: a good place found early rules most others out by their distance alone.
    count, route = tours.tally[0]["routes"], max(tours.kept_nodes[stop]["route"], 0)
    for _ in range(count):
        record = tours.routes[route]
        if record["size"]:
            loading, kind = moves.loading_change(network, tours, stop, route), record["kind"]
            if loading > 0 and len(tours.free) > 1:
                loading, kind = fleet.with_larger_vehicle(network, tours, stop, route, loading)
            node, unit_cost = record["head"], network.kinds[kind]["unit_cost"]
            for _ in range(record["size"] + 1 if loading < best else 0):
                change = loading + unit_cost * moves.detour(network, tours, stop, node)
                if change < best:
                    change += moves.timing_change(network, tours, stop, node)
                    if change < best and (best == np.inf or np.random.random() >= blink):
                        best, best_kind, best_node = change, kind, node
                node = tours.nodes[node]["next"]
        route = route + 1 if route + 1 < count else 0
    return best, best_kind, best_node


@inner_kernel
def _serve(network: Network, tours: Tours, stop: int, kind: int, node: int) -> int:
    """Returns the route."""
    if node == NOWHERE:
        route = open_route(tours, kind)
        node = tours.routes[route]["head"]
    else:
        route = tours.nodes[node]["route"]
        if kind != tours.routes[route]["kind"]:
            fleet.reassign(network, tours, route, kind)
    moves.insert(network, tours, stop, node, route)
    return route
