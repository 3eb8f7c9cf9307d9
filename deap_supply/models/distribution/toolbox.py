"""The distribution toolboxes. Copy one and make it yours."""

from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base, tools

from deap_supply.evolution import (
    Individual,
    Settings,
    best_distinct,
    bounds,
    cross_groups,
    new_toolbox,
    repair,
    roulette,
)
from deap_supply.models.distribution import genome, matrices, operators
from deap_supply.models.distribution.problem import Problem


def constraints(problem: Problem) -> list[Callable[..., Any]]:
    """None are needed: `tuned` decodes only feasible plans, and `paper` and `basic` have a penalty in `evaluate`."""
    return []


def paper(problem: Problem, gamma: float = 0.5, penalty: float = 50.0) -> base.Toolbox:
    """The published GA: the parents' groups, by inbound and outbound cost, choose each matrix's crossover."""
    size, crossover = len(problem.network.lanes), matrices.MatrixCrossover(problem, gamma)
    toolbox = new_toolbox(Individual, partial(matrices.random_weights, size))
    toolbox.register("decode", matrices.decode, problem)
    toolbox.register("encode", matrices.encode, problem)
    toolbox.register("evaluate", matrices.penalised_cost, problem, penalty * matrices.typical_cost(problem))
    toolbox.register("select", roulette)
    toolbox.register("observe", crossover.observe)
    toolbox.register("reset", crossover.reset)
    toolbox.register("mate", crossover.mate)
    toolbox.register("mutate", tools.mutGaussian, mu=0.0, sigma=0.3, indpb=min(1.0, 3 / size))
    toolbox.decorate("mate", bounds(0.0, 1.0))
    toolbox.decorate("mutate", bounds(0.0, 1.0))
    toolbox.register("survive", tools.selBest)
    toolbox.settings = Settings(population=50, crossover_rate=0.8, mutation_rate=0.3, generations=200)
    return toolbox


def basic(problem: Problem, gamma: float = 0.5, penalty: float = 50.0) -> base.Toolbox:
    """The paper's baseline: the same without the groups, so that each crossover is drawn at random."""
    toolbox = paper(problem, gamma, penalty)
    toolbox.unregister("observe")
    return toolbox


def tuned(problem: Problem) -> base.Toolbox:
    """A memetic algorithm on the lanes' quantities: evolution mixes whole sites, and local search pivots."""
    site = genome.groups_of_genes(problem.network)
    toolbox = new_toolbox(Individual, partial(operators.random_flows, problem))
    toolbox.register("decode", genome.decode, problem)
    toolbox.register("encode", genome.encode, problem)
    toolbox.register("evaluate", genome.total_cost, problem)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", cross_groups, groups=site)
    toolbox.register("mutate", operators.reroute, problem, site)
    toolbox.decorate("mate", repair(partial(operators.settle, problem)))
    toolbox.decorate("mutate", repair(partial(operators.settle, problem)))
    toolbox.register("improve", operators.improver(problem))
    toolbox.register("survive", best_distinct, by=partial(operators.sites_in_use, site), alike=2)
    toolbox.settings = Settings(population=12, crossover_rate=0.4, mutation_rate=0.9, stall=40)
    return toolbox
