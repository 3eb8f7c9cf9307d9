"""The problem as one graph, which is how the kernels and the MILP read it.

Node 0 is a source that feeds the manufacturers. A distributor is two nodes, joined by an arc that bears its capacity
and its opening cost. So every limit and every charge is an arc's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.models.distribution.tables import Tables
from deap_supply.tables import Floats

ARC = np.dtype(
    [("tail", "i4"), ("head", "i4")]
    + [(name, "f8") for name in ("capacity", "unit", "fixed")]
    + [("slope", "f8")]  # the cost of a unit, with a consumer lane's charge spread over the consumer's demand
    + [("cost", "f8"), ("flow", "f8")]  # for a search to use, in its own copy
)


class Network(NamedTuple):
    """Arcs are in the order of their heads: node v's are `arcs[into[v]:into[v + 1]]`, the cheapest first.

    The nodes are the source, the manufacturers, the distributors' ways in, their ways out, and the consumers.
    """

    arcs: Records
    into: NDArray[np.int64]
    demand: Floats  # of each node
    lanes: NDArray[np.int64]  # the arc of each gene: the inbound lanes, and then those to consumers
    lane_rows: NDArray[np.int64]  # each gene's row in the inbound, outbound and direct tables laid end to end
    first_in: int
    first_out: int
    first_consumer: int
    noise: float  # a quantity this small is a float's error


def network_of(problem: Tables) -> Network:
    makers, depots, consumers = problem.manufacturers, problem.distributors, problem.consumers
    inbound, outbound, direct = problem.inbound, problem.outbound, problem.direct
    first_in = 1 + len(makers)
    first_out, first_consumer = first_in + len(depots), first_in + 2 * len(depots)
    demand = np.append(np.zeros(first_consumer), consumers.demand)
    site = np.arange(len(depots))
    groups = [
        (
            1 + makers.rows_of(inbound.manufacturer),
            first_in + depots.rows_of(inbound.distributor),
            np.inf,
            inbound.unit_cost,
            inbound.fixed_cost,
        ),
        (
            first_out + depots.rows_of(outbound.distributor),
            first_consumer + consumers.rows_of(outbound.consumer),
            np.inf,
            outbound.unit_cost,
            outbound.fixed_cost,
        ),
        (
            1 + makers.rows_of(direct.manufacturer),
            first_consumer + consumers.rows_of(direct.consumer),
            np.inf,
            direct.unit_cost,
            direct.fixed_cost,
        ),
        (0, np.arange(1, first_in), makers.capacity, 0.0, 0.0),
        (first_in + site, first_out + site, depots.capacity, 0.0, depots.open_cost),
    ]
    arcs = np.concatenate([_arcs(*group) for group in groups])
    arcs["slope"] = arcs["unit"] + arcs["fixed"] / np.where(demand > 0, demand, np.inf)[arcs["head"]]
    order = np.lexsort((arcs["slope"], arcs["head"]))
    lanes = np.flatnonzero(order < len(inbound) + len(outbound) + len(direct))
    into = np.searchsorted(arcs["head"][order], np.arange(len(demand) + 1))
    noise = 1e-12 * float(demand.sum())
    return Network(arcs[order], into, demand, lanes, order[lanes], first_in, first_out, first_consumer, noise)


def _arcs(tail: object, head: NDArray[np.intp], capacity: object, unit: object, fixed: object) -> Records:
    arcs = np.zeros(len(head), ARC)
    for name, values in {"tail": tail, "head": head, "capacity": capacity, "unit": unit, "fixed": fixed}.items():
        arcs[name] = np.asarray(values)
    return arcs


def balance_matrix(network: Network) -> object:
    """A sparse matrix that takes the arcs' flows to what stays at each node but the source."""
    from scipy.sparse import coo_array

    arcs, index = network.arcs, np.arange(len(network.arcs))
    entries = np.repeat([1.0, -1.0], len(arcs)), (np.append(arcs["head"], arcs["tail"]), np.append(index, index))
    return coo_array(entries, (len(network.demand), len(arcs))).tocsr()[1:]
