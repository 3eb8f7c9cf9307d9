"""What routes cost in the search: their own cost, and a penalty for each limit that they pass."""

from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.tours import Tours


class Totals(NamedTuple):
    """The cost of all the routes, and the sums by which they pass each limit, in the order of the penalties."""

    cost: float
    load: float
    warp: float
    duration: float
    volume: float
    distance: float
    shift: float
    barred: float


@inner_kernel
def price(
    network: Network, penalties: Records, kind: int, distance: float, load: float, warp: float, duration: float
) -> float:
    """The cost of a route with these totals, with the penalties for the limits that every problem has."""
    vehicle, unit = network.kinds[kind], penalties[0]
    cost = vehicle["fixed_cost"] + vehicle["unit_cost"] * distance + unit["warp"] * warp
    cost += unit["load"] * max(load - vehicle["capacity"], 0.0)
    return float(cost + unit["duration"] * max(duration - vehicle["max_duration"], 0.0))


@inner_kernel
def further_price(
    network: Network, penalties: Records, kind: int, distance: float, volume: float, shift: float, barred: float
) -> float:
    """The penalties for the other limits, where the network `has_limits`."""
    vehicle, unit = network.kinds[kind], penalties[0]
    cost = unit["volume"] * max(volume - vehicle["volume"], 0.0) + unit["barred"] * barred
    cost += unit["distance"] * max(distance - vehicle["max_distance"], 0.0)
    return float(cost + unit["shift"] * max(shift - vehicle["max_shift"], 0.0))


@inner_kernel
def shift_of(duration: float, not_before: float, not_after: float) -> float:
    return duration + max(not_before - not_after, 0.0)


@inner_kernel
def price_as(network: Network, penalties: Records, end: np.void, kind: int) -> float:
    """Of the route that has this tail node, if a type with the same profile and depots drives it."""
    cost = price(network, penalties, kind, end["distance"], end["load"], end["warp"], end["duration"])
    if network.has_limits:
        shift = shift_of(end["duration"], end["not_before"], end["not_after"])
        cost += further_price(network, penalties, kind, end["distance"], end["volume"], shift, end["barred"])
    return cost


@inner_kernel
def route_price(network: Network, penalties: Records, nodes: Records, routes: Records, route: int) -> float:
    record = routes[route]
    return price_as(network, penalties, nodes[record["head"] + 1], record["kind"]) if record["size"] else 0.0


@lean_kernel
def walked_price(network: Network, tours: Tours, kind: int, first: int, count: int) -> float:
    """Of a route on which a type visits `count` linked stops."""
    vehicle = network.kinds[kind]
    here, node = vehicle["depot"], first
    hours = network.windows[vehicle["profile"], here]
    leave, not_before, not_after = hours["opens"], hours["opens"], hours["closes"]
    distance = load = warp = duration = volume = barred = 0.0
    for index in range(count + 1):
        place = tours.nodes[node]["place"] if index < count else vehicle["end"]
        window, time = network.windows[vehicle["profile"], place], network.time[here, place]
        warp += max(leave + time - window["closes"], 0.0)
        leave = min(max(leave + time, window["opens"]), window["closes"]) + window["stay"]
        not_before = max(not_before, window["opens"] - duration - time)
        not_after = min(not_after, window["closes"] - duration - time)
        distance, load = distance + network.distance[here, place], load + network.demand[place]
        volume, barred = volume + network.orders[place]["volume"], barred + window["barred"]
        here, node, duration = place, tours.nodes[node]["next"], duration + (time + window["stay"])
    cost = price(network, tours.penalties, kind, distance, load, warp, duration)
    shift = shift_of(duration, not_before, not_after)
    return cost + further_price(network, tours.penalties, kind, distance, volume, shift, barred)


@lean_kernel
def change_in_price(network: Network, tours: Tours) -> float:
    """Of the routes as they are, against the kept ones."""
    change = tours.tally[0]["skip_change"]
    for index in range(tours.tally[0]["touched"]):
        change += route_price(network, tours.penalties, tours.nodes, tours.routes, tours.touched[index])
        change -= route_price(network, tours.penalties, tours.kept_nodes, tours.kept_routes, tours.touched[index])
    return float(change)


@lean_kernel
def totals(network: Network, tours: Tours) -> Totals:
    cost = tours.tally[0]["skip_cost"]
    load = warp = duration = volume = distance = shift = barred = 0.0
    for route in range(tours.tally[0]["routes"]):
        record = tours.routes[route]
        if record["size"]:
            vehicle, end = network.kinds[record["kind"]], tours.nodes[record["head"] + 1]
            cost += vehicle["fixed_cost"] + vehicle["unit_cost"] * end["distance"]
            load += max(end["load"] - vehicle["capacity"], 0.0)
            duration += max(end["duration"] - vehicle["max_duration"], 0.0)
            warp += end["warp"]
            if network.has_limits:
                volume += max(end["volume"] - vehicle["volume"], 0.0)
                distance += max(end["distance"] - vehicle["max_distance"], 0.0)
                shift += max(shift_of(end["duration"], end["not_before"], end["not_after"]) - vehicle["max_shift"], 0.0)
                barred += end["barred"]
    return Totals(cost, load, warp, duration, volume, distance, shift, barred)


@inner_kernel
def violation(sums: Totals) -> float:
    return sums.load + sums.warp + sums.duration + sums.volume + sums.distance + sums.shift + sums.barred


@lean_kernel
def adapt(penalties: Records, sums: Totals, factors: tuple[float, float]) -> None:
    """A broken limit gets dearer and a kept one cheaper, so the search runs along the edge of what is feasible."""
    unit = penalties[0]
    unit["load"] = _adapted(unit["load"], sums.load, factors)
    unit["warp"] = _adapted(unit["warp"], sums.warp, factors)
    unit["duration"] = _adapted(unit["duration"], sums.duration, factors)
    unit["volume"] = _adapted(unit["volume"], sums.volume, factors)
    unit["distance"] = _adapted(unit["distance"], sums.distance, factors)
    unit["shift"] = _adapted(unit["shift"], sums.shift, factors)
    if sums.barred:  # it never falls: a stop cannot be a little barred, so there is no edge to run along
        unit["barred"] = _adapted(unit["barred"], sums.barred, factors)


@inner_kernel
def _adapted(penalty: float, excess: float, factors: tuple[float, float]) -> float:
    dearer, cheaper = factors
    return min(penalty * dearer, 1e30) if excess > 0 else max(penalty * cheaper, 1e-30)
