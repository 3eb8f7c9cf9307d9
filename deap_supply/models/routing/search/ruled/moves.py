"""Choosing a stop's place and a route's vehicle under rules.

The model's own price of a place takes constant time, and the rules' takes a walk along the route. So places are tried
in the order of the first, until it rules out the rest. That needs a lower bound on what the rules add, which no formula
gives in general. Each stop's is learned from its recent insertions, and now and then it is ignored.
"""

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search import fleet, moves
from deap_supply.models.routing.search.ruled.tracking import Rules, follow_route, price_if, put_route
from deap_supply.models.routing.search.tours import NOWHERE, Tours, empty_route
from deap_supply.rules.search.ledger import price, violation_of

UNKNOWN = -1e300  # in place of a stop's floor
_UNBOUNDED, _UNBOUNDED_IF_BROKEN = 0.02, 0.1  # shares of the insertions that ignore the floor
_ALL_VEHICLES = 0.15  # the share of the choices that also try vehicles that the model itself finds dearer
_FORGETTING = 0.1  # of the way by which a floor rises to a higher observation


@lean_kernel
def cheapest_place(
    network: Network, tours: Tours, rules: Rules, stop: int, blink: float, cutoff: float, first: tuple[float, int, int]
) -> tuple[int, int]:
    """The type and the node, or NOWHERE for none. `first` is the cheapest place without the rules."""
    before, floor = price(rules.ledger), rules.floors[stop]
    is_unbounded = np.random.random() < (_UNBOUNDED_IF_BROKEN if violation_of(rules.ledger) else _UNBOUNDED)
    bound = UNKNOWN if is_unbounded else floor - abs(floor) * np.random.random() ** 2
    own, first_kind, first_node = first
    best, best_kind, best_node, least = cutoff, NOWHERE, NOWHERE, np.inf
    if first_kind != NOWHERE:
        least = _price_at(network, tours, rules, stop, first_kind, first_node) - before
        if own + least < best:
            best, best_kind, best_node = own + least, first_kind, first_node
    listed = _shortlist(network, tours, rules, stop, blink, best - bound) if own + bound < best - 1e-9 else 0
    for index in range(listed):
        place = rules.places[index]
        if place["change"] + bound >= best:
            break
        if place["kind"] != first_kind or place["node"] != first_node:
            added = _price_at(network, tours, rules, stop, place["kind"], place["node"]) - before
            least = min(least, added)
            if place["change"] + added < best:
                best, best_kind, best_node = place["change"] + added, place["kind"], place["node"]
    if least < np.inf:
        rules.floors[stop] = least if least < floor or floor == UNKNOWN else floor + _FORGETTING * (least - floor)
    return best_kind, best_node


@inner_kernel
def _price_at(network: Network, tours: Tours, rules: Rules, stop: int, kind: int, node: int) -> float:
    route = empty_route(tours) if node == NOWHERE else tours.nodes[node]["route"]
    after = tours.routes[route]["head"] if node == NOWHERE else node
    return price_if(network, tours, rules, route, kind, stop, after)


@lean_kernel
def _shortlist(network: Network, tours: Tours, rules: Rules, stop: int, blink: float, cutoff: float) -> int:
    """List the places that the model finds cheapest, and return their number. Often a route may bring only its best."""
    places, count, is_one_each = rules.places, 0, not rules.reads_order or np.random.random() < 0.3
    for kind in range(len(tours.free)):
        change = moves.opening_change(network, tours, stop, kind, cutoff) if tours.free[kind] > 0 else np.inf
        if change < cutoff:
            count, cutoff = _enlist(places, count, cutoff, change, kind, NOWHERE)
    for route in range(tours.tally[0]["routes"]):
        record = tours.routes[route]
        if not record["size"]:
            continue
        loading, kind = moves.loading_change(network, tours, stop, route), record["kind"]
        if loading > 0 and len(tours.free) > 1:
            loading, kind = fleet.with_larger_vehicle(network, tours, stop, route, loading)
        node, unit_cost, best, best_node = record["head"], network.kinds[kind]["unit_cost"], cutoff, NOWHERE
        for _ in range(record["size"] + 1 if loading < cutoff else 0):
            change = loading + unit_cost * moves.detour(network, tours, stop, node)
            if change < best:
                change += moves.timing_change(network, tours, stop, node)
                if change < best and np.random.random() >= blink:
                    if is_one_each:
                        best, best_node = change, node
                    else:
                        count, cutoff = _enlist(places, count, cutoff, change, kind, node)
                        best = cutoff
            node = tours.nodes[node]["next"]
        if best_node != NOWHERE:
            count, cutoff = _enlist(places, count, cutoff, best, kind, best_node)
            # A rule may bar the stop from this vehicle, or have it overload it, and not another.
            for other in range(len(tours.free)):
                if other != kind and fleet.can_take_over(network, tours, stop, route, other):
                    detour = moves.detour(network, tours, stop, best_node)
                    change = best - loading + (network.kinds[other]["unit_cost"] - unit_cost) * detour
                    change += fleet.reassignment_change(network, tours, route, other, cutoff)
                    if change < cutoff:
                        count, cutoff = _enlist(places, count, cutoff, change, other, best_node)
    return count


@lean_kernel
def _enlist(places: Records, count: int, cutoff: float, change: float, kind: int, node: int) -> tuple[int, float]:
    """Returns the new count, and the change below which a place can still enter."""
    count = min(count + 1, len(places))
    index = count - 1
    while index and places[index - 1]["change"] > change:
        places[index] = places[index - 1]
        index -= 1
    places[index]["change"], places[index]["kind"], places[index]["node"] = change, kind, node
    return count, places[count - 1]["change"] if count == len(places) else cutoff


@lean_kernel
def choose_vehicle(network: Network, tours: Tours, rules: Rules, route: int) -> None:
    """Give a route its cheapest type: a free vehicle, or another route's in exchange."""
    if not tours.routes[route]["size"]:
        return
    own, before = tours.routes[route]["kind"], price(rules.ledger)
    allowance = np.inf if np.random.random() < _ALL_VEHICLES else 0.0
    best, best_kind, best_other = 0.0, own, NOWHERE
    for kind in range(len(tours.free)):
        change = fleet.reassignment_change(network, tours, route, kind, best + allowance) if kind != own else np.inf
        if not change < best + allowance:
            continue
        alone = change + price_if(network, tours, rules, route, kind, NOWHERE, NOWHERE) - before
        if alone < best and tours.free[kind] > 0:
            best, best_kind, best_other = alone, kind, NOWHERE
        for other in range(tours.tally[0]["routes"] if alone < best else 0):
            if tours.routes[other]["size"] and tours.routes[other]["kind"] == kind:
                both = change + fleet.reassignment_change(network, tours, other, own, best + allowance - change)
                if both < best + allowance:
                    put_route(network, tours, rules, other, own, NOWHERE, NOWHERE, False)
                    both += price_if(network, tours, rules, route, kind, NOWHERE, NOWHERE) - before
                    if both < best:
                        best, best_kind, best_other = both, kind, other
    if best_kind != own:
        fleet.reassign(network, tours, route, best_kind)
        follow_route(network, tours, rules, route)
    if best_other != NOWHERE:
        fleet.reassign(network, tours, best_other, own)
        follow_route(network, tours, rules, best_other)
