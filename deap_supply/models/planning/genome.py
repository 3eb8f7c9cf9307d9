"""The genes are a plan's quantities, one for each decision. `tuned` has its Lagrange multipliers after them."""

import numpy as np

from deap_supply.evolution import FitnessMax, Individual
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.planning.data import AXES
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem
from deap_supply.models.planning.search.flows import violation
from deap_supply.tables import Floats


class Quantities(Individual):
    fitness_type = FitnessMax


def plan_of(problem: Problem, flows: Floats) -> Plan:
    tables = {}
    for name, kind in Plan.table_types().items():
        arcs = problem.network.arc_of[name]
        used = np.nonzero((arcs >= 0) & (flows[arcs] > 0))
        tables[name] = kind(**problem.data.keys(AXES[name], used), quantity=flows[arcs[used]])
    return Plan.assemble(**tables)


def genes_for(problem: Problem, plan: Plan) -> Floats:
    """What the network has no arc for is left out."""
    genes = np.zeros(problem.network.decisions)
    for name, table in plan.named_tables().items():
        positions = problem.data.positions(table, AXES[name])
        arcs = np.where((positions >= 0).all(axis=0), problem.network.arc_of[name][tuple(positions)], -1)
        genes[arcs[arcs >= 0]] = vars(table)["quantity"][arcs >= 0].clip(0)
    return genes


def flows_of(problem: Problem, quantities: Floats) -> tuple[Floats, float]:
    """The quantities with the stocks and backorders that follow, and the sum of all that they pass their limits by."""
    flows = np.empty(len(problem.network.tail))
    return flows, violation(problem.graph, quantities, flows)


def goal_values(problem: Problem, flows: Floats) -> Floats:
    return np.asarray(problem.network.goals @ np.maximum(flows, 0.0))


def highest(problem: Problem) -> Floats:
    """A range for each gene: twice its even share of the demand, so that random plans balance on average."""
    demand, ranges = problem.data.demand.sum(axis=-1), []
    for name, arcs in problem.network.arc_of.items():
        used, total = arcs >= 0, demand if name == "deliveries" else demand.sum(axis=1)
        count = used.reshape(*total.shape, -1).sum(axis=-1)
        ranges.append(np.repeat(2 * total.ravel() / count.clip(1).ravel(), count.ravel()))
    return np.concatenate(ranges)


def random_quantities(high: Floats) -> Floats:
    return np.random.default_rng(kernel_seed()).uniform(0.0, high)
