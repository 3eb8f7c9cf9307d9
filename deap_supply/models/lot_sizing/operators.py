"""The operators that lot sizing needs beyond DEAP's own."""

import random
from math import exp

import numpy as np

from deap_supply.evolution import Individual, genes_of
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.models.lot_sizing.search import local_search
from deap_supply.models.lot_sizing.search.costs import BATCH_SIZE, FIRST_QUANTITY, SHIPMENTS
from deap_supply.tables import Floats

_HOLDS = (
    [local_search.HOLD_NOTHING] * 2
    + [local_search.HOLD_VENDORS] * 2
    + [local_search.HOLD_LOAD, local_search.HOLD_UNITS]
)


def uniform_genes(low: list[int], high: list[int]) -> list[int]:
    """Each gene drawn evenly from its range."""
    return [random.randint(least, most) for least, most in zip(low, high, strict=True)]


def scattered_genes(problem: Problem, centre: Floats) -> Floats:
    """Genes drawn by factors around `centre`, and fitted to the truck."""
    genes = centre * np.exp([random.gauss(0.0, 0.5) for _ in centre])
    genes[SHIPMENTS] *= exp(random.gauss(0.0, 0.8))
    local_search.fit_truck(problem.coefficients, genes)
    return genes


def fit_truck(problem: Problem, individual: Individual) -> None:
    """Make the genes whole, and shrink the deliveries until they fit."""
    local_search.fit_truck(problem.coefficients, genes_of(individual))


def creep(individual: Individual) -> tuple[Individual]:
    """Take one step: in the shipments, the batch size, all the deliveries together, or a few of them.

    Steps are from one unit to a doubling, and have no fixed range, so any plan can be reached.
    """
    deliveries = genes_of(individual)[FIRST_QUANTITY:]
    choice = random.random() * (1.0 if len(deliveries) else 0.5)
    if choice < 0.3:
        before = max(1.0, individual[SHIPMENTS])
        individual[SHIPMENTS] = _stepped(before)
        if random.random() < 0.5:  # split the same lots in another way
            deliveries *= before / individual[SHIPMENTS]
    elif choice < 0.5:
        individual[BATCH_SIZE] = _stepped(individual[BATCH_SIZE])
    elif choice < 0.65:
        deliveries *= 1.0 + random.choice((-0.5, 0.5)) * _step_share()
    else:
        for vendor in random.choices(range(len(deliveries)), k=random.choice((1, 1, 2, 3))):
            deliveries[vendor] = _stepped(deliveries[vendor])
    return (individual,)


def improve(problem: Problem, individual: Individual) -> tuple[Individual]:
    """Local search on the batch size and the deliveries, for the individual's number of shipments.

    It often holds something as it is: the batch size, some vendors, the truck's load, or the parts on a trip. So the
    rest still improves when a user's constraint or cost keeps one of those away from the model's best value.
    """
    hold_batch = random.random() < 0.5
    local_search.local_search(
        problem.coefficients, genes_of(individual), random.choice(_HOLDS), hold_batch, kernel_seed()
    )
    return (individual,)


def _step_share() -> float:
    return float(10 ** random.uniform(-3.0, 0.0))


def _stepped(gene: float) -> float:
    size = max(1, round(abs(gene) * _step_share()))
    return max(1.0, gene + random.choice((-size, size)))
