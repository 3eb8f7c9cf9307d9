"""The operators that lot sizing needs beyond DEAP's own."""

import random
from collections.abc import Callable
from functools import partial
from math import exp

import numpy as np

from deap_supply.evolution import Individual, genes_of
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.lot_sizing.audit import TRUCK_CAPACITY
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.genome import decode
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.models.lot_sizing.search import local_search, ruled
from deap_supply.models.lot_sizing.search.costs import BATCH_SIZE, FIRST_QUANTITY, SHIPMENTS
from deap_supply.rules.affine import unit_costs
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import PlanRows, Rows
from deap_supply.rules.search.annealing import Annealer
from deap_supply.rules.tree import Datum, capacity_rule
from deap_supply.tables import Floats

_HOLDS = (
    [local_search.HOLD_NOTHING] * 2
    + [local_search.HOLD_VENDORS] * 2
    + [local_search.HOLD_LOAD, local_search.HOLD_UNITS]
)
_MOVES_A_VENDOR = 100
_BLIND_SHARE = 0.3  # of the annealings start from the best plan that knows nothing of the other rules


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
    _search(problem.coefficients, genes_of(individual))
    return (individual,)


def improver(problem: Problem) -> Callable[[Individual], tuple[Individual]]:
    """The local search that suits the problem: `improve`, or one that prices its rules too."""
    return RuledSearch(problem, problem.rulebook) if problem.rulebook else partial(improve, problem)


class RuledSearch:
    """Rules that are costs for each part join the model's own. Any others are met by simulated annealing."""

    def __init__(self, problem: Problem, rulebook: Rulebook) -> None:
        data, vendors = problem.coefficients, Rows({"vendor": np.arange(len(problem.vendors))}, {})
        costs, others = unit_costs(rulebook.rules, "total_cost", "deliveries", "quantity", vendors)
        self.problem, self.data = problem, data._replace(per_delivered=data.per_delivered + costs)
        weight = Datum("weight", ("vendor",), data.weight)
        truck = capacity_rule(TRUCK_CAPACITY, "deliveries", "quantity", weight, data.capacity)
        self.annealer = (
            Annealer([*others, truck], rulebook.scope, {"deliveries": vendors.size}, "total_cost") if others else None
        )

    def __call__(self, individual: Individual) -> tuple[Individual]:
        genes = genes_of(individual)
        local_search.fit_truck(self.data, genes)
        if self.annealer is None or random.random() < _BLIND_SHARE:
            _search(self.data, genes)
        if self.annealer:
            moves, heat = _MOVES_A_VENDOR * (len(self.data.weight) + 5), 10 ** random.uniform(-2.0, 0.5)
            self.annealer.improve(genes, partial(ruled.walk, self.data[:]), moves, heat, self._rule_rows)
        return (individual,)

    def _rule_rows(self, genes: Floats) -> PlanRows:
        return self.problem.rule_rows(decode(self.problem, Individual(genes)))


def _search(data: Coefficients, genes: Floats) -> None:
    hold_batch = random.random() < 0.5
    local_search.local_search(data, genes, random.choice(_HOLDS), hold_batch, kernel_seed())


def _step_share() -> float:
    return float(10 ** random.uniform(-3.0, 0.0))


def _stepped(gene: float) -> float:
    size = max(1, round(abs(gene) * _step_share()))
    return max(1.0, gene + random.choice((-size, size)))
