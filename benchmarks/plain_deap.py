"""The paper's lot-sizing GA as a first DEAP script would have it: lists, `creator`, and a cost in NumPy.

It has the same gene ranges, operators and rates as our `paper` method, so that only the machinery differs. DEAP's
`selRoulette` is slow and prefers the worst when minimising, so it gets the quickest roulette that is right.
"""

import random
import time

import numpy as np
from deap import algorithms, base, creator, tools

from deap_supply.models.lot_sizing import Problem
from deap_supply.models.lot_sizing.genome import paper_ranges

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)


def roulette(individuals: list, k: int) -> list:
    costs = [individual.fitness.values[0] for individual in individuals]
    worst = max(costs)
    return random.choices(individuals, [worst - cost + 1e-9 for cost in costs], k=k)


def make_toolbox(problem: Problem) -> base.Toolbox:
    given, vendors = problem.parameters, problem.vendors
    busy = vendors.demand / vendors.production_rate
    freight = given.freight_rate * np.sum(vendors.demand * vendors.distance * vendors.weight)
    fixed = np.sum(vendors.unit_cost * vendors.demand) + given.unit_cost * given.demand
    setups, parts = vendors.demand * vendors.setup_cost, np.sum(vendors.demand)

    def evaluate(individual: list[int]) -> tuple[float]:
        batch, shipments, quantity = individual[0], individual[1], np.array(individual[2:])
        load = quantity @ vendors.weight
        stock = quantity / 2 * (shipments * (1 - busy) - 1 + 2 * busy)
        cost = (
            np.sum(setups / (shipments * quantity) + stock * vendors.holding_cost)
            + quantity @ vendors.manufacturer_holding_cost / 2
            + given.demand * given.setup_cost / batch
            + batch * given.holding_cost * (1 - given.demand / given.production_rate) / 2
            + parts / quantity.sum() * given.trip_cost
            + freight * (1 + given.freight_discount * (1 - load / given.truck_capacity))
        )
        return (float(fixed + cost + 1000 * max(0.0, load - given.truck_capacity)),)

    low, high = paper_ranges(problem)
    toolbox = base.Toolbox()
    toolbox.register("individual", tools.initIterate, creator.Individual, lambda: map(random.randint, low, high))
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("evaluate", evaluate)
    toolbox.register("select", roulette)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutUniformInt, low=low, up=high, indpb=0.1)
    return toolbox


def run(problem: Problem, seed: int, generations: int) -> tuple[int, float]:
    """The evaluations made, and the seconds taken."""
    random.seed(seed)
    toolbox, best = make_toolbox(problem), tools.HallOfFame(1)
    started = time.perf_counter()
    _, logbook = algorithms.eaSimple(toolbox.population(n=100), toolbox, 0.8, 0.8, generations, None, best, False)
    return sum(logbook.select("nevals")), time.perf_counter() - started
