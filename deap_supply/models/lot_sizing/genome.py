"""The genome [Q, m, q₁ … qₙ]: the ranges of its genes, and the way to a plan and back."""

import numpy as np

from deap_supply.evolution import Individual, genes_of
from deap_supply.models.lot_sizing.plan import Decisions, Deliveries, Plan
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.models.lot_sizing.search import costs
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST


def decode(problem: Problem, individual: Individual) -> Plan:
    """The plan that an individual stands for."""
    quantities = np.empty(len(problem.vendors))
    batch_size, shipments = costs.read_decisions(problem.coefficients, genes_of(individual), quantities)
    return problem.plan_type.assemble(
        parameters=Decisions(batch_size=batch_size, shipments=shipments),
        deliveries=Deliveries(vendor=problem.vendors.vendor, quantity=quantities),
    )


def encode(problem: Problem, plan: Plan) -> Individual:
    """The individual that stands for a plan."""
    plan = problem.check(plan).plan
    return Individual(_genome(problem, plan.batch_size, plan.shipments, plan.deliveries.quantity))


def total_cost(problem: Problem, individual: Individual) -> tuple[float]:
    """The yearly cost."""
    return (costs.genome_cost(problem.coefficients[:], genes_of(individual)),)


def overload(problem: Problem, individual: Individual) -> float:
    """The weight by which a trip's load passes the truck's capacity."""
    return costs.genome_overload(problem.coefficients[:], genes_of(individual))


def textbook_genes(problem: Problem) -> Floats:
    """A rough plan by the economic-order formula, blind to the truck. It gives the genes a scale, in any units."""
    data, vendors = problem.coefficients, problem.vendors
    with np.errstate(divide="ignore", invalid="ignore"):
        holding = vendors.manufacturer_holding_cost + vendors.holding_cost * vendors.demand / vendors.production_rate
        trips = np.sqrt(holding @ vendors.demand / (2 * data.trip_cost))
        trips = np.clip(np.nan_to_num(trips, nan=1.0), 1.0, max(1.0, vendors.demand.max()))
        lots = np.sqrt(data.per_lot @ vendors.demand / vendors.setup_cost.sum())
        shipments = np.clip(np.nan_to_num(trips / lots, nan=1.0), 1.0, data.max_shipments)
    if data.synchronized:
        batch_size = problem.parameters.demand * shipments / trips
    else:
        batch_size = np.sqrt(data.batch_setup / data.batch_holding)
    return np.clip(_genome(problem, batch_size, shipments, vendors.demand / trips), 1.0, LARGEST / 4)


def paper_ranges(problem: Problem) -> tuple[list[int], list[int]]:
    """Each gene runs from 1 to twice its textbook value.

    Where such deliveries could overload the truck, the paper's Lagrange box limits them: in proportion to the parts'
    weights, scaled to fill the truck, and rounded down.
    """
    data, high = problem.coefficients, np.ceil(2 * textbook_genes(problem))
    high[costs.SHIPMENTS] = min(high[costs.SHIPMENTS], data.max_shipments)
    if not data.synchronized and high[costs.FIRST_QUANTITY :] @ data.weight > data.capacity:
        high[costs.FIRST_QUANTITY :] = np.maximum(1, data.capacity * data.weight // (data.weight @ data.weight))
    return [1] * len(high), [int(limit) for limit in high]


def _genome(problem: Problem, batch_size: float, shipments: float, quantities: Floats) -> Floats:
    decisions = np.array([batch_size, shipments], dtype=float)
    return decisions if problem.parameters.synchronized else np.concatenate([decisions, quantities])
