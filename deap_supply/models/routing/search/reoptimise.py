"""Calling the compiled search on lists of routes."""

import random
from collections.abc import Sequence
from itertools import pairwise
from math import inf

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.routing.genome import Genes, Route, absent_stops, free_vehicles, genes_for
from deap_supply.models.routing.measures import excesses
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.local_search import Schedule, search
from deap_supply.models.routing.search.tours import new_tours

_REGION = 120  # stops
_MOST_REGIONS = 10  # in one call
_STEPS_A_STOP = 60  # with up to 100 stops; it grows by the root of their number
_HOTTEST, _COOLEST_START, _COLD = 0.5, 0.15, 0.02  # temperatures, in typical costs of a leg
_BLINK = 0.01
_NO_STOPS = np.zeros(0, np.int64)


def completed(network: Network, routes: Sequence[Route]) -> list[Route]:
    """The routes, with the stops that they lack put in where each costs least, or skipped if that costs less."""
    stops = np.arange(len(network.neighbours))
    return _searched(network, routes, stops, free_vehicles(network, routes), 0, inf, _BLINK)


def mended(network: Network, routes: Sequence[Route]) -> list[Route]:
    """The routes, completed only if they lack a stop that must be served."""
    is_whole = np.isfinite(network.orders["skip_cost"][absent_stops(network, routes)]).all()
    return list(routes) if is_whole else completed(network, routes)


def shaken(network: Network, routes: Sequence[Route]) -> list[Route]:
    """The routes after one step of the search, taken carelessly and whatever it costs."""
    stops = np.arange(len(network.neighbours))
    return _searched(network, routes, stops, free_vehicles(network, routes), 1, inf, random.random() ** 2)


def annealed(network: Network, routes: Sequence[Route], effort: float) -> list[Route]:
    """Routes that are no worse. A large plan is cut into regions of neighbouring routes, each annealed by itself."""
    regions = _regions(network, mended(network, routes) if network.can_skip else routes) or [[]]
    steps_a_stop = effort * _STEPS_A_STOP * np.clip(len(network.neighbours) / 100, 1, 10) ** 0.5
    for index, region in enumerate(regions[:_MOST_REGIONS]):
        if index and is_out_of_time():
            break
        plan = [route for each in regions for route in each]
        stops = np.array([stop for route in region for stop in route.stops], dtype=np.int64)
        skipped = absent_stops(network, plan) if network.can_skip else _NO_STOPS
        if len(skipped):
            stops = np.append(stops, random.sample(skipped.tolist(), min(len(skipped), 10 + len(stops) // 2)))
        # Very long routes make a region large and each step slow, so it gets fewer.
        steps = int(steps_a_stop * min(len(stops), 2 * _REGION**2 / max(len(stops), 1)))
        temperature = _HOTTEST * (_COOLEST_START / _HOTTEST) ** random.random()
        # A slight overload may save a large fixed cost, which penalties that rise step by step would not overtake.
        is_broken = any(excesses(network, genes_for(network, region)))
        strictness = 10 ** random.uniform(0, 7) if is_broken and random.random() < 0.5 else 1.0
        free = free_vehicles(network, plan)
        regions[index] = _searched(network, region, stops, free, steps, temperature, _BLINK, strictness, skipped)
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
    temperature: float,
    blink: float,
    strictness: float = 1.0,
    skipped: Genes = _NO_STOPS,
) -> list[Route]:
    """`free` are vehicles that the routes may add. The first `temperature` is in typical costs of a leg."""
    listing = np.array([gene for kind, visited in routes for gene in (-1 - kind, *visited)], dtype=np.int64)
    tours = new_tours(network, free + np.bincount([kind for kind, _ in routes], minlength=len(free)))
    near = network.neighbours[stops, min(5, network.neighbours.shape[1] - 1)]
    leg = float(network.distance[stops, near].mean() * network.kinds["unit_cost"].mean()) or 1.0
    units = (
        network.demand[stops],
        network.time[stops, near],
        network.orders["volume"][stops],
        network.distance[stops, near],
    )
    load, time, volume, distance = (leg / (amounts.mean() or 1.0) for amounts in units)
    dear = 3 * strictness if temperature < inf else 300  # without annealing to mend them, violations are a last resort
    barred = 1e3 * dear * (leg + network.kinds["fixed_cost"].max())
    tours.penalties[0] = (
        3 * dear * load,
        dear * time,
        dear * time,
        3 * dear * volume,
        dear * distance,
        dear * time,
        barred,
    )
    answer = np.empty(2 * (len(stops) + len(skipped)), np.int64)
    schedule = Schedule(steps, temperature * leg, _COLD * leg, blink, kernel_seed())
    length = search(network, tours, listing, skipped, stops, answer, schedule)
    found, starts = answer[:length].tolist(), np.flatnonzero(answer[:length] < 0).tolist()
    return [Route(-1 - found[start], found[start + 1 : end]) for start, end in pairwise([*starts, length])]
