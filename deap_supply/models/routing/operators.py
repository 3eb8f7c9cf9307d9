"""What the toolboxes register. The operators on routes take any sequence of genes, so they work on part of a genome."""

import random
from collections.abc import MutableSequence, Sequence
from typing import Any, TypeVar

from deap_supply.evolution.operators.variation import overwrite
from deap_supply.models.routing import genome, measures
from deap_supply.models.routing.genome import Genes, Route, Tour
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.plan import Plan, RouteColumns, Visits
from deap_supply.models.routing.problem import Problem
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.search import reoptimise
from deap_supply.models.routing.search.ruled.pricing import RouteRules, route_rules

Order = TypeVar("Order", bound=MutableSequence[Any])


def decode(problem: Problem, individual: Tour) -> Plan:
    return Plan.assemble(visits=genome.visits_for(problem.roads, routes_of(problem.network, individual), Visits))


def encode(problem: Problem, plan: Plan) -> Tour:
    return Tour(genes_of_visits(problem.network, problem.roads, plan.visits))


def genes_of_visits(network: Network, roads: Roads, visits: RouteColumns) -> Genes:
    """Visits that miss or repeat a stop, or use too many vehicles, are mended."""
    routes = genome.drivable(network, genome.routes_in(roads, visits))
    return genome.genes_for(network, reoptimise.mended(network, routes))


def total_cost(problem: Problem, individual: Tour) -> tuple[float]:
    return (genome.measure(problem.network[:], genome.order_of(problem.network, individual))[genome.COST],)


def excess(problem: Problem, limit: int, individual: Tour) -> float:
    return measures.excess(problem.network, genome.order_of(problem.network, individual), limit)


def routes_of(network: Network, genes: Sequence[float]) -> list[Route]:
    return genome.routes_of(network, genome.order_of(network, genes))


def rules_of(problem: Problem) -> RouteRules | None:
    """The problem's rules, for the operators below to price."""
    return route_rules(problem.rulebook, problem.roads, problem.network)


def cheapest_insertion(network: Network, rules: RouteRules | None = None) -> Genes:
    """Routes built by putting each stop, in a random order, where it costs least."""
    return genome.genes_for(network, reoptimise.constructed(network, rules))


def exchange_routes(network: Network, one: Order, other: Order, rules: RouteRules | None = None) -> tuple[Order, Order]:
    """Each child takes the other parent's routes around one stop, in place of as many of its own there."""
    stop = random.randrange(len(network.neighbours))
    first, second = (reoptimise.by_nearness(network, routes_of(network, parent), stop) for parent in (one, other))
    count = random.randint(1, max(1, min(len(first), len(second)) // 2))
    for child, given, own in ((one, second, first), (other, first, second)):
        routes = genome.drivable(network, given[:count] + own[count:])
        _write(network, child, reoptimise.completed(network, routes, rules))
    return one, other


def shake(network: Network, genes: Order, rules: RouteRules | None = None) -> tuple[Order]:
    """One careless step of the local search."""
    _write(network, genes, reoptimise.shaken(network, routes_of(network, genes), rules))
    return (genes,)


def improve(
    network: Network, genes: Order, effort: float = 1.0, rules: RouteRules | None = None, by_clock: bool = False
) -> tuple[Order]:
    """Local search. `effort` scales its number of steps. For `by_clock`, see `annealed_by_clock`."""
    routes = routes_of(network, genes)
    found = reoptimise.annealed_by_clock(network, routes, rules) if by_clock else None
    _write(network, genes, reoptimise.annealed(network, routes, effort, rules) if found is None else found)
    return (genes,)


def _write(network: Network, genes: MutableSequence[Any], routes: Sequence[Route]) -> None:
    overwrite(genes, slice(None), genome.genes_for(network, routes).tolist())
