"""The planning toolboxes. Copy one and make it yours."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from deap import base, tools

from deap_supply.evolution import Settings, best_distinct, cross_groups, new_toolbox, repair, roulette
from deap_supply.models.planning import genome, operators, published, ruled
from deap_supply.models.planning.genome import Quantities
from deap_supply.models.planning.problem import Problem


def constraints(problem: Problem) -> list[Callable[..., Any]]:
    """None are needed: `tuned` decodes only feasible plans, and `paper` and `basic` rank as published."""
    return []


def basic(problem: Problem, penalty: float = 1.0, gene_rate: float = 0.01) -> base.Toolbox:
    """The paper's baseline, HGA: blending, mutation by redrawing, and the constraints as a penalty."""
    high = genome.highest(problem)
    toolbox = new_toolbox(Quantities, partial(genome.random_quantities, high))
    toolbox.register("decode", published.decode, problem)
    toolbox.register("encode", published.encode, problem)
    toolbox.register("evaluate", published.penalised_satisfaction, problem, penalty)
    toolbox.register("select", roulette)
    toolbox.register("mate", tools.cxBlend, alpha=0.0)
    toolbox.register("mutate", published.redraw, high, indpb=gene_rate)
    toolbox.register("survive", tools.selBest)
    toolbox.settings = Settings(population=50, crossover_rate=0.8, mutation_rate=0.3, generations=100)
    return toolbox


def paper(problem: Problem, swarm_steps: int = 100, redraws: int = 5, gene_rate: float = 0.01) -> base.Toolbox:
    """The paper's PGA: no penalty, but a swarm's start, and children that violate less than that start did."""
    toolbox, guard = basic(problem, penalty=0.0), published.Guard(problem, redraws)
    toolbox.register("population", guard.population, toolbox, steps=swarm_steps)
    for name in ("observe", "reset", "remember", "recall"):
        toolbox.register(name, getattr(guard, name))
    toolbox.register("mate", guard.redrawn, tools.cxBlend, alpha=0.0)
    toolbox.register("mutate", guard.redrawn, guard.donate, indpb=gene_rate)
    return toolbox


def tuned(problem: Problem, effort: float = 1.0) -> base.Toolbox:
    """A memetic algorithm on feasible flows: evolution mixes items and production runs, and local search moves flow."""
    planner = operators.Planner(problem)
    toolbox = new_toolbox(Quantities, partial(operators.random_flows, planner))
    toolbox.register("decode", operators.decode, planner)
    toolbox.register("encode", operators.encode, planner)
    toolbox.register("goal_values", operators.goal_values, planner)
    toolbox.register("evaluate", operators.satisfaction, planner)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", cross_groups, groups=operators.item_of_genes(planner))
    toolbox.decorate("mate", repair(partial(operators.mend, planner)))
    toolbox.register("mutate", operators.reroute, planner)
    toolbox.register("improve", ruled.improver(planner), effort=effort)
    toolbox.register("survive", best_distinct)
    toolbox.settings = Settings(population=8, crossover_rate=0.5, mutation_rate=0.7, stall=10, least_gain=1e-5)
    if problem.rulebook and not problem.new_objectives:  # each call of `improve` is then a long search by itself
        toolbox.settings = replace(toolbox.settings, population=2, crossover_rate=1.0, mutation_rate=0.3)
    return toolbox
