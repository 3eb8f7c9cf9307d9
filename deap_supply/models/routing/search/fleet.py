"""The moves that give a route another type of vehicle, and so perhaps another depot."""

from deap_supply.evolution.kernels import inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.costs import price_as, route_price, walked_price
from deap_supply.models.routing.search.tours import NOWHERE, Tours, refresh


@inner_kernel
def reassignment_change(network: Network, tours: Tours, route: int, kind: int, cutoff: float) -> float:
    """Of giving a route to another type, or a lower bound if that reaches `cutoff`.

    It takes constant time unless that type has other service times or depots.
    """
    record = tours.routes[route]
    old, new = network.kinds[record["kind"]], network.kinds[kind]
    head, end = tours.nodes[record["head"]], tours.nodes[record["head"] + 1]
    before = route_price(network, tours.penalties, tours.nodes, tours.routes, route)
    if old["profile"] == new["profile"] and old["depot"] == new["depot"] and old["end"] == new["end"]:
        return price_as(network, tours.penalties, end, kind) - before
    first, last = head["next"], end["previous"]
    between = tours.nodes[last]["distance"] - head["leg"]
    distance = network.distance[new["depot"], first] + between + network.distance[last, new["end"]]
    least = float(new["fixed_cost"] + new["unit_cost"] * distance - before)
    return walked_price(network, tours, kind, first, record["size"]) - before if least < cutoff else least


@lean_kernel
def reassign(network: Network, tours: Tours, route: int, kind: int) -> None:
    tours.free[tours.routes[route]["kind"]] += 1
    tours.free[kind] -= 1
    tours.routes[route]["kind"] = kind
    refresh(network, tours, route)


@lean_kernel
def change_vehicle(network: Network, tours: Tours, route: int, kind: int, other: int) -> None:
    """Give a route a free vehicle of a type or, if there is none, another route's vehicle in exchange."""
    own = tours.routes[route]["kind"]
    if tours.free[kind] > 0:
        reassign(network, tours, route, kind)
    elif tours.routes[other]["size"]:
        reassign(network, tours, route, tours.routes[other]["kind"])
        reassign(network, tours, other, own)


@lean_kernel
def choose_vehicle(network: Network, tours: Tours, route: int) -> None:
    """Give a route its cheapest type: a free vehicle, or another route's in exchange."""
    if not tours.routes[route]["size"]:
        return
    own = tours.routes[route]["kind"]
    best, best_kind, best_other = 0.0, own, NOWHERE
    for kind in range(len(tours.free)):
        change = reassignment_change(network, tours, route, kind, best) if kind != own else 0.0
        if change < best and tours.free[kind] > 0:
            best, best_kind, best_other = change, kind, NOWHERE
        for other in range(tours.tally[0]["routes"] if change < best else 0):
            if tours.routes[other]["size"] and tours.routes[other]["kind"] == kind:
                both = change + reassignment_change(network, tours, other, own, best - change)
                if both < best:
                    best, best_kind, best_other = both, kind, other
    if best_kind != own:
        reassign(network, tours, route, best_kind)
    if best_other != NOWHERE:
        reassign(network, tours, best_other, own)


@inner_kernel
def with_larger_vehicle(network: Network, tours: Tours, stop: int, route: int, loading: float) -> tuple[float, int]:
    """The cheapest way to carry a stop that overloads a route: the penalty, or a free vehicle that can take it."""
    best_kind = tours.routes[route]["kind"]
    for kind in range(len(tours.free)):
        if can_take_over(network, tours, stop, route, kind):
            change = reassignment_change(network, tours, route, kind, loading)
            if change < loading:
                loading, best_kind = change, kind
    return loading, best_kind


@inner_kernel
def can_take_over(network: Network, tours: Tours, stop: int, route: int, kind: int) -> bool:
    """Whether a type has a free vehicle with the route's own depots, and room for it and a stop."""
    vehicle, head = network.kinds[kind], tours.routes[route]["head"]
    end = tours.nodes[head + 1]
    fits = tours.free[kind] > 0 and vehicle["capacity"] >= end["load"] + network.demand[stop]
    if fits and network.has_limits:
        is_barred = network.windows[vehicle["profile"], stop]["barred"]
        fits = vehicle["volume"] >= end["volume"] + network.orders[stop]["volume"] and not is_barred
    return bool(fits and vehicle["end"] == end["place"] and vehicle["depot"] == tours.nodes[head]["place"])
