"""The genome: a permutation of the stops and the vehicles.

The genes 0 to n − 1 are the stops, and each higher one is a vehicle, which drives to the stops that follow it. The
genome is a ring, so stops before the first vehicle belong to the last. Any permutation is thus a plan that visits each
stop once and keeps to the counts, and any permutation operator works on it. Where stops may be skipped,
one more gene comes last, and the stops that follow it are left out.
"""

import random
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deap_supply.errors import InputError
from deap_supply.evolution import Individual
from deap_supply.evolution.kernels import lean_kernel
from deap_supply.models.routing.measures import COST as COST
from deap_supply.models.routing.measures import LATENESS as LATENESS
from deap_supply.models.routing.measures import LIMITS as LIMITS
from deap_supply.models.routing.measures import OVERLOAD as OVERLOAD
from deap_supply.models.routing.measures import OVERTIME as OVERTIME
from deap_supply.models.routing.measures import Genes as Genes
from deap_supply.models.routing.measures import measure as measure
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.plan import RouteColumns
from deap_supply.models.routing.roads import Roads

AnyVisits = TypeVar("AnyVisits", bound=RouteColumns)


class Tour(Individual):
    """A genome of whole numbers."""

    gene_type = "q"


class Route(NamedTuple):
    """A type of vehicle, by its row, and the numbers of its stops."""

    kind: int
    stops: list[int]


def size_of(network: Network) -> int:
    return len(network.neighbours) + len(network.fleet) + network.can_skip


def random_order(network: Network) -> list[int]:
    size = size_of(network)
    return random.sample(range(size), size)


def order_of(network: Network, genes: ArrayLike) -> Genes:
    """The genes as whole numbers, checked: the kernels would run wild on any that are no permutation."""
    order, size = np.asarray(genes).astype(np.int64), size_of(network)
    if not _is_permutation(order, np.zeros(size, dtype=bool)):
        raise InputError(
            f"the genes of the routes must be a permutation of 0 to {size - 1}; "
            "use operators that keep one, such as cxOrdered, cxPartialyMatched and mutShuffleIndexes"
        )
    return order


@lean_kernel
def _is_permutation(order: Genes, seen: NDArray[np.bool_]) -> bool:
    for gene in order:
        if not 0 <= gene < len(seen) or seen[gene]:
            return False
        seen[gene] = True
    return len(order) == len(seen)


def routes_of(network: Network, genes: Genes) -> list[Route]:
    """The routes that have stops."""
    stops, order = len(network.neighbours), genes.tolist()
    starts = np.flatnonzero(genes >= stops).tolist()
    order += order[: starts[0]]
    return [
        Route(int(network.fleet[order[start] - stops]), order[start + 1 : end])
        for start, end in pairwise([*starts, len(order)])
        if end > start + 1 and order[start] < stops + len(network.fleet)
    ]


def listing_of(routes: Sequence[Route]) -> Genes:
    """The form in which the search takes and gives routes: −1 − type starts each one, and its stops follow."""
    return np.array([gene for kind, stops in routes for gene in (-1 - kind, *stops)], dtype=np.int64)


def routes_listed(listing: Genes) -> list[Route]:
    genes, starts = listing.tolist(), np.flatnonzero(listing < 0).tolist()
    return [Route(-1 - genes[start], genes[start + 1 : end]) for start, end in pairwise([*starts, len(genes)])]


def absent_stops(network: Network, routes: Sequence[Route]) -> Genes:
    is_absent = np.ones(len(network.neighbours), dtype=bool)
    is_absent[[stop for route in routes for stop in route.stops]] = False
    return np.flatnonzero(is_absent)


def genes_for(network: Network, routes: Sequence[Route]) -> Genes:
    """The genome of routes that repeat no stop and keep to the counts. Unused vehicles come last."""
    stops, is_free = len(network.neighbours), np.ones(len(network.fleet), dtype=bool)
    next_vehicle, order = np.searchsorted(network.fleet, range(len(network.kinds))).tolist(), []
    for kind, visited in routes:
        order += [stops + next_vehicle[kind], *visited]
        is_free[next_vehicle[kind]] = False
        next_vehicle[kind] += 1
    if network.can_skip:
        absent = absent_stops(network, routes)
        order += [stops + len(network.fleet), *absent[np.isfinite(network.orders["skip_cost"][absent])].tolist()]
    return np.append(order, stops + np.flatnonzero(is_free)).astype(np.int64)


def free_vehicles(network: Network, routes: Sequence[Route]) -> Genes:
    """How many of each type the routes leave."""
    kinds = len(network.kinds)
    return np.bincount(network.fleet, minlength=kinds) - np.bincount([kind for kind, _ in routes], minlength=kinds)


def drivable(network: Network, routes: Sequence[Route]) -> list[Route]:
    """The routes without repeated visits. One whose type has run out gets another, or is dropped."""
    free, seen, kept = free_vehicles(network, []).tolist(), set[int](), []
    for kind, stops in routes:
        new = [stop for stop in dict.fromkeys(stops) if stop not in seen]
        if new and any(free):
            kind = kind if free[kind] else random.choices(range(len(free)), free)[0]
            free[kind] -= 1
            seen.update(new)
            kept.append(Route(kind, new))
    return kept


def visits_for(roads: Roads, routes: Sequence[Route], table: type[AnyVisits]) -> AnyVisits:
    columns: dict[str, Any] = {
        "route": [number for number, route in enumerate(routes, 1) for _ in route.stops],
        "vehicle": [name for kind, stops in routes for name in [roads.vehicles.vehicle[kind]] * len(stops)],
        table.place_column: [roads.names[stop] for route in routes for stop in route.stops],
    }
    return table(**columns)


def routes_in(roads: Roads, visits: RouteColumns) -> list[Route]:
    depots = {*roads.depots, roads.parameters.depot}
    return [
        Route(roads.vehicles.row_of[vehicle], [roads.number_of[stop] for stop in stops if stop not in depots])
        for _, vehicle, stops in visits.routes()
    ]
