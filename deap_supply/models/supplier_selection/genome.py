"""The genome [Y, X, n]: where its parts lie, and the way to a plan and back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution import FitnessMax, Individual, genes_of
from deap_supply.models.supplier_selection.plan import Allocations, Plan
from deap_supply.models.supplier_selection.problem import Problem
from deap_supply.models.supplier_selection.search import costs


class Sourcing(Individual):
    """An individual whose benefit is maximised."""

    fitness_type = FitnessMax


class Segments(NamedTuple):
    """Y has a gene for each of `problem.suppliers`; X and n have one for each of `problem.market.offers`."""

    selected: slice
    shares: slice
    shipments: slice


def segments(problem: Problem) -> Segments:
    first, size = len(problem.suppliers), len(problem.offers)
    return Segments(slice(0, first), slice(first, first + size), slice(first + size, first + 2 * size))


def supplier_of_genes(problem: Problem) -> NDArray[np.int64]:
    """The supplier that each gene belongs to."""
    by_offer = problem.market.offers["supplier"]
    return np.concatenate([np.arange(len(problem.suppliers)), by_offer, by_offer])


def decode(problem: Problem, individual: Individual) -> Plan:
    """The plan that an individual stands for."""
    genes, (_, shares, shipments) = genes_of(individual).copy(), segments(problem)
    costs.make_plain(problem.market, genes)
    used = np.flatnonzero(genes[shares])
    used = used[np.argsort(problem.market.offers["row"][used])]
    rows = problem.market.offers["row"][used].tolist()
    allocations = Allocations(
        supplier=[problem.offers.supplier[row] for row in rows],
        item=[problem.offers.item[row] for row in rows],
        share=genes[shares][used],
        shipments=genes[shipments][used],
    )
    return Plan.assemble(allocations=allocations)


def encode(problem: Problem, plan: Plan) -> Sourcing:
    """The individual that stands for a plan, less any share that is not on offer."""
    rows, offers = problem.check(plan).plan.allocations, problem.market.offers
    shares, shipments = np.zeros(len(offers)), np.ones(len(offers))
    for supplier, item, share, count in zip(rows.supplier, rows.item, rows.share, rows.shipments, strict=True):
        if (row := problem.offer_row.get((supplier, item))) is not None and share > 0:
            shares[row], shipments[row] = share, count
    shares, shipments = shares[offers["row"]], shipments[offers["row"]]
    return Sourcing(np.concatenate([np.bincount(offers["supplier"], shares) > 0, shares, shipments]))


def total_benefit(problem: Problem, individual: Individual) -> tuple[float]:
    """The yearly benefit of the buyer and the suppliers together."""
    return (costs.genome_benefit(problem.market[:], genes_of(individual)),)


def items_unserved(problem: Problem, individual: Individual) -> float:
    return costs.genome_excesses(problem.market[:], genes_of(individual))[0]


def overload(problem: Problem, individual: Individual) -> float:
    return costs.genome_excesses(problem.market[:], genes_of(individual))[1]


def orders_short(problem: Problem, individual: Individual) -> float:
    return costs.genome_excesses(problem.market[:], genes_of(individual))[2]


def selection_of(problem: Problem, individual: Individual) -> bytes:
    """Equal for individuals with the same suppliers."""
    return (genes_of(individual)[: len(problem.suppliers)] >= 0.5).tobytes()
