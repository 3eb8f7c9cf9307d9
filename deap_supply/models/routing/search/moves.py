"""The moves of the local search on stops. Each `_change` prices its move in constant time."""

from deap_supply.evolution.kernels import inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.costs import further_price, price, route_price, shift_of, walked_price
from deap_supply.models.routing.search.tours import NOWHERE, SKIPPED, Tours, link, refresh


@inner_kernel
def detour(network: Network, tours: Tours, stop: int, node: int) -> float:
    """The distance that calling at a stop after a node adds."""
    here = tours.nodes[node]
    onward = network.distance[stop, tours.nodes[here["next"]]["place"]]
    return float(network.distance_to[stop, here["place"]] + onward - here["leg"])


@inner_kernel
def loading_change(network: Network, tours: Tours, stop: int, route: int) -> float:
    """What a stop adds to a route's price wherever on it the call is made."""
    record, unit = tours.routes[route], tours.penalties[0]
    vehicle, end = network.kinds[record["kind"]], tours.nodes[record["head"] + 1]
    change = unit["load"] * max(network.demand[stop] - max(vehicle["capacity"] - end["load"], 0.0), 0.0)
    if network.has_limits:
        change += unit["volume"] * _passed(end["volume"] - vehicle["volume"], network.orders[stop]["volume"])
        change += unit["barred"] * network.windows[vehicle["profile"], stop]["barred"]
    return float(change)


@inner_kernel
def timing_change(network: Network, tours: Tours, stop: int, node: int) -> float:
    """What calling at a stop after a node adds to the penalties for warp, duration, distance and shift."""
    here, unit = tours.nodes[node], tours.penalties[0]
    there, record = tours.nodes[here["next"]], tours.routes[here["route"]]
    vehicle, end = network.kinds[record["kind"]], tours.nodes[record["head"] + 1]
    window = network.windows[vehicle["profile"], stop]
    inward, onward = network.time[here["place"], stop], network.time[stop, there["place"]]
    added = inward + window["stay"] + onward - network.time[here["place"], there["place"]]
    change = unit["duration"] * _passed(end["duration"] - vehicle["max_duration"], added)
    if network.has_windows:
        arrival = here["leave"] + inward
        leave = min(max(arrival, window["opens"]), window["closes"]) + window["stay"]
        warp = max(arrival - window["closes"], 0.0) + max(leave + onward - there["latest"], 0.0)
        change += unit["warp"] * (here["warp"] + warp + there["warp_after"] - end["warp"])
    if network.has_limits:
        worked, shift = here["duration"] + inward, shift_of(end["duration"], end["not_before"], end["not_after"])
        not_before = max(here["not_before"], window["opens"] - worked, there["rest_not_before"] - added)
        not_after = min(here["not_after"], window["closes"] - worked, there["rest_not_after"] - added)
        longer = shift_of(end["duration"] + added, not_before, not_after) - shift
        change += unit["shift"] * _passed(shift - vehicle["max_shift"], longer)
        farther = detour(network, tours, stop, node)
        change += unit["distance"] * _passed(end["distance"] - vehicle["max_distance"], farther)
    return float(change)


@inner_kernel
def _passed(over: float, added: float) -> float:
    """By how much more a limit is passed, where a total that is `over` it grows."""
    return max(over + added, 0.0) - max(over, 0.0)


@inner_kernel
def insert(network: Network, tours: Tours, stop: int, node: int, route: int) -> None:
    link(tours.nodes, stop, tours.nodes[node]["next"])
    link(tours.nodes, node, stop)
    refresh(network, tours, route)


@inner_kernel
def opening_change(network: Network, tours: Tours, stop: int, kind: int, cutoff: float) -> float:
    """The price of a route to this stop alone, or a lower bound if that reaches `cutoff`."""
    vehicle = network.kinds[kind]
    distance = network.distance_to[stop, vehicle["depot"]] + network.distance[stop, vehicle["end"]]
    cost = vehicle["fixed_cost"] + vehicle["unit_cost"] * distance
    return walked_price(network, tours, kind, stop, 1) if cost < cutoff else float(cost)


@inner_kernel
def remove(tours: Tours, stop: int) -> None:
    """Take a stop off its route, which is left to be refreshed."""
    link(tours.nodes, tours.nodes[stop]["previous"], tours.nodes[stop]["next"])
    hold(tours, stop)


@inner_kernel
def hold(tours: Tours, stop: int) -> None:
    """Let a stop wait for its insertion."""
    tours.nodes[stop]["route"] = NOWHERE
    tours.waiting[tours.tally[0]["waiting"]] = stop
    tours.tally[0]["waiting"] += 1


@inner_kernel
def set_skipped(network: Network, tours: Tours, stop: int, is_skipped: bool) -> None:
    """Leave out a stop that is on no route, or cease to."""
    tally, cost = tours.tally[0], network.orders[stop]["skip_cost"]
    tours.nodes[stop]["route"] = SKIPPED if is_skipped else NOWHERE
    tours.toggled[tally["toggled"]] = stop
    tally["toggled"] += 1
    tally["skip_change"] += cost if is_skipped else -cost


@lean_kernel
def crossing_change(network: Network, tours: Tours, one: int, other: int) -> float:
    """Of exchanging what follows two nodes on different routes (2-opt*).

    Between types with different service times or ends it is an estimate, in which each stop keeps its present times.
    """
    return _joining_change(network, tours, one, other) + _joining_change(network, tours, other, one)


@lean_kernel
def _joining_change(network: Network, tours: Tours, one: int, other: int) -> float:
    nodes, stops = tours.nodes, len(network.neighbours)
    here, cut, there = nodes[one], nodes[other], nodes[nodes[other]["next"]]
    kind, end = tours.routes[here["route"]]["kind"], nodes[tours.routes[there["route"]]["head"] + 1]
    before, home = route_price(network, tours.penalties, nodes, tours.routes, here["route"]), network.kinds[kind]["end"]
    if here["place"] >= stops and there["place"] >= stops:
        return -before
    time = network.time[here["place"], there["place"]]
    distance = here["distance"] + network.distance[here["place"], there["place"]] + end["distance"] - there["distance"]
    duration = here["duration"] + time + end["duration"] - cut["duration"] - network.time[cut["place"], there["place"]]
    warp = here["warp"] + max(here["leave"] + time - there["latest"], 0.0) + there["warp_after"]
    load, added = here["load"] + end["load"] - cut["load"], duration - end["duration"]
    if home != end["place"]:
        last = nodes[end["previous"]]["place"] if there["place"] < stops else here["place"]
        distance += network.distance[last, home] - network.distance[last, end["place"]]
        duration += network.time[last, home] - network.time[last, end["place"]]
    after = price(network, tours.penalties, kind, distance, load, warp if network.has_windows else 0.0, duration)
    if network.has_limits:
        not_before = max(here["not_before"], there["rest_not_before"] - added)
        shift = shift_of(duration, not_before, min(here["not_after"], there["rest_not_after"] - added))
        volume, barred = here["volume"] + end["volume"] - cut["volume"], here["barred"]
        while there["place"] < stops and len(network.windows) > 1:
            barred += network.windows[network.kinds[kind]["profile"], there["place"]]["barred"]
            there = nodes[there["next"]]
        after += further_price(network, tours.penalties, kind, distance, volume, shift, barred)
    return after - before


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
    """Drive a stretch of a route, from one stop to a later one, the other way (2-opt). Only doing so prices it."""
    nodes = tours.nodes
    before, after, node = nodes[first]["previous"], nodes[last]["next"], first
    while node != last:
        following = nodes[node]["next"]
        link(nodes, node, after)
        after, node = node, following
    link(nodes, last, after)
    link(nodes, before, last)
    refresh(network, tours, nodes[first]["route"])
