"""The operators that lot sizing needs beyond DEAP's own."""

import random
from math import exp

import numpy as np

from deap_supply.evolution import Individual, genes_of
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.lot_sizing import search
from deap_supply.models.lot_sizing.costs import FIRST_QUANTITY, SHIPMENTS
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.tables import Floats


def uniform_genes(low: list[int], high: list[int]) -> list[int]:
    """Each gene drawn evenly from its range."""
    return [random.randint(least, most) for least, most in zip(low, high, strict=True)]


def scattered_genes(problem: Problem, centre: Floats) -> Floats:
    """Genes drawn by factors around `centre`, and fitted to the truck."""
    genes = centre * np.exp([random.gauss(0.0, 0.5) for _ in centre])
    genes[SHIPMENTS] *= exp(random.gauss(0.0, 0.8))
    search.fit_truck(problem.coefficients, genes)
    return genes


def fit_truck(problem: Problem, individual: Individual) -> None:
    """Make the genes whole, and shrink the deliveries until they fit."""
    search.fit_truck(problem.coefficients, genes_of(individual))


def creep(individual: Individual, resplit_rate: float) -> tuple[Individual]:
    """Step a few genes, by one unit or by a factor. Steps have no fixed range, so any plan can be reached.

    At `resplit_rate` it changes the shipments instead, half of those times keeping the vendors' lots as they are.
    """
    if random.random() < resplit_rate:
        before = max(1.0, individual[SHIPMENTS])
        individual[SHIPMENTS] = _stepped(before)
        if random.random() < 0.5:
            genes_of(individual)[FIRST_QUANTITY:] *= before / individual[SHIPMENTS]
    else:
        for gene in random.sample(range(len(individual)), min(len(individual), random.choice((1, 1, 2, 3)))):
            individual[gene] = _stepped(individual[gene])
    return (individual,)


def improve(problem: Problem, individual: Individual) -> tuple[Individual]:
    """Local search on the batch size and the deliveries, for the individual's number of shipments.

    Half the time it holds some decisions as they are. That lets evolution explore around a decision, and lets the
    rest improve when a user's constraint or cost keeps one away from the model's best value.
    """
    held_share = random.random() if random.random() < 0.5 else 0.0
    hold_batch = random.random() < 0.5
    search.local_search(problem.coefficients, genes_of(individual), hold_batch, held_share, kernel_seed())
    return (individual,)


def _stepped(gene: float) -> float:
    size = max(1, round(abs(gene) * 10 ** random.uniform(-3.0, 0.0)))
    return max(1.0, gene + random.choice((-size, size)))
