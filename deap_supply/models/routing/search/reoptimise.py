"""Calling the compiled search on lists of routes."""

import random
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.routing.genome import (
    Genes,
    Route,
    absent_stops,
    free_vehicles,
    genes_for,
    listing_of,
    routes_listed,
)
from deap_supply.models.routing.measures import excesses
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.local_search import Schedule, search
from deap_supply.models.routing.search.ruled.pricing import RouteRules
from deap_supply.models.routing.search.tours import new_tours, write_routes
from deap_supply.rules.search.checking import is_checking

_REGION = 200  # stops
_MOST_REGIONS = 10  # in one call
_STEPS_A_STOP = 60  # with up to 100 stops; it grows by the root of their number
_HOTTEST, _COOLEST_START = 1.5, 0.3  # first temperatures, in typical costs of a leg
_COOLING = 25  # the first temperature over the last
_BLINK = 0.01
_FROM_NOTHING = 1e6  # on the penalties of a first plan, which should rather pay for a vehicle than be a second late
_NO_STOPS = np.zeros(0, np.int64)


class _Region(NamedTuple):
    """The part of a plan that one search may change: some routes, and `stops` that are on them or on none."""

    routes: Sequence[Route]
    others: Sequence[Route]
    stops: Genes
    skipped: Genes


def constructed(network: Network, rules: RouteRules | None = None) -> list[Route]:
    """First routes, with too many optional stops, since annealing drops a route more easily than it starts one."""
    eagerness = 10 ** random.uniform(1, 2) if network.can_skip else 1.0
    return _searched(network, _whole(network, []), rules, 0, inf, _BLINK, eagerness, _FROM_NOTHING)


def completed(network: Network, routes: Sequence[Route], rules: RouteRules | None = None) -> list[Route]:
    """The routes, with the stops that they lack put in where each costs least, or skipped if that costs less."""
    return _searched(network, _whole(network, routes), rules, 0, inf, _BLINK)


def mended(network: Network, routes: Sequence[Route], rules: RouteRules | None = None) -> list[Route]:
    """The routes, completed only if they lack a stop that must be served."""
    is_whole = np.isfinite(network.orders["skip_cost"][absent_stops(network, routes)]).all()
    return list(routes) if is_whole else completed(network, routes, rules)


def shaken(network: Network, routes: Sequence[Route], rules: RouteRules | None = None) -> list[Route]:
    """The routes after one step of the search, taken carelessly and whatever it costs."""
    return _searched(network, _whole(network, routes), rules, 1, inf, random.random() ** 2)


def annealed(network: Network, routes: Sequence[Route], effort: float, rules: RouteRules | None = None) -> list[Route]:
    """Routes that are no worse. A large plan is cut into regions of neighbouring routes, each annealed by itself."""
    network = rules.limited(network) if rules else network
    routes = mended(network, routes, rules) if network.can_skip else routes
    if rules and rules.has_trade_off:
        rules = rules.weighted(network, routes)
        effort *= random.random() ** 3  # a front needs many children, and some that no weighted sum would keep
    regions = _regions(network, routes) or [[]]
    if len(regions) > 1:  # there may not be time for all
        regions.sort(key=lambda region: not _is_broken(network, region))
    steps_a_stop = effort * _STEPS_A_STOP * np.clip(len(network.neighbours) / 100, 1, 10) ** 0.5
    for index, own in enumerate(regions[:_MOST_REGIONS]):
        if index and is_out_of_time():
            break
        others = [route for each in regions if each is not own for route in each]
        stops = np.array([stop for route in own for stop in route.stops], dtype=np.int64)
        skipped = absent_stops(network, own + others) if network.can_skip else _NO_STOPS
        if len(skipped):
            stops = np.append(stops, random.sample(skipped.tolist(), min(len(skipped), 10 + len(stops) // 2)))
        # Very long routes make a region large and each step slow, so it gets fewer.
        steps = int(steps_a_stop * min(len(stops), 2 * _REGION**2 / max(len(stops), 1)))
        temperature = _HOTTEST * (_COOLEST_START / _HOTTEST) ** random.random()
        regions[index] = _searched(network, _Region(own, others, stops, skipped), rules, steps, temperature, _BLINK)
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


def _whole(network: Network, routes: Sequence[Route]) -> _Region:
    return _Region(routes, [], np.arange(len(network.neighbours)), _NO_STOPS)


def _searched(
    network: Network,
    region: _Region,
    rules: RouteRules | None,
    steps: int,
    temperature: float,
    blink: float,
    eagerness: float = 1.0,
    strictness: float = 1.0,
) -> list[Route]:
    """The first `temperature` is in typical costs of a leg, and `strictness` multiplies the first penalties."""
    network, (routes, others, stops, skipped) = rules.limited(network) if rules else network, region
    tours, is_annealing = new_tours(network, free_vehicles(network, others)), temperature < inf
    near = network.neighbours[stops, min(5, network.neighbours.shape[1] - 1)]
    leg = float(network.distance[stops, near].mean() * network.kinds["unit_cost"].mean()) or 1.0
    dear = leg * (3 if is_annealing else 300)  # without annealing to mend them, violations are a last resort
    if is_annealing and _is_broken(network, routes):
        strictness = _strictness()
    tours.penalties[0] = _first_penalties(network, stops, near, dear * strictness, leg)
    if rules and rules.has_trade_off and routes and not is_annealing:
        rules = rules.weighted(network, routes)
    priced = rules.for_search(others, 3 * dear, _strictness() if is_annealing else 1.0) if rules else None
    answer = np.empty(2 * (len(stops) + len(skipped)), np.int64)
    schedule = Schedule(steps, temperature, temperature / _COOLING, blink, kernel_seed(), leg, eagerness)
    length = search(network, tours, priced, listing_of(routes), skipped, stops, answer, schedule)
    if rules and priced and is_checking():
        last = np.empty_like(answer)
        rules.check(priced.ledger, network, [*routes_listed(last[: write_routes(tours, last)]), *others])
    return routes_listed(answer[:length])


def _is_broken(network: Network, routes: Sequence[Route]) -> bool:
    return any(excesses(network, genes_for(network, routes)))


def _strictness() -> float:
    """A slight overload may save a large fixed cost, which penalties that rise step by step would not overtake."""
    return 10 ** random.uniform(0, 7) if random.random() < 0.5 else 1.0


def _first_penalties(network: Network, stops: Genes, near: Genes, dear: float, leg: float) -> tuple[float, ...]:
    """`dear` is for passing a limit by what a typical stop takes of it."""
    volumes, times = network.orders["volume"][stops], network.time[stops, near]
    units = network.demand[stops], times, volumes, network.distance[stops, near]
    load, time, volume, distance = (dear / (amounts.mean() or 1.0) for amounts in units)
    barred = 1e3 * dear * (1 + network.kinds["fixed_cost"].max() / leg)
    return 3 * load, time, time, 3 * volume, distance, time, barred
