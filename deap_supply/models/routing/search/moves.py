"""The moves of the local search. Each `_change` prices its move in constant time, unless it says otherwise."""

from deap_supply.evolution.kernels import inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.tours import NOWHERE, Tours, link, price, refresh, route_price


@inner_kernel
def detour(network: Network, tours: Tours, stop: int, node: int) -> float:
    """The distance that calling at a stop after a node adds."""
    here = tours.nodes[node]
    onward = network.distance[stop, tours.nodes[here["next"]]["place"]]
    return float(network.distance_to[stop, here["place"]] + onward - here["leg"])


@inner_kernel
def loading_change(network: Network, tours: Tours, stop: int, route: int) -> float:
    """What a stop's load adds to a route's price."""
    record = tours.routes[route]
    room = network.kinds[record["kind"]]["capacity"] - tours.nodes[record["head"] + 1]["load"]
    return float(tours.prices[0]["load"] * max(network.demand[stop] - max(room, 0.0), 0.0))


@inner_kernel
def timing_change(network: Network, tours: Tours, stop: int, node: int) -> float:
    """What calling at a stop after a node adds to the penalties for warp and duration."""
    here, prices = tours.nodes[node], tours.prices[0]
    there, record = tours.nodes[here["next"]], tours.routes[here["route"]]
    vehicle, end = network.kinds[record["kind"]], tours.nodes[record["head"] + 1]
    window = network.windows[vehicle["pace"], stop]
    inward, onward = network.time[here["place"], stop], network.time[stop, there["place"]]
    added = inward + window["stay"] + onward - network.time[here["place"], there["place"]]
    over = end["duration"] - vehicle["max_duration"]
    change = prices["duration"] * (max(over + added, 0.0) - max(over, 0.0))
    if network.has_windows:
        arrival = here["leave"] + inward
        leave = min(max(arrival, window["opens"]), window["closes"]) + window["stay"]
        warp = max(arrival - window["closes"], 0.0) + max(leave + onward - there["latest"], 0.0)
        change += prices["warp"] * (here["warp"] + warp + there["warp_after"] - end["warp"])
    return float(change)


@inner_kernel
def insert(network: Network, tours: Tours, stop: int, node: int, route: int) -> None:
    link(tours.nodes, stop, tours.nodes[node]["next"])
    link(tours.nodes, node, stop)
    refresh(network, tours, route)


@inner_kernel
def opening_change(network: Network, tours: Tours, stop: int, kind: int) -> float:
    """The price of a route to this stop alone."""
    depot, pace = len(network.neighbours), network.kinds[kind]["pace"]
    hours, window = network.windows[pace, depot], network.windows[pace, stop]
    inward, back = network.time[depot, stop], network.time[stop, depot]
    arrival = hours["opens"] + inward
    leave = min(max(arrival, window["opens"]), window["closes"]) + window["stay"]
    warp = max(arrival - window["closes"], 0.0) + max(leave + back - hours["closes"], 0.0)
    distance = network.distance_to[stop, depot] + network.distance[stop, depot]
    return price(network, tours.prices, kind, distance, network.demand[stop], warp, inward + window["stay"] + back)


@inner_kernel
def remove(tours: Tours, stop: int) -> None:
    """Take a stop off its route, which is left to be refreshed."""
    node, tally = tours.nodes[stop], tours.tally[0]
    link(tours.nodes, node["previous"], node["next"])
    node["route"] = NOWHERE
    tours.waiting[tally["waiting"]] = stop
    tally["waiting"] += 1


@inner_kernel
def refit_change(network: Network, tours: Tours, route: int, kind: int) -> float:
    """Of giving a route to another type of vehicle. It walks the route if that type has other service times."""
    record = tours.routes[route]
    node, end, pace = tours.nodes[record["head"]], tours.nodes[record["head"] + 1], network.kinds[kind]["pace"]
    warp, duration = end["warp"], end["duration"]
    if pace != network.kinds[record["kind"]]["pace"]:
        leave, warp, duration = node["leave"], 0.0, 0.0
        for _ in range(record["size"] + 1):
            there = tours.nodes[node["next"]]
            window, time = network.windows[pace, there["place"]], network.time[node["place"], there["place"]]
            warp += max(leave + time - window["closes"], 0.0)
            leave = min(max(leave + time, window["opens"]), window["closes"]) + window["stay"]
            node, duration = there, duration + time + window["stay"]
    after = price(network, tours.prices, kind, end["distance"], end["load"], warp, duration)
    return after - route_price(network, tours.prices, tours.nodes, tours.routes, route)


@lean_kernel
def refit(network: Network, tours: Tours, route: int, kind: int) -> None:
    tours.free[tours.routes[route]["kind"]] += 1
    tours.free[kind] -= 1
    tours.routes[route]["kind"] = kind
    refresh(network, tours, route)


@lean_kernel
def crossing_change(network: Network, tours: Tours, one: int, other: int) -> float:
    """Of exchanging what follows two nodes on different routes.

    Between types with different service times it is an estimate, in which each stop keeps its present times.
    """
    return _joining_change(network, tours, one, other) + _joining_change(network, tours, other, one)


@lean_kernel
def _joining_change(network: Network, tours: Tours, one: int, other: int) -> float:
    here, there = tours.nodes[one], tours.nodes[tours.nodes[other]["next"]]
    before = route_price(network, tours.prices, tours.nodes, tours.routes, here["route"])
    if here["place"] == there["place"]:  # both are the depot
        return -before
    cut, end = tours.nodes[other], tours.nodes[tours.routes[there["route"]]["head"] + 1]
    time = network.time[here["place"], there["place"]]
    distance = here["distance"] + network.distance[here["place"], there["place"]] + end["distance"] - there["distance"]
    duration = here["duration"] + time + end["duration"] - cut["duration"] - network.time[cut["place"], there["place"]]
    warp = here["warp"] + max(here["leave"] + time - there["latest"], 0.0) + there["warp_after"]
    kind, load = tours.routes[here["route"]]["kind"], here["load"] + end["load"] - cut["load"]
    return price(network, tours.prices, kind, distance, load, warp if network.has_windows else 0.0, duration) - before


@lean_kernel
def cross(network: Network, tours: Tours, one: int, other: int, first: int, second: int) -> None:
    """Exchange what follows the nodes `one` and `other`, of the routes `first` and `second`."""
    nodes, ends = tours.nodes, (tours.routes[first]["head"] + 1, tours.routes[second]["head"] + 1)
    after_one, after_other = nodes[one]["next"], nodes[other]["next"]
    link(nodes, one, after_other)
    link(nodes, other, after_one)
    lasts = nodes[ends[1]]["previous"], nodes[ends[0]]["previous"]
    link(nodes, lasts[0], ends[0])
    link(nodes, lasts[1], ends[1])
    refresh(network, tours, first)
    refresh(network, tours, second)


@lean_kernel
def reverse(network: Network, tours: Tours, first: int, last: int) -> None:
    """Drive a stretch of a route, from one stop to a later one, the other way. Only doing so tells its price."""
    nodes = tours.nodes
    before, after, node = nodes[first]["previous"], nodes[last]["next"], first
    while node != last:
        following = nodes[node]["next"]
        link(nodes, node, after)
        after, node = node, following
    link(nodes, last, after)
    link(nodes, before, last)
    refresh(network, tours, nodes[first]["route"])
