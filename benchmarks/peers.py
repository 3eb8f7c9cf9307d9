"""pymoo and a plain DEAP script on our models, each with its stock real-coded operators and 100 individuals.

To be fair to them, both get our compiled cost functions, the same ranges as we use, and feasibility-first ranking.
"""

import random
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import moocore
import numpy as np
from deap import algorithms, base, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from deap_supply.core import registry
from deap_supply.evolution import Score
from deap_supply.evolution.measures import corner_of, dominated_volume
from deap_supply.models.distribution import matrices
from deap_supply.models.inventory_routing.genome import Layout
from deap_supply.models.lot_sizing.genome import textbook_genes
from deap_supply.models.planning.genome import highest

POPULATION = 100


class Box(NamedTuple):
    """`score` gives the objectives, all to be minimised, and the violation."""

    low: np.ndarray
    high: np.ndarray
    score: Callable
    decode: Callable


def box_of(problem, change: Callable | None) -> Box:
    """`change` gives what a user's function adds to a plan's first objective, and to its violation."""
    model, prepare = registry.find(problem.model), np.asarray
    toolbox = model.toolbox(problem, "paper" if model.name in ("distribution", "planning") else "tuned")
    example = toolbox.individual()
    low, high = np.zeros(len(example)), np.ones(len(example))
    if model.name == "lot-sizing":
        low, high = high, np.ceil(2 * textbook_genes(problem))
    elif model.name == "supplier-selection":
        low[-len(problem.offers) :], high[-len(problem.offers) :] = 1, problem.parameters.max_shipments
    elif model.name == "distribution":
        low = -high  # a weight below 0 closes its lane, and saves its charge
    elif model.name == "planning":
        high = highest(problem)
    elif model.name == "routing":
        prepare = np.argsort  # random keys
    elif model.name == "inventory-routing":
        layout = Layout(problem)
        low, high = layout.low, layout.high

        def prepare(genes):
            genes = np.array(genes)
            genes[layout.shipments], genes[layout.routes] = (
                genes[layout.shipments].round(),
                genes[layout.routes].argsort(),
            )
            return genes

    def plain_score(genes):
        individual = type(example)(prepare(genes))
        if model.name == "distribution":  # without the paper's penalty
            cost, charged = (matrices.penalised_cost(problem, penalty, individual)[0] for penalty in (0.0, 1e9))
            return [cost], (charged - cost) / 1e9
        values = toolbox.evaluate(individual)
        values = Score.of(values, like=values)
        return [
            -weight * value for weight, value in zip(example.fitness.weights, values, strict=True)
        ], values.violation + values.tolerated

    def decode(genes):
        return toolbox.decode(type(example)(prepare(genes)))

    def score(genes):
        (first, *others), violation = plain_score(genes)
        cost, excess = change(decode(genes))
        return [first + cost, *others], violation + excess

    return Box(low, high + 1e-9, score if change else plain_score, decode)


def with_pymoo(problem, seconds: float, seed: int, change: Callable | None = None) -> list:
    """Its GA, or NSGA-II."""
    box, objectives = box_of(problem, change), len(problem.objectives)

    class Wrapped(ElementwiseProblem):
        def _evaluate(self, genes, out, *_, **__):
            out["F"], out["G"] = box.score(genes)

    wrapped = Wrapped(n_var=len(box.low), n_obj=objectives, n_ieq_constr=1, xl=box.low, xu=box.high)
    algorithm = (GA if objectives == 1 else NSGA2)(pop_size=POPULATION)
    found = minimize(wrapped, algorithm, TimeBasedTermination(seconds), seed=seed).X
    return [] if found is None else [box.decode(genes) for genes in np.atleast_2d(found)]


def with_deap(problem, seconds: float, seed: int, change: Callable | None = None) -> list:
    """(μ + λ) with simulated binary crossover and polynomial mutation, on lists."""
    box, objectives = box_of(problem, change), len(problem.objectives)

    class Fitness(base.Fitness):
        weights = (-1.0,) * objectives

    class Genes(list):
        def __init__(self, genes=()):
            super().__init__(genes)
            self.fitness = Fitness()

    limits = {"low": box.low.tolist(), "up": box.high.tolist(), "eta": 20}
    toolbox = base.Toolbox()
    toolbox.register("clone", Genes)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **limits)
    toolbox.register("mutate", tools.mutPolynomialBounded, indpb=1 / len(box.low), **limits)

    def scored(individuals):
        for individual in individuals:
            values, violation = box.score(individual)
            individual.fitness.values = [1e12 * (1 + violation)] * objectives if violation > 1e-9 else values
        return individuals

    random.seed(seed)
    end = perf_counter() + seconds
    population = scored([Genes(map(random.uniform, limits["low"], limits["up"])) for _ in range(POPULATION)])
    while perf_counter() < end:
        parents = (
            tools.selTournament(population, POPULATION, 2) if objectives == 1 else random.sample(population, POPULATION)
        )
        everyone = population + scored(algorithms.varAnd(parents, toolbox, 0.9, 1.0))
        population = (
            tools.selBest(everyone, POPULATION) if objectives == 1 else tools.selNSGA2(everyone, POPULATION, nd="log")
        )
    return [box.decode(genes) for genes in (tools.selBest(population, 1) if objectives == 1 else population)]


def gaps_among(problem, found: dict[object, list]) -> dict[object, float]:
    """Each run's gap to the best of all. Every plan is audited, and a run without a feasible one gets infinity."""
    feasible = {run: [each for each in map(problem.check, plans) if each.feasible] for run, plans in found.items()}
    if len(problem.objectives) == 1:
        best = problem.best_of(each.plan for plans in feasible.values() for each in plans)
        gap_to = lambda each: problem.worse_by(each.value, best.value) / problem.gap_base(best)  # noqa: E731
        return {run: max(0.0, gap_to(plans[0])) if plans else np.inf for run, plans in feasible.items()}
    fronts = {run: np.array([list(each.objectives.values()) for each in plans]) for run, plans in feasible.items()}
    points = np.vstack([front for front in fronts.values() if len(front)])
    corner = corner_of(moocore.filter_dominated(points))  # one beyond the poor fronts would make all look alike
    volumes = {run: dominated_volume(front, corner) for run, front in fronts.items()}
    return {run: 1 - volume / max(volumes.values()) if feasible[run] else np.inf for run, volume in volumes.items()}
