"""The operators of `tuned`. They change what is wanted on the lanes, and leave it to `settle` to make that a plan."""

import random
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution import Individual, genes_of
from deap_supply.models.distribution.genome import groups_of_genes, settled
from deap_supply.models.distribution.problem import Problem
from deap_supply.models.distribution.search import flows, local_search
from deap_supply.models.distribution.search.ruled.pricing import Pricing
from deap_supply.models.distribution.search.ruled.search import improve_under_rules
from deap_supply.tables import Floats


def random_flows(problem: Problem) -> Floats:
    """Sites drawn at random until they could hold the demand, with each consumer at the cheapest of them."""
    network, sites = problem.network, problem.distributors if len(problem.distributors) else problem.manufacturers
    order = np.array(random.sample(range(len(sites)), len(sites)))
    needed = np.searchsorted(np.cumsum(np.minimum(sites.capacity[order], 1e300)), network.demand.sum())
    chosen = np.isin(groups_of_genes(network), order[: int(needed * 1.1) + random.randint(1, 3)])
    arcs = network.arcs[network.lanes]
    # The larger a gene, the sooner its lane is tried; all are large enough for a consumer's whole demand.
    priority = network.demand[arcs["head"]] * (2.0 - np.arange(len(arcs)) / len(arcs))
    return settled(problem, np.where(chosen, priority, 0.0))


def settle(problem: Problem, individual: Individual) -> None:
    """Rewrite the genes as the feasible quantities that they stand for."""
    flows.settle(problem.network[:], genes_of(individual), genes_of(individual))


def reroute(problem: Problem, site: NDArray[np.int64], individual: Individual) -> tuple[Individual]:
    """Take one step: close a site, or move some or all of a lane's load to another lane with the same end."""
    network, genes = problem.network, genes_of(individual)
    used = np.flatnonzero(genes > 0)
    if not len(used):
        return (individual,)
    gene = int(random.choice(used.tolist()))
    if random.random() < 0.2:
        genes[site == site[gene]] = 0.0
        return (individual,)
    arc = network.lanes[gene]
    head = network.arcs["head"][arc]
    start, end = network.into[head : head + 2] + gene - arc
    moved = genes[gene] if random.random() < 0.6 else min(genes[gene], round(genes[gene] * random.random()))
    genes[gene] -= moved
    genes[start + int((end - start) * random.random() ** 2)] += moved
    return (individual,)


def improve(problem: Problem, individual: Individual) -> tuple[Individual]:
    """Local search by pivots, and by opening, closing and exchanging sites and inbound lanes."""
    network, genes = problem.network, genes_of(individual)
    before = flows.settle(network[:], genes, genes)
    trial = local_search.local_search(network, genes, before)
    if flows.settle(network[:], trial, trial) < before:
        genes[:] = trial
    return (individual,)


def improver(problem: Problem) -> Callable[[Individual], tuple[Individual]]:
    """The local search that suits the problem: `improve`, or one that prices its rules too."""
    if not problem.rulebook:
        return partial(improve, problem)
    return partial(_improve_ruled, Pricing(problem.network, problem.rulebook))


def _improve_ruled(pricing: Pricing, individual: Individual) -> tuple[Individual]:
    improve_under_rules(pricing, genes_of(individual))
    return (individual,)


def sites_in_use(site: NDArray[np.int64], individual: Individual) -> bytes:
    """Equal for individuals with the same sites."""
    return np.unique(site[genes_of(individual) > 0]).tobytes()
