"""The cost of a genome's routes, and by how much they pass each limit: what `evaluate` runs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.roads.timetable import FLOAT_ERROR

Genes: TypeAlias = NDArray[np.int64]

COST, OVERLOAD, LATENESS, OVERTIME, VOLUME, DISTANCE, SHIFT, BARRED, UNSERVED = range(9)
LIMITS = {"capacity": OVERLOAD, "time window": LATENESS, "duration": OVERTIME}
LIMITS |= {"volume": VOLUME, "distance": DISTANCE, "shift": SHIFT, "not allowed": BARRED, "not visited": UNSERVED}


def limits_of(network: Network) -> dict[str, int]:
    """Those of the `LIMITS` that a problem's genomes can break."""
    return {
        name: limit
        for name, limit in LIMITS.items()
        if limit < VOLUME or (network.can_skip if limit == UNSERVED else network.has_limits)
    }


def excess(network: Network, genes: Genes, limit: int) -> float:
    return measure(network[:], genes)[limit] if limit < VOLUME else _further(network[:], genes)[limit - VOLUME]


def excesses(network: Network, genes: Genes) -> tuple[float, ...]:
    """For all the `LIMITS`, in their order."""
    further = _further(network[:], genes) if network.has_limits or network.can_skip else ()
    return (*measure(network[:], genes)[OVERLOAD:], *further)


@lean_kernel
def measure(data: tuple[Any, ...], genes: Genes) -> tuple[float, float, float, float]:
    """The cost, and the sums by which loads, times and durations pass their limits."""
    network = Network(*data)
    stops, size = len(network.neighbours), len(genes)
    cost = overload = lateness = overtime = 0.0
    for start in range(size):
        index = (start + 1) % size
        if genes[start] < stops or genes[index] >= stops:
            continue
        if genes[start] == stops + len(network.fleet):
            cost += _skipped(network, genes, index)[0]
            continue
        vehicle = network.kinds[network.fleet[genes[start] - stops]]
        here = np.int64(vehicle["depot"])
        leave, load, distance, duration = network.windows[0, here]["opens"], 0.0, 0.0, 0.0
        while True:
            place = genes[index] if genes[index] < stops else np.int64(vehicle["end"])
            window, time = network.windows[vehicle["profile"], place], network.time[here, place]
            late, error = leave + time - window["closes"], FLOAT_ERROR / 2 * (network.origin + leave)
            lateness += late if late - error > TOLERANCE * max(1.0, duration + time) else 0.0
            leave = max(leave + time, window["opens"]) + window["stay"]
            load, distance = load + network.demand[place], distance + network.distance[here, place]
            here, duration, index = place, duration + time + window["stay"], (index + 1) % size
            if place >= stops:
                break
        cost += vehicle["fixed_cost"] + vehicle["unit_cost"] * distance
        overload += _excess(load, vehicle["capacity"])
        overtime += _excess(duration, vehicle["max_duration"])
    return cost, overload, lateness, overtime


@lean_kernel
def _further(data: tuple[Any, ...], genes: Genes) -> tuple[float, float, float, float, float]:
    """The sums for the limits from VOLUME on, which most problems do not have."""
    network = Network(*data)
    stops, size = len(network.neighbours), len(genes)
    too_full = too_far = too_long = barred = unserved = 0.0
    for start in range(size):
        index = (start + 1) % size
        if genes[start] < stops or genes[index] >= stops:
            continue
        if genes[start] == stops + len(network.fleet):
            unserved += _skipped(network, genes, index)[1]
            continue
        vehicle = network.kinds[network.fleet[genes[start] - stops]]
        here = np.int64(vehicle["depot"])
        hours = network.windows[0, here]
        leave, slack, idle, volume, distance = hours["opens"], hours["closes"] - hours["opens"], 0.0, 0.0, 0.0
        while True:
            place = genes[index] if genes[index] < stops else np.int64(vehicle["end"])
            window, arrival = network.windows[vehicle["profile"], place], leave + network.time[here, place]
            begin = max(arrival, window["opens"])
            idle += begin - arrival
            slack = min(slack, idle + max(window["closes"] - begin, 0.0))
            volume, distance = volume + network.orders[place]["volume"], distance + network.distance[here, place]
            here, leave, barred, index = place, begin + window["stay"], barred + window["barred"], (index + 1) % size
            if place >= stops:
                break
        too_full += _excess(volume, vehicle["volume"])
        too_far += _excess(distance, vehicle["max_distance"])
        too_long += _excess(leave - hours["opens"] - min(slack, idle), vehicle["max_shift"])
    return too_full, too_far, too_long, barred, unserved


@lean_kernel
def _skipped(network: Network, genes: Genes, index: int) -> tuple[float, float]:
    """The cost of leaving out the stops from an index on, and how many of them must be served."""
    cost = required = 0.0
    while genes[index] < len(network.neighbours):
        price = network.orders[genes[index]]["skip_cost"]
        cost, required = (cost + price, required) if price < np.inf else (cost, required + 1)
        index = (index + 1) % len(genes)
    return cost, required


@lean_kernel
def _excess(value: float, limit: float) -> float:
    return value - limit if value - limit > TOLERANCE * max(1.0, abs(limit)) else 0.0
