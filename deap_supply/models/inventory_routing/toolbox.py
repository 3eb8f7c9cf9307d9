"""The inventory-routing toolboxes. Copy one and make it yours.

`mate` and `mutate` go through the five parts, so `toolbox.register("mutate_batches", ...)` changes that part alone.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base, tools

from deap_supply.evolution import (
    Settings,
    by_parts,
    constraint,
    crowded_tournament,
    mutate_polynomial,
    new_toolbox,
    repair,
)
from deap_supply.models.inventory_routing import genome, operators
from deap_supply.models.inventory_routing.genome import Chromosome, Layout
from deap_supply.models.inventory_routing.problem import Problem
from deap_supply.models.routing.measures import limits_of


def constraints(problem: Problem) -> list[Callable[..., Any]]:
    """The decorators for `evaluate`. The genes' own ranges are kept by `mate` and `mutate`."""
    layout, limits = Layout(problem), limits_of(problem.network)
    return [
        constraint("storage", partial(operators.storage_excess, layout)),
        constraint("vendor storage", partial(operators.vendor_excess, layout)),
        *(constraint(name, partial(operators.route_excess, layout, limit)) for name, limit in limits.items()),
    ]


def paper(problem: Problem) -> base.Toolbox:
    """The published NSGA-II. The paper names no operators or rates, so these are the usual ones."""
    layout = Layout(problem)
    toolbox = _nsga2(layout, operators.random_genes, crossed=(1, 1, 1, 1, 0.2), mutated=(1, 1, 1, 1, 0.2))
    for name in ("batches", "lead_times", "safety_factors"):
        limits = layout.limits(name)
        toolbox.register(f"mate_{name}", tools.cxSimulatedBinaryBounded, eta=15, **limits)
        toolbox.register(f"mutate_{name}", mutate_polynomial, eta=20, indpb=1 / len(limits["low"]), **limits)
    toolbox.register("mate_shipments", tools.cxUniform, indpb=0.5)
    toolbox.register("mutate_shipments", tools.mutUniformInt, indpb=0.1, **layout.limits("shipments"))
    toolbox.register("mate_routes", tools.cxOrdered)
    toolbox.register("mutate_routes", tools.mutInversion)
    for name in ("mate", "mutate"):
        toolbox.decorate(name, repair(partial(operators.mend, layout)))
    toolbox.settings = Settings(population=100, crossover_rate=0.9, mutation_rate=0.5, generations=200)
    return toolbox


def tuned(problem: Problem, effort: float = 1.0) -> base.Toolbox:
    """NSGA-II in which the genes set a child's shortage, and local search finds the cheapest plan that has it."""
    layout, network = Layout(problem), problem.network
    rules = operators.rules_of(layout)
    genes = partial(operators.spread_genes, rules=rules)
    toolbox = _nsga2(layout, genes, crossed=(0.2, 0.2, 0.2, 0.2, 1), mutated=(0.5, 0.3, 0.1, 1, 0.03))
    for name in ("batches", "shipments", "lead_times", "safety_factors"):
        toolbox.register(f"mate_{name}", tools.cxUniform, indpb=0.5)
    toolbox.register("mate_routes", operators.share_routes, network, rules=rules)
    toolbox.register("mutate_batches", operators.scale_each, sigma=0.4, indpb=0.6)
    toolbox.register("mutate_shipments", operators.step_each, share=0.15, indpb=0.5)
    toolbox.register("mutate_lead_times", operators.cap_or_step, sigma=2, indpb=0.1)
    toolbox.register("mutate_safety_factors", operators.shift_together, sigma=0.6)
    toolbox.register("mutate_routes", operators.shake_routes, network, rules=rules)
    for name in ("mate", "mutate"):
        toolbox.decorate(name, repair(layout.keep_in_range))
    toolbox.register("improve", operators.improve, layout, effort=effort, rules=rules)
    toolbox.settings = Settings(population=100, crossover_rate=0.8, mutation_rate=0.6, stall=25)
    return toolbox


def _nsga2(
    layout: Layout, genes: Callable[[Layout], Any], crossed: tuple[float, ...], mutated: tuple[float, ...]
) -> base.Toolbox:
    """`crossed` and `mutated` are each part's chance of it, in the order of `genome.NAMES`."""
    toolbox = new_toolbox(Chromosome, partial(genes, layout))
    toolbox.register("decode", genome.decode, layout)
    toolbox.register("encode", genome.encode, layout)
    toolbox.register("evaluate", operators.cost_and_shortage, layout)
    toolbox.decorate("evaluate", *constraints(layout.problem))
    toolbox.register("pick_parents", crowded_tournament)
    toolbox.register("select", tools.selNSGA2, nd="log")
    for verb, rates in (("mate", crossed), ("mutate", mutated)):
        toolbox.register(verb, by_parts, toolbox, verb, layout.parts, dict(zip(genome.NAMES, rates, strict=True)))
    return toolbox
