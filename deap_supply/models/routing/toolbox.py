"""The routing toolboxes. Copy one and make it yours."""

from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base, tools

from deap_supply.evolution import Settings, best_distinct, constraint, new_toolbox
from deap_supply.models.routing import genome, operators
from deap_supply.models.routing.genome import Tour
from deap_supply.models.routing.measures import limits_of
from deap_supply.models.routing.problem import Problem


def constraints(problem: Problem) -> list[Callable[..., Any]]:
    """The decorators for `evaluate`. The genome itself visits each stop once and keeps to the counts."""
    limits = limits_of(problem.network)
    return [constraint(name, partial(operators.excess, problem, limit)) for name, limit in limits.items()]


def basic(problem: Problem) -> base.Toolbox:
    """What a first script would do: ordered crossover and shuffling on a permutation with route breaks."""
    network = problem.network
    toolbox = new_toolbox(Tour, partial(genome.random_order, network))
    toolbox.register("decode", operators.decode, problem)
    toolbox.register("encode", operators.encode, problem)
    toolbox.register("evaluate", operators.total_cost, problem)
    toolbox.decorate("evaluate", *constraints(problem))
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=1 / genome.size_of(network))
    toolbox.register("survive", best_distinct)
    toolbox.settings = Settings(population=100, crossover_rate=0.7, mutation_rate=0.5, stall=100)
    return toolbox


def tuned(problem: Problem, effort: float = 1.0, by_clock: bool = True) -> base.Toolbox:
    """A memetic algorithm: parents exchange routes, and each child is annealed by ruin and recreate.

    With `by_clock`, a larger problem spends most of a time limit on one long annealing, in which `select`, `mate` and
    `mutate` play no part. Turn it off to compare those.
    """
    network, rules = problem.network, operators.rules_of(problem)
    toolbox = new_toolbox(Tour, partial(operators.cheapest_insertion, network, rules))
    toolbox.register("decode", operators.decode, problem)
    toolbox.register("encode", operators.encode, problem)
    toolbox.register("evaluate", operators.total_cost, problem)
    toolbox.decorate("evaluate", *constraints(problem))
    toolbox.register("select", tools.selTournament, tournsize=2)
    toolbox.register("mate", operators.exchange_routes, network, rules=rules)
    toolbox.register("mutate", operators.shake, network, rules=rules)
    toolbox.register("improve", operators.improve, network, effort=effort, rules=rules, by_clock=by_clock)
    toolbox.register("survive", best_distinct)
    size = min(10, max(2, 800 // len(network.neighbours)))  # a large problem gains more from depth than from variety
    toolbox.settings = Settings(population=size, crossover_rate=0.8, mutation_rate=0.2, stall=15, climb=20)
    return toolbox
