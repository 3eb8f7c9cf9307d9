"""Routes as linked lists that know their running totals, so that a change can be priced without walking them.

A late arrival is counted as time warp: the vehicle is charged for being late, and goes on as if it had come just in
time. So one delay is paid for once, and the lateness of a joined route follows from those of its parts.

Each window, less the work done before it, bounds when the route can leave without idling or lateness there. By as much
as the greatest lower bound (`not_before`) passes the least upper bound (`not_after`), idling lengthens the shift.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network

NODE = np.dtype(
    [("next", "u4"), ("previous", "u4"), ("place", "u4"), ("route", "i4")]
    + [("leg", "f8")]  # the distance to the next node
    + [(name, "f8") for name in ("leave", "warp", "load", "distance", "duration")]  # up to and with this node
    + [(name, "f8") for name in ("latest", "warp_after")]  # the last arrival that adds no warp, and that from here on
    # These are kept only where the network `has_limits`.
    + [(name, "f8") for name in ("volume", "barred", "not_before", "not_after")]  # up to and with this node
    + [(name, "f8") for name in ("rest_not_before", "rest_not_after")]  # from this node on
)
ROUTE = np.dtype([("kind", "u4"), ("size", "i4"), ("head", "u4"), ("touched", "i4")])
TALLY = np.dtype(
    [(name, "i8") for name in ("routes", "touched", "waiting", "toggled")]
    + [(name, "f8") for name in ("skip_cost", "skip_change")]  # of the kept state, and what has been added since
)
PENALTIES = np.dtype([(name, "f8") for name in ("load", "warp", "duration", "volume", "distance", "shift", "barred")])
NOWHERE, SKIPPED = -1, -2  # in place of a stop's route


class Tours(NamedTuple):
    """Some or all of a plan's routes. A stop's node has the stop's number; each route has a head and a tail node."""

    nodes: Records
    routes: Records
    free: NDArray[np.int64]  # unused vehicles of each type
    kept_nodes: Records  # the last accepted state, to go back to
    kept_routes: Records
    touched: NDArray[np.int64]  # the routes that differ from the kept ones
    waiting: NDArray[np.int64]  # the stops that have yet to be inserted or skipped
    keys: NDArray[np.float64]  # to sort those by
    toggled: NDArray[np.int64]  # the stops that were skipped, or ceased to be, since the kept state
    tally: Records  # how long those lists are, and the cost of the skipped stops
    penalties: Records  # for a unit of each kind of violation


def new_tours(network: Network, free: NDArray[np.int64]) -> Tours:
    stops = len(network.neighbours)
    slots = min(int(free.sum()), stops) + 1
    nodes, routes = np.zeros(stops + 2 * slots, NODE), np.zeros(slots, ROUTE)
    nodes["route"], nodes["place"] = NOWHERE, np.minimum(np.arange(len(nodes)), stops)
    routes["head"] = stops + 2 * np.arange(slots)
    lists = np.empty(slots, np.int64), np.empty(stops, np.int64), np.empty(stops), np.empty(2 * stops, np.int64)
    return Tours(nodes, routes, free, nodes.copy(), routes.copy(), *lists, np.zeros(1, TALLY), np.zeros(1, PENALTIES))


@inner_kernel
def link(nodes: Records, one: int, other: int) -> None:
    nodes[one]["next"] = other
    nodes[other]["previous"] = one


@lean_kernel
def refresh(network: Network, tours: Tours, route: int) -> None:
    """Work out a changed route's running totals. One that has no stops left gives its vehicle back."""
    nodes, record = tours.nodes, tours.routes[route]
    vehicle, head, size = network.kinds[record["kind"]], record["head"], -1
    here, profile = nodes[head], vehicle["profile"]
    here["place"], nodes[head + 1]["place"] = vehicle["depot"], vehicle["end"]
    here["leave"] = leave = network.windows[profile, here["place"]]["opens"]
    here["route"], node = route, head
    warp = load = distance = duration = 0.0
    while node != head + 1:
        node = here["next"]
        there = nodes[node]
        window, time = network.windows[profile, there["place"]], network.time[here["place"], there["place"]]
        here["leg"] = leg = network.distance[here["place"], there["place"]]
        warp += max(leave + time - window["closes"], 0.0)
        leave = min(max(leave + time, window["opens"]), window["closes"]) + window["stay"]
        load += network.demand[there["place"]]
        distance += leg
        duration += time + window["stay"]
        there["leave"], there["warp"], there["load"] = leave, warp, load
        there["distance"], there["duration"], there["route"] = distance, duration, route
        here, size = there, size + 1
    if network.has_windows:
        _look_back(network, nodes, head, profile)
    if network.has_limits:
        _refresh_limits(network, nodes, head, profile)
    tours.free[record["kind"]] += (record["size"] > 0) - (size > 0)
    record["size"] = size
    if not record["touched"]:
        record["touched"] = True
        tours.touched[tours.tally[0]["touched"]] = route
        tours.tally[0]["touched"] += 1


@inner_kernel
def _look_back(network: Network, nodes: Records, head: int, profile: int) -> None:
    there = nodes[head + 1]
    there["latest"] = latest = network.windows[profile, there["place"]]["closes"]
    warp = 0.0
    while there["previous"] != head:
        here = nodes[there["previous"]]
        window = network.windows[profile, here["place"]]
        latest -= network.time[here["place"], there["place"]] + window["stay"]
        warp += max(window["opens"] - latest, 0.0)
        latest = min(max(latest, window["opens"]), window["closes"])
        here["latest"], here["warp_after"] = latest, warp
        there = here


@inner_kernel
def _refresh_limits(network: Network, nodes: Records, head: int, profile: int) -> None:
    volume, barred, not_before, not_after, node = 0.0, 0.0, -np.inf, np.inf, head
    while True:
        here = nodes[node]
        window = network.windows[profile, here["place"]]
        worked = here["duration"] - window["stay"]
        here["rest_not_before"], here["rest_not_after"] = window["opens"] - worked, window["closes"] - worked
        not_before, not_after = max(not_before, here["rest_not_before"]), min(not_after, here["rest_not_after"])
        volume, barred = volume + network.orders[here["place"]]["volume"], barred + window["barred"]
        here["volume"], here["barred"], here["not_before"], here["not_after"] = volume, barred, not_before, not_after
        if node == head + 1:
            break
        node = here["next"]
    while node != head:
        there, node = nodes[node], nodes[node]["previous"]
        nodes[node]["rest_not_before"] = max(nodes[node]["rest_not_before"], there["rest_not_before"])
        nodes[node]["rest_not_after"] = min(nodes[node]["rest_not_after"], there["rest_not_after"])


@inner_kernel
def empty_route(tours: Tours) -> int:
    route = 0
    while route < tours.tally[0]["routes"] and tours.routes[route]["size"]:
        route += 1
    return route


@lean_kernel
def open_route(tours: Tours, kind: int) -> int:
    """An empty route for a vehicle of this type."""
    route, tally = empty_route(tours), tours.tally[0]
    tally["routes"] = max(tally["routes"], route + 1)
    record = tours.routes[route]
    record["kind"] = kind
    link(tours.nodes, record["head"], record["head"] + 1)
    return route


@lean_kernel
def conclude(tours: Tours, keep: bool) -> None:
    """Keep the changes made since the last call, or undo them."""
    source, target = (tours.nodes, tours.kept_nodes) if keep else (tours.kept_nodes, tours.nodes)
    tally = tours.tally[0]
    for index in range(tally["toggled"]):
        target[tours.toggled[index]]["route"] = source[tours.toggled[index]]["route"]
    for index in range(tally["touched"]):
        route = tours.touched[index]
        now, before = tours.routes[route], tours.kept_routes[route]
        now["touched"] = False
        if keep:
            tours.kept_routes[route] = now
        else:
            tours.free[now["kind"]] += now["size"] > 0
            tours.free[before["kind"]] -= before["size"] > 0
            tours.routes[route] = before
        node = now["head"]
        for _ in range(now["size"] + 2 if now["size"] else 0):
            target[node] = source[node]
            node = source[node]["next"]
    tally["skip_cost"] += tally["skip_change"] if keep else 0.0
    tally["touched"], tally["toggled"], tally["skip_change"] = 0, 0, 0.0


@lean_kernel
def read_routes(network: Network, tours: Tours, listing: NDArray[np.int64]) -> None:
    """From a listing, in which −1 − type starts each route and its stops follow. No route is empty."""
    route = last = 0
    for index in range(len(listing)):
        if listing[index] < 0:
            route = open_route(tours, -1 - listing[index])
            last = tours.routes[route]["head"]
        else:
            link(tours.nodes, last, listing[index])
            last = listing[index]
            if index + 1 == len(listing) or listing[index + 1] < 0:
                link(tours.nodes, last, tours.routes[route]["head"] + 1)
                refresh(network, tours, route)


@lean_kernel
def write_routes(tours: Tours, listing: NDArray[np.int64]) -> int:
    """To a listing, whose length is returned."""
    length = 0
    for route in range(tours.tally[0]["routes"]):
        record = tours.routes[route]
        node = record["head"]
        for index in range(record["size"] + 1 if record["size"] else 0):
            listing[length] = node if index else -1 - record["kind"]
            node, length = tours.nodes[node]["next"], length + 1
    return length
