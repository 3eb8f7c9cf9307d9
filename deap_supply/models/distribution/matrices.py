"""The paper's genome: a weight in [0, 1] for each lane, scaled into quantities. And its crossover by groups."""

import random
from collections.abc import Sequence
from statistics import median
from typing import Any

import numpy as np
from deap import tools

from deap_supply.evolution import Individual, genes_of, on_segment
from deap_supply.evolution.kernels import kernel
from deap_supply.models.distribution.genome import plan_of, quantities_of
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.tables import Floats


@kernel
def _scale_column(network: Network, weights: Floats, node: int, amount: float, flows: Floats) -> float:
    """Share `amount` among a node's lanes by their weights, and return the cost. Weights of 0 alone share evenly."""
    start, end = network.into[node], network.into[node + 1]
    total, cost = weights[start:end].sum(), 0.0
    for index in range(start, end):
        flows[index] = amount * (weights[index] / total if total > 0.0 else 1.0 / (end - start))
        flows[network.into[network.arcs[index]["tail"]]] += flows[index]
        cost += flows[index] * network.arcs[index]["unit"] + network.arcs[index]["fixed"] * (flows[index] > 0.0)
    return cost


@kernel
def _scale(packed: tuple[Any, ...], genes: Floats, quantities: Floats) -> tuple[float, float, float]:
    """Write the quantities. Return the inbound cost, the outbound cost, and the mean relative overloads' sum."""
    network = Network(*packed)
    if len(genes) != len(network.lanes):
        raise ValueError("the individual has the wrong number of genes for this problem")
    weights, flows = np.zeros(len(network.arcs)), np.zeros(len(network.arcs))
    for gene, index in enumerate(network.lanes):
        weights[index] = min(max(genes[gene], 0.0), 1.0)
    inbound = outbound = overload = 0.0
    for node in range(network.first_consumer, len(network.demand)):
        outbound += _scale_column(network, weights, node, network.demand[node], flows)
    typical = network.demand.sum() / len(network.demand) + 1e-300  # stands in for a capacity of 0
    for node in range(network.first_out, network.first_consumer):
        site, sent = network.arcs[network.into[node]], flows[network.into[node]]
        is_fed = site["tail"] == 0 or network.into[site["tail"]] < network.into[site["tail"] + 1]
        room = site["capacity"] if is_fed else 0.0
        inbound += _scale_column(network, weights, site["tail"], min(sent, room), flows)
        inbound += site["fixed"] * (sent > 0.0) + site["unit"] * sent
        overload += max(0.0, sent - room) / (room or typical) / (network.first_consumer - network.first_out)
    for node in range(1, network.first_in):
        site, sent = network.arcs[network.into[node]], flows[network.into[node]]
        inbound += site["fixed"] * (sent > 0.0) + site["unit"] * sent
        overload += max(0.0, sent - site["capacity"]) / (site["capacity"] or typical) / (network.first_in - 1)
    for gene, index in enumerate(network.lanes):
        quantities[gene] = flows[index]
    return inbound, outbound, overload


def random_weights(size: int) -> list[float]:
    return [random.random() for _ in range(size)]


def decode(problem: Problem, individual: Individual) -> Plan:
    """The plan that the weights stand for. It may overload sites."""
    quantities = np.empty(len(individual))
    _scale(problem.network[:], genes_of(individual), quantities)
    return plan_of(problem, quantities)


def encode(problem: Problem, plan: Plan) -> Individual:
    """Each lane's weight is its share of what arrives where it ends."""
    quantities, ends = quantities_of(problem, plan), problem.network.arcs["head"][problem.network.lanes]
    return Individual(quantities / np.maximum(np.bincount(ends, quantities)[ends], 1e-300))


def penalised_cost(problem: Problem, penalty: float, individual: Individual) -> tuple[float]:
    """The cost, and `penalty` times the mean relative overloads of the distributors and of the manufacturers."""
    inbound, outbound, overload = _scale(problem.network[:], genes_of(individual), np.empty(len(individual)))
    return (inbound + outbound + penalty * overload,)


def typical_cost(problem: Problem) -> float:
    """The cost of using all lanes evenly, which gives the penalty its scale."""
    even = np.ones(len(problem.network.lanes))
    return sum(_scale(problem.network[:], even, even.copy())[:2]) or 1.0


class MatrixCrossover:
    """Crosses each of the two matrices at one point, to stay near, or by blending, to move far.

    A matrix is crossed at one point if its cost is below the population's median in both parents. Until `observe` has
    seen a population, the choice is drawn at random.
    """

    def __init__(self, problem: Problem, gamma: float) -> None:
        self.problem = problem
        self.medians: list[float] | None = None
        inbound = len(problem.lanes["inbound"])
        matrices = slice(0, inbound), slice(inbound, None)
        self._near = [on_segment(matrix, tools.cxOnePoint) for matrix in matrices]
        self._far = [on_segment(matrix, tools.cxBlend, alpha=gamma) for matrix in matrices]

    def observe(self, population: Sequence[Individual]) -> None:
        """Take the medians of the inbound and the outbound cost."""
        self.medians = [median(costs) for costs in zip(*map(self._costs, population), strict=True)]

    def reset(self) -> None:
        self.medians = None

    def mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]:
        """Cross each matrix in the way that the parents' groups call for."""
        if self.medians is None:
            cheap = [random.random() < 0.5, random.random() < 0.5]
        else:
            costs = zip(self._costs(one), self._costs(other), self.medians, strict=True)
            cheap = [max(first, second) < middle for first, second, middle in costs]
        for is_cheap, near, far in zip(cheap, self._near, self._far, strict=True):
            (near if is_cheap else far)(one, other)
        return one, other

    def _costs(self, individual: Individual) -> tuple[float, float]:
        return _scale(self.problem.network[:], genes_of(individual), np.empty(len(individual)))[:2]
