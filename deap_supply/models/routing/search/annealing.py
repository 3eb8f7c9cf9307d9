"""Calling the compiled search on lists of routes."""

import random
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.routing.genome import Genes, Route, free_vehicles, genes_for, listing_of, routes_listed
from deap_supply.models.routing.measures import excesses
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.local_search import PROGRESS, Schedule, search
from deap_supply.models.routing.search.ruled.pricing import RouteRules
from deap_supply.models.routing.search.tours import new_tours, write_routes
from deap_supply.rules.search.checking import is_checking

_COOLING = 25  # the first temperature over the last
_BLINK = 0.01
NO_STOPS = np.zeros(0, np.int64)


class Region(NamedTuple):
    """The part of a plan that one search may change: some routes, and `stops` that are on them or on none."""

    routes: Sequence[Route]
    others: Sequence[Route]
    stops: Genes
    skipped: Genes


def whole(network: Network, routes: Sequence[Route]) -> Region:
    return Region(routes, [], np.arange(len(network.neighbours)), NO_STOPS)


class Annealing:
    """One search, which may be run in stretches. Its first `temperature` is in typical costs of a leg.

    `strictness` multiplies the first penalties.
    """

    def __init__(
        self, network: Network, region: Region, rules: RouteRules | None, temperature: float, strictness: float = 1.0
    ) -> None:
        network, (routes, others, stops, skipped) = rules.limited(network) if rules else network, region
        tours, is_annealing = new_tours(network, free_vehicles(network, others)), temperature < inf
        near = network.neighbours[stops, min(5, network.neighbours.shape[1] - 1)]
        leg = float(network.distance[stops, near].mean() * network.kinds["unit_cost"].mean()) or 1.0
        dear = leg * (3 if is_annealing else 300)  # without annealing to mend them, violations are a last resort
        if is_annealing and is_broken(network, routes):
            strictness = _strictness()
        tours.penalties[0] = _first_penalties(network, stops, near, dear * strictness, leg)
        if rules and rules.has_trade_off and routes and not is_annealing:
            rules = rules.weighted(network, routes)
        self._priced = rules.for_search(others, 3 * dear, _strictness() if is_annealing else 1.0) if rules else None
        self._network, self._region, self._rules, self._tours = network, region, rules, tours
        self._answer, self._progress = np.empty(2 * (len(stops) + len(skipped)), np.int64), np.zeros(1, PROGRESS)
        self._schedule = Schedule(0, temperature, temperature / _COOLING, _BLINK, 0, leg, 1.0)

    def run(self, steps: int, **schedule: float) -> list[Route]:
        """The best routes so far. The keywords set other fields of the `Schedule`."""
        network, tours, (routes, others, stops, skipped) = self._network, self._tours, self._region
        stretch = self._schedule._replace(steps=steps, seed=kernel_seed(), **schedule)
        search(network, tours, self._priced, listing_of(routes), skipped, stops, self._answer, stretch, self._progress)
        if self._rules and self._priced and is_checking():
            last = np.empty_like(self._answer)
            self._rules.check(
                self._priced.ledger, network, [*routes_listed(last[: write_routes(tours, last)]), *others]
            )
        return routes_listed(self._answer[: self._progress["length"][0]])


def is_broken(network: Network, routes: Sequence[Route]) -> bool:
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
