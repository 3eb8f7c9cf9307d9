"""Calling the compiled search on lists of routes."""

import random
from collections.abc import Sequence
from itertools import pairwise
from math import inf

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.routing.genome import OVERLOAD, Genes, Route, free_vehicles, genes_for, measure
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.local_search import search
from deap_supply.models.routing.search.tours import new_tours

_REGION = 120  # stops
_MOST_REGIONS = 10  # in one call
_STEPS_A_STOP = 60  # with up to 100 stops; it grows by the root of their number
_HOTTEST, _COOLEST_START, _COLD = 0.5, 0.15, 0.02  # temperatures, in typical costs of a leg
_BLINK = 0.01


def completed(network: Network, routes: Sequence[Route]) -> list[Route]:
    """The routes, with the stops that they lack put in where each costs least."""
    return _searched(
        network, routes, np.arange(len(network.neighbours)), free_vehicles(network, routes), 0, inf, _BLINK
    )


def shaken(network: Network, routes: Sequence[Route]) -> list[Route]:
    """The routes after one step of the search, taken carelessly and whatever it costs."""
    stops = np.arange(len(network.neighbours))
    return _searched(network, routes, stops, free_vehicles(network, routes), 1, inf, random.random() ** 2)


def annealed(network: Network, routes: Sequence[Route], effort: float) -> list[Route]:
    """Routes that are no worse. A large plan is cut into regions of neighbouring routes, each annealed by itself."""
    regions = _regions(network, routes)
    steps_a_stop = effort * _STEPS_A_STOP * np.clip(len(network.neighbours) / 100, 1, 10) ** 0.5
    for index, region in enumerate(regions[:_MOST_REGIONS]):
        if index and is_out_of_time():
            break
        free = free_vehicles(network, [route for each in regions for route in each])
        stops = np.array([stop for route in region for stop in route.stops])
        # Very long routes make a region large and each step slow, so it gets fewer.
        steps = int(steps_a_stop * min(len(stops), 2 * _REGION**2 / len(stops)))
        heat = _HOTTEST * (_COOLEST_START / _HOTTEST) ** random.random()
        # A slight overload may save a large fixed cost, which prices that rise step by step would not overtake.
        is_broken = any(measure(network[:], genes_for(network, region))[OVERLOAD:])
        penalty_factor = 10 ** random.uniform(0, 7) if is_broken and random.random() < 0.5 else 1.0
        regions[index] = _searched(network, region, stops, free, steps, heat, _BLINK, penalty_factor)
    return [route for region in regions for route in region]


def by_nearness(network: Network, routes: Sequence[Route], stop: int) -> list[Route]:
    apart = network.distance[stop] + network.distance_to[stop]
    return sorted(routes, key=lambda route: apart[route.stops].min() + apart[route.stops].mean())


def _regions(network: Network, routes: Sequence[Route]) -> list[list[Route]]:
    regions, left = [], list(routes)
    while left:
        left = by_nearness(network, left, random.choice(random.choice(left).stops))
        sizes = np.cumsum([len(route.stops) for route in left])
        count = max(3, int(np.searchsorted(sizes, _REGION)) + 1) if sizes[-1] > 1.5 * _REGION else len(left)
        regions.append(left[:count])
        left = left[count:]
    return regions


def _searched(
    network: Network,
    routes: Sequence[Route],
    stops: Genes,
    free: Genes,
    steps: int,
    heat: float,
    blink: float,
    penalty_factor: float = 1.0,
) -> list[Route]:
    """`free` are vehicles that the routes may add, and `heat` is the first temperature, in typical costs of a leg."""
    listing = np.array([gene for kind, visited in routes for gene in (-1 - kind, *visited)], dtype=np.int64)
    tours = new_tours(network, free + np.bincount([kind for kind, _ in routes], minlength=len(free)))
    near = network.neighbours[stops, min(5, network.neighbours.shape[1] - 1)]
    leg = float(network.distance[stops, near].mean() * network.kinds["unit_cost"].mean()) or 1.0
    per_load, per_time = leg / (network.demand[stops].mean() or 1.0), leg / (network.time[stops, near].mean() or 1.0)
    dear = 3 * penalty_factor if heat < inf else 300  # without annealing to mend them, violations must be a last resort
    tours.prices[0] = 3 * dear * per_load, dear * per_time, dear * per_time
    answer = np.empty(2 * len(stops), np.int64)
    length = search(network, tours, listing, stops, answer, steps, heat * leg, _COLD * leg, blink, kernel_seed())
    found, starts = answer[:length].tolist(), np.flatnonzero(answer[:length] < 0).tolist()
    return [Route(-1 - found[start], found[start + 1 : end]) for start, end in pairwise([*starts, length])]
