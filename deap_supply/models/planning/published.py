"""The operators of the paper's two algorithms. Their genes are the quantities as they stand, feasible or not."""

import random
from collections.abc import Callable, Sequence
from functools import partial
from math import inf

import numpy as np
from deap import base

from deap_supply.evolution import Score, genes_of
from deap_supply.evolution.individuals import clone
from deap_supply.evolution.operators.swarm import particle_swarm
from deap_supply.models.planning import genome
from deap_supply.models.planning.genome import Quantities
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem
from deap_supply.tables import Floats


def decode(problem: Problem, individual: Quantities) -> Plan:
    return genome.plan_of(problem, genome.flows_of(problem, genes_of(individual))[0])


def encode(problem: Problem, plan: Plan) -> Quantities:
    return Quantities(genome.genes_for(problem, plan))


def violation(problem: Problem, individual: Quantities) -> float:
    """Σ max(0, g) + Σ |h| over all constraints."""
    return genome.flows_of(problem, genes_of(individual))[1]


def penalised_satisfaction(problem: Problem, penalty: float, individual: Quantities) -> Score:
    """Less `penalty` times the violation as a share of all demand."""
    flows, broken = genome.flows_of(problem, genes_of(individual))
    value = problem.levels.aggregate(genome.goal_values(problem, flows))
    score = Score((value - penalty * broken / float(problem.data.demand.sum() or 1.0),))
    score.tolerated = broken
    return score


def redraw(high: Floats, individual: Quantities, indpb: float) -> tuple[Quantities]:
    for gene in _some_genes(individual, indpb):
        individual[gene] = random.uniform(0.0, high[gene])
    return (individual,)


class Guard:
    """Keeps children's violation below the first population's mean, by drawing again up to `redraws` times."""

    def __init__(self, problem: Problem, redraws: int) -> None:
        self.problem, self.redraws = problem, redraws
        self.reset()

    def reset(self) -> None:
        self.limit, self.least = inf, inf
        self.donor: Quantities | None = None  # the least violating individual so far

    def remember(self) -> tuple[float, float, Quantities | None]:
        return self.limit, self.least, self.donor

    def recall(self, state: tuple[float, float, Quantities | None]) -> None:
        self.limit, self.least, self.donor = state

    def observe(self, population: Sequence[Quantities]) -> None:
        violations = [violation(self.problem, individual) for individual in population]
        if self.donor is None:
            self.limit = float(np.mean(violations))
        if min(violations) < self.least:
            self.least, self.donor = min(violations), clone(population[int(np.argmin(violations))])

    def population(self, toolbox: base.Toolbox, n: int, steps: int) -> list[Quantities]:
        """Random individuals, after a particle swarm has minimised their violation."""
        high, measure = genome.highest(self.problem), partial(violation, self.problem)
        population = particle_swarm([toolbox.individual() for _ in range(n)], measure, 0.0, high, steps)
        self.reset()
        if population:
            self.observe(population)
        return population

    def donate(self, individual: Quantities, indpb: float) -> tuple[Quantities]:
        """Some genes take the values that they have in the least violating individual."""
        for gene in _some_genes(individual, indpb):
            individual[gene] = (self.donor or individual)[gene]
        return (individual,)

    def redrawn(
        self, operator: Callable[..., Sequence[Quantities]], *parents: Quantities, **settings: float
    ) -> Sequence[Quantities]:
        """Each parent becomes its first child within the limit, or else its least violating one."""
        originals, least = [clone(parent) for parent in parents], [inf] * len(parents)
        for _ in range(self.redraws):
            for index, child in enumerate(operator(*map(clone, originals), **settings)):
                if least[index] >= self.limit and (broken := violation(self.problem, child)) < least[index]:
                    parents[index][:], least[index] = child, broken
            if max(least) < self.limit:
                break
        return parents


def _some_genes(individual: Quantities, share: float) -> list[int]:
    return random.sample(range(len(individual)), min(len(individual), max(1, round(share * len(individual)))))
