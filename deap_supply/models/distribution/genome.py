"""The genome has a gene for each lane: the inbound lanes by distributor, and then the rest by consumer."""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution import Individual, genes_of
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.plan import LANE_TABLES, Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.models.distribution.search import flows
from deap_supply.tables import Floats


def site_of_genes(network: Network) -> NDArray[np.int64]:
    """The distributor that each gene's lane touches; for a direct lane, its manufacturer's node less `first_out`."""
    tail, head = network.arcs["tail"][network.lanes], network.arcs["head"][network.lanes]
    return np.array(np.where(head < network.first_out, head - network.first_in, tail - network.first_out), np.int64)


def groups_of_genes(network: Network) -> NDArray[np.int64]:
    """The site that each gene belongs to, from 0: the distributors, and then the manufacturers for direct lanes."""
    site = site_of_genes(network)
    return np.where(site < 0, site + network.first_consumer - 1, site)


def plan_of(problem: Problem, quantities: Floats) -> Plan:
    """The plan with these quantities, which are in the order of the genes."""
    used = np.flatnonzero(quantities > 0)
    used = used[np.argsort(problem.network.lane_rows[used])]
    rows, tables = problem.network.lane_rows[used], {}
    for name, kind in Plan.table_types().items():
        lanes = problem.lanes[name]
        here = (rows >= 0) & (rows < len(lanes))
        keys = {key: [getattr(lanes, key)[row] for row in rows[here].tolist()] for key in kind.key_columns()}
        tables[name], rows = kind(**keys, quantity=quantities[used[here]]), rows - len(lanes)
    return Plan.assemble(**tables)


def quantities_of(problem: Problem, plan: Plan) -> Floats:
    """A plan's quantities in the order of the genes, less any for which there is no lane."""
    plan, by_table = problem.check(plan).plan, []
    for name in LANE_TABLES:
        row_of, table = problem.lane_row[name], getattr(plan, name)
        by_table.append(np.zeros(len(row_of)))
        for pair, quantity in zip(table.key_rows(), table.quantity, strict=True):
            if pair in row_of:
                by_table[-1][row_of[pair]] = max(0.0, quantity)
    return np.concatenate(by_table)[problem.network.lane_rows]


def settled(problem: Problem, genes: Floats) -> Floats:
    """The feasible quantities that genes stand for."""
    quantities = np.empty(len(genes))
    flows.settle(problem.network[:], genes, quantities)
    return quantities


def decode(problem: Problem, individual: Individual) -> Plan:
    """The plan that an individual of `tuned` stands for. It is always feasible."""
    return plan_of(problem, settled(problem, genes_of(individual)))


def encode(problem: Problem, plan: Plan) -> Individual:
    """The individual of `tuned` that stands for a plan."""
    return Individual(quantities_of(problem, plan))


def total_cost(problem: Problem, individual: Individual) -> tuple[float]:
    """The cost of the plan that an individual of `tuned` stands for."""
    return (flows.settle(problem.network[:], genes_of(individual), np.empty(len(individual))),)
