"""The supplier-selection toolboxes. Copy one and make it yours."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from deap import base, tools

from deap_supply.evolution import (
    InnerSearch,
    Settings,
    best_distinct,
    constraint,
    cross_groups,
    new_toolbox,
    on_linked,
    on_segment,
    repair,
    roulette,
)
from deap_supply.models.supplier_selection import genome, operators
from deap_supply.models.supplier_selection.audit import CAPACITY, DEMAND, MIN_ORDER
from deap_supply.models.supplier_selection.genome import Sourcing
from deap_supply.models.supplier_selection.problem import Problem


def constraints(problem: Problem) -> list[Callable[..., Any]]:
    """The model's constraints, as decorators. Put them back on after registering an `evaluate` of your own."""
    return [
        constraint(DEMAND, partial(genome.items_unserved, problem)),
        constraint(CAPACITY, partial(genome.overload, problem)),
        constraint(MIN_ORDER, partial(genome.orders_short, problem)),
    ]


def paper(problem: Problem, flip_rate: float = 0.2, gene_rate: float = 0.1, inner_seed: int = 0) -> base.Toolbox:
    """The published two-level GA. This is the outer level, on Y; `toolbox.inner` is the level on X and n."""
    toolbox = new_toolbox(Sourcing, partial(operators.random_selection, problem))
    toolbox.inner = inner_level(problem, gene_rate)
    search = InnerSearch(toolbox.inner, len(problem.suppliers), inner_seed)
    toolbox.register("decode", search.decode)
    toolbox.register("encode", search.encode)
    toolbox.register("evaluate", search.evaluate)
    toolbox.register("select", roulette)
    toolbox.register("mate", on_segment(genome.segments(problem).selected, tools.cxOnePoint))
    toolbox.register("mutate", tools.mutFlipBit, indpb=flip_rate)
    toolbox.decorate("mate", repair(partial(operators.throw_out_hopeless, problem)))
    toolbox.decorate("mutate", repair(partial(operators.throw_out_hopeless, problem)))
    toolbox.settings = Settings(population=10, crossover_rate=0.8, mutation_rate=1.0, stall=50)
    return toolbox


def inner_level(problem: Problem, gene_rate: float) -> base.Toolbox:
    """For one Y: uniform crossover with one mask for X and n, and mutation that redraws both."""
    _, shares, shipments = genome.segments(problem)
    toolbox = _scored_toolbox(problem, partial(operators.random_allocation, problem))
    toolbox.register("select", roulette)
    toolbox.register("mate", on_linked([shares, shipments], tools.cxUniform, indpb=0.5))
    toolbox.register("mutate", on_linked([shares, shipments], partial(operators.redraw, problem), indpb=gene_rate))
    toolbox.decorate("mate", repair(partial(operators.fit_shares, problem)))
    toolbox.decorate("mutate", repair(partial(operators.fit_shares, problem)))
    toolbox.register("survive", best_distinct)
    toolbox.settings = Settings(population=20, crossover_rate=0.8, mutation_rate=0.8, stall=40, generations=300)
    return toolbox


def tuned(problem: Problem) -> base.Toolbox:
    """A memetic algorithm: evolution picks the suppliers, and local search shares the items out among them."""
    toolbox = _scored_toolbox(problem, partial(operators.sparse_genes, problem))
    toolbox.register("select", tools.selTournament, tournsize=2)
    toolbox.register("mate", cross_groups, groups=genome.supplier_of_genes(problem))
    toolbox.register("mutate", operators.shake, problem)
    toolbox.decorate("mate", repair(partial(operators.mend, problem)))
    toolbox.decorate("mutate", repair(partial(operators.mend, problem)))
    toolbox.register("improve", operators.improver(problem))
    toolbox.register("survive", best_distinct, by=partial(genome.selection_of, problem), alike=3)
    toolbox.settings = Settings(population=24, crossover_rate=0.5, mutation_rate=0.7, stall=50)
    return toolbox


def _scored_toolbox(problem: Problem, random_genes: Callable[..., Iterable[float]]) -> base.Toolbox:
    toolbox = new_toolbox(Sourcing, random_genes)
    toolbox.register("decode", genome.decode, problem)
    toolbox.register("encode", genome.encode, problem)
    toolbox.register("evaluate", genome.total_benefit, problem)
    toolbox.decorate("evaluate", *constraints(problem))
    return toolbox
