"""The five-part chromosome: batches, shipments, lead times, safety factors, and the routing model's permutation."""

import random
from itertools import accumulate, pairwise

import numpy as np

from deap_supply.evolution import Fitness, Individual, genes_of
from deap_supply.evolution.operators.parts import Part
from deap_supply.models.inventory_routing.plan import Batches, Plan, Policies, Visits
from deap_supply.models.inventory_routing.problem import Problem
from deap_supply.models.routing import genome as tours
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.operators import genes_of_visits
from deap_supply.tables import Floats

NAMES = ("batches", "shipments", "lead_times", "safety_factors", "routes")
_WHOLE = ("shipments", "routes")


class CostAndShortage(Fitness):
    weights = (-1.0, -1.0)


class Chromosome(Individual):
    fitness_type = CostAndShortage


class Layout:
    """Where each part stands in a problem's chromosomes, and each gene's `low` and `high` limit."""

    def __init__(self, problem: Problem) -> None:
        chain, order = problem.chain, problem.roads.depot + len(problem.network.fleet)
        sizes = [len(chain.products)] * 2 + [len(chain.purchases)] * 2 + [order]
        segments = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        self.problem = problem
        self.batches, self.shipments, self.lead_times, self.safety_factors, self.routes = segments
        self.parts = {
            name: Part(at, round if name in _WHOLE else float) for name, at in zip(NAMES, segments, strict=True)
        }
        self.low = np.repeat([1.0, 1.0, 1.0, 0.0, 0.0], sizes)
        self.high = np.repeat([np.nan, chain.most_shipments, np.nan, chain.most_safety, order - 1], sizes)
        self.high[self.batches], self.high[self.lead_times] = chain.products["largest"], chain.purchases["longest"]

    def limits(self, name: str) -> dict[str, list[float]]:
        """A part's limits, as DEAP's bounded operators take them."""
        segment, kind = self.parts[name]
        return {"low": list(map(kind, self.low[segment].tolist())), "up": list(map(kind, self.high[segment].tolist()))}

    def keep_in_range(self, individual: Chromosome) -> None:
        genes = genes_of(individual)
        genes[:] = np.minimum(np.maximum(genes, self.low), self.high)
        genes[self.shipments] = genes[self.shipments].round()

    def random_numbers(self) -> Floats:
        """Genes that are drawn evenly from their ranges. The routes are left to fill in."""
        genes = self.low + (self.high - self.low) * [random.random() for _ in self.low]
        genes[self.shipments] = genes[self.shipments].round()
        return np.asarray(genes)

    def loaded(self, batches: Floats) -> Network:
        """The roads, with the loads that these batches bring."""
        return self.problem.network.loaded(self.problem.chain.space @ batches)

    def routes_in(self, genes: Floats) -> list[tours.Route]:
        return tours.routes_of(self.problem.network, self.order_in(genes))

    def order_in(self, genes: Floats) -> tours.Genes:
        return tours.order_of(self.problem.network, genes[self.routes])


def decode(layout: Layout, individual: Chromosome) -> Plan:
    problem, genes = layout.problem, genes_of(individual)
    buyers, products = zip(*problem.purchases.names, strict=True)
    return Plan.assemble(
        batches=Batches(
            product=problem.products.product, quantity=genes[layout.batches], shipments=genes[layout.shipments]
        ),
        policies=Policies(
            buyer=buyers,
            product=products,
            lead_time=genes[layout.lead_times],
            safety_factor=genes[layout.safety_factors],
        ),
        visits=tours.visits_for(problem.roads, layout.routes_in(genes), Visits),
    )


def encode(layout: Layout, plan: Plan) -> Chromosome:
    """What is out of range is brought into it, and what is missing takes its least value."""
    problem, genes = layout.problem, layout.low.copy()
    made = problem.products.rows_of(plan.batches.product)
    genes[layout.batches][made], genes[layout.shipments][made] = plan.batches.quantity, plan.batches.shipments
    row_of = {keys: row for row, keys in enumerate(plan.policies.key_rows())}
    for index, row in enumerate(map(row_of.get, problem.purchases.names)):
        if row is not None:
            genes[layout.lead_times][index] = plan.policies.lead_time[row]
            genes[layout.safety_factors][index] = plan.policies.safety_factor[row]
    genes[layout.routes] = genes_of_visits(
        layout.loaded(np.maximum(genes[layout.batches], 1)), problem.roads, plan.visits
    )
    individual = Chromosome(genes)
    layout.keep_in_range(individual)
    return individual
