"""The lot-sizing toolboxes. Copy one and make it yours."""

from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base, tools

from deap_supply.evolution import Individual, Settings, best_distinct, constraint, new_toolbox, repair, roulette
from deap_supply.models.lot_sizing.audit import TRUCK_CAPACITY
from deap_supply.models.lot_sizing.genome import decode, encode, overload, paper_ranges, textbook_genes, total_cost
from deap_supply.models.lot_sizing.operators import creep, fit_truck, improver, scattered_genes, uniform_genes
from deap_supply.models.lot_sizing.problem import Problem


def constraints(problem: Problem) -> list[Callable[..., Any]]:
    """The model's constraints, as decorators. Put them back on after registering an `evaluate` of your own."""
    return [constraint(TRUCK_CAPACITY, partial(overload, problem))]


def paper(problem: Problem, gene_rate: float = 0.1) -> base.Toolbox:
    """The published GA: roulette selection, two-point crossover, uniform mutation."""
    low, high = paper_ranges(problem)
    toolbox = new_toolbox(Individual, partial(uniform_genes, low, high))
    toolbox.register("decode", decode, problem)
    toolbox.register("encode", encode, problem)
    toolbox.register("evaluate", total_cost, problem)
    toolbox.decorate("evaluate", *constraints(problem))
    toolbox.register("select", roulette)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutUniformInt, low=low, up=high, indpb=gene_rate)
    toolbox.settings = Settings(population=100, crossover_rate=0.8, mutation_rate=0.8, generations=200)
    return toolbox


def tuned(problem: Problem) -> base.Toolbox:
    """A memetic algorithm: evolution picks the shipments and mixes deliveries, and local search balances them."""
    toolbox = new_toolbox(Individual, partial(scattered_genes, problem, textbook_genes(problem)))
    toolbox.register("decode", decode, problem)
    toolbox.register("encode", encode, problem)
    toolbox.register("evaluate", total_cost, problem)
    toolbox.decorate("evaluate", *constraints(problem))
    toolbox.register("select", tools.selTournament, tournsize=2)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", creep)
    toolbox.decorate("mate", repair(partial(fit_truck, problem)))
    toolbox.decorate("mutate", repair(partial(fit_truck, problem)))
    toolbox.register("improve", improver(problem))
    toolbox.register("survive", best_distinct)
    toolbox.settings = Settings(population=30, crossover_rate=0.6, mutation_rate=0.8, stall=50)
    return toolbox
