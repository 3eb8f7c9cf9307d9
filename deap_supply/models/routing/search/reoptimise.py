"""What the operators ask of the search: to build, complete, shake or improve a list of routes."""

import random
from collections.abc import Sequence
from math import inf

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time, pace
from deap_supply.models.routing.genome import Route, absent_stops
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.annealing import NO_STOPS, Annealing, Region, is_broken, whole
from deap_supply.models.routing.search.ruled.pricing import RouteRules

_REGION = 200  # stops
_MOST_REGIONS = 10  # in one call
_STEPS_A_STOP = 60  # with up to 100 stops; it grows by the root of their number
_HOTTEST, _COOLEST_START = 1.5, 0.3  # first temperatures, in typical costs of a leg
_LONG_HOTTEST = 2.5  # the first temperature of the long annealing
_LONG_FROM, _LONG_UNTIL = 0.05, 0.8  # shares of the time limit
_LONG_ABOVE, _LONG_MOST_SERVED = 150, 500  # stops
_STRETCH, _STRETCHES = 1024, 10  # the steps between two looks at the clock, and the looks in one call
_FROM_NOTHING = 1e6  # on the penalties of a first plan, which should rather pay for a vehicle than be a second late


def constructed(network: Network, rules: RouteRules | None = None) -> list[Route]:
    """First routes, with too many optional stops, since annealing drops a route more easily than it starts one."""
    eagerness = 10 ** random.uniform(1, 2) if network.can_skip else 1.0
    return Annealing(network, whole(network, []), rules, inf, _FROM_NOTHING).run(0, eagerness=eagerness)


def completed(network: Network, routes: Sequence[Route], rules: RouteRules | None = None) -> list[Route]:
    """The routes, with the stops that they lack put in where each costs least, or skipped if that costs less."""
    return Annealing(network, whole(network, routes), rules, inf).run(0)


def mended(network: Network, routes: Sequence[Route], rules: RouteRules | None = None) -> list[Route]:
    """The routes, completed only if they lack a stop that must be served."""
    is_whole = np.isfinite(network.orders["skip_cost"][absent_stops(network, routes)]).all()
    return list(routes) if is_whole else completed(network, routes, rules)


def shaken(network: Network, routes: Sequence[Route], rules: RouteRules | None = None) -> list[Route]:
    """The routes after one step of the search, taken carelessly and whatever it costs."""
    return Annealing(network, whole(network, routes), rules, inf).run(1, blink=random.random() ** 2)


def annealed(network: Network, routes: Sequence[Route], effort: float, rules: RouteRules | None = None) -> list[Route]:
    """Routes that are no worse. A large plan is cut into regions of neighbouring routes, each annealed by itself."""
    network = rules.limited(network) if rules else network
    routes = mended(network, routes, rules) if network.can_skip else routes
    if rules and rules.has_trade_off:
        rules = rules.weighted(network, routes)
        effort *= random.random() ** 3  # a front needs many children, and some that no weighted sum would keep
    regions = _regions(network, routes) or [[]]
    if len(regions) > 1:  # there may not be time for all
        regions.sort(key=lambda region: not is_broken(network, region))
    steps_a_stop = effort * _STEPS_A_STOP * np.clip(len(network.neighbours) / 100, 1, 10) ** 0.5
    for index, own in enumerate(regions[:_MOST_REGIONS]):
        if index and is_out_of_time():
            break
        others = [route for each in regions if each is not own for route in each]
        stops = np.array([stop for route in own for stop in route.stops], dtype=np.int64)
        skipped = absent_stops(network, own + others) if network.can_skip else NO_STOPS
        if len(skipped):
            stops = np.append(stops, random.sample(skipped.tolist(), min(len(skipped), 10 + len(stops) // 2)))
        # Very long routes make a region large and each step slow, so it gets fewer.
        steps = int(steps_a_stop * min(len(stops), 2 * _REGION**2 / max(len(stops), 1)))
        temperature = _HOTTEST * (_COOLEST_START / _HOTTEST) ** random.random()
        regions[index] = Annealing(network, Region(own, others, stops, skipped), rules, temperature).run(steps)
    return [route for region in regions for route in region]


def annealed_by_clock(network: Network, routes: Sequence[Route], rules: RouteRules | None) -> list[Route] | None:
    """The best routes of one long annealing, which starts from `routes` and goes on from call to call.

    It beats many short ones where those are too slow for many generations. The answer is None elsewhere, and
    outside its share of the time.
    """
    clock = pace()
    if not (clock and _LONG_FROM <= clock.share < _LONG_UNTIL):
        return None
    if len(network.neighbours) <= _LONG_ABOVE or (rules and rules.has_trade_off):
        return None
    key = id(network), rules
    if key not in clock.work:
        if sum(len(route.stops) for route in routes) > _LONG_MOST_SERVED:
            return None
        routes = mended(network, routes, rules)
        region = whole(network, routes)._replace(skipped=absent_stops(network, routes))
        # The network is held too, so that no other can take its id.
        clock.work[key] = Annealing(network, region, rules, _LONG_HOTTEST), network
    annealing, _ = clock.work[key]
    for _ in range(_STRETCHES):
        share = min((clock.share - _LONG_FROM) / (_LONG_UNTIL - _LONG_FROM), 1.0)
        best: list[Route] = annealing.run(_STRETCH, begin=share, end=share)
        if share == 1.0:
            break
    return best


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
