"""The problem as one graph, which is how the kernels and the MILP read it.

Node 0 is a source that feeds the manufacturers. A distributor is two nodes, joined by an arc that bears its capacity
and its opening cost. So every limit and every charge is an arc's. Without manufacturers, the source feeds the
distributors' arcs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.exact import Linear
from deap_supply.models.distribution.tables import ENDS, Tables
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
    by_tail: NDArray[np.int64]  # the arcs that leave node v are `by_tail[out_of[v]:out_of[v + 1]]`
    out_of: NDArray[np.int64]
    demand: Floats  # of each node
    lanes: NDArray[np.int64]  # the arc of each gene: the inbound lanes, and then those to consumers
    lane_rows: NDArray[np.int64]  # each gene's row in the inbound, outbound and direct tables laid end to end
    first_in: int
    first_out: int
    first_consumer: int
    noise: float  # a quantity this small is a float's error

    def balances(self, flow: Linear) -> Linear:
        return flow.kept_at_nodes(self.arcs["tail"], self.arcs["head"], len(self.demand))


def network_of(problem: Tables) -> Network:
    makers, depots, consumers = problem.manufacturers, problem.distributors, problem.consumers
    first_in = 1 + len(makers)
    first_out, first_consumer = first_in + len(depots), first_in + 2 * len(depots)
    demand = np.append(np.zeros(first_consumer), consumers.demand)
    tails = {"manufacturers": 1, "distributors": first_out}
    heads = {"distributors": first_in, "consumers": first_consumer}
    groups = []
    for name, table in problem.lanes.items():
        starts, ends = (
            getattr(problem, level).rows_of(getattr(table, key))
            for level, key in zip(ENDS[name], table.key_columns(), strict=True)
        )
        tail, head = tails[ENDS[name][0]] + starts, heads[ENDS[name][1]] + ends
        groups.append(_arcs(tail, head, np.inf, table.unit_cost, table.fixed_cost))
    site, lane_count = np.arange(len(depots)), sum(map(len, groups))
    ways_in = first_in + site if len(makers) else 0
    groups.append(_arcs(0, np.arange(1, first_in), makers.capacity, makers.unit_cost, makers.open_cost))
    groups.append(_arcs(ways_in, first_out + site, depots.capacity, depots.unit_cost, depots.open_cost))
    arcs = np.concatenate(groups)
    _set_slopes(arcs, demand)
    at_site = np.concatenate([[0.0], makers.unit_cost, np.zeros(len(depots)), depots.unit_cost])
    order = np.lexsort((arcs["slope"] + at_site[arcs["tail"]], arcs["head"]))
    lanes, noise = np.flatnonzero(order < lane_count), 1e-12 * float(demand.sum())
    graph = _indexed(arcs[order], len(demand))
    return Network(*graph, demand, lanes, order[lanes], first_in, first_out, first_consumer, noise)


def repriced(network: Network, unit: Floats, fixed: Floats) -> Network:
    """The network with these further costs on its arcs."""
    arcs = network.arcs.view(np.uint8).copy().view(ARC)  # as bytes, since NumPy copies records field by field
    arcs["unit"] += unit
    arcs["fixed"] = np.maximum(arcs["fixed"] + fixed, 0.0)
    _set_slopes(arcs, network.demand)
    return network._replace(arcs=arcs)


def part_of(network: Network, kept: NDArray[np.intp]) -> Network:
    """The network of some arcs, in their order. Those of all the sites must be among them."""
    arcs, into, by_tail, out_of = _indexed(network.arcs[kept], len(network.demand))
    is_lane = (arcs["head"] >= network.first_consumer) | ((arcs["head"] < network.first_out) & (arcs["tail"] > 0))
    rows = network.lane_rows[np.searchsorted(network.lanes, kept[is_lane])]
    lanes = np.flatnonzero(is_lane)
    return network._replace(arcs=arcs, into=into, by_tail=by_tail, out_of=out_of, lanes=lanes, lane_rows=rows)


def _set_slopes(arcs: Records, demand: Floats) -> None:
    arcs["slope"] = arcs["unit"] + arcs["fixed"] / np.where(demand > 0, demand, np.inf)[arcs["head"]]


def _indexed(arcs: Records, nodes: int) -> tuple[Records, NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    by_tail, ends = np.argsort(arcs["tail"], kind="stable"), np.arange(nodes + 1)
    return arcs, np.searchsorted(arcs["head"], ends), by_tail, np.searchsorted(arcs["tail"][by_tail], ends)


def _arcs(tail: object, head: NDArray[np.intp], capacity: object, unit: object, fixed: object) -> Records:
    arcs = np.zeros(len(head), ARC)
    for name, values in {"tail": tail, "head": head, "capacity": capacity, "unit": unit, "fixed": fixed}.items():
        arcs[name] = np.asarray(values)
    return arcs
