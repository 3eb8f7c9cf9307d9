"""The network and the goals, laid out for the kernels.

All that ties arcs together is a row with a load and a limit. First comes a row for each goal, which must not fall below
the least satisfaction; then one for each goal that earns nothing past its best level; then the lanes and due dates.
"""

from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels import Records
from deap_supply.models.planning.goals import Levels
from deap_supply.models.planning.network import Network, Numbers
from deap_supply.tables import Floats

# `loss` is the weighted satisfaction that a unit of flow loses, and `cost` adds the prices of its rows.
# `last` is the flow before the present sweep, and `total` sums it over the sweeps, as a row's does its multiplier.
_ARC_NUMBERS = ("capacity", "flow", "loss", "cost", "last", "total")
ARC = np.dtype([("tail", "i4"), ("head", "i4"), *((name, "f8") for name in _ARC_NUMBERS)])
USE = np.dtype([("row", "i8"), ("amount", "f8")])
# A row's price is multiplier + penalty × (load − limit), from 0 to `ceiling`. `change` is scratch for a cycle.
_ROW_NUMBERS = ("limit", "load", "multiplier", "penalty", "ceiling", "typical_multiplier", "change", "total")
ROW = np.dtype([(name, "f8") for name in _ROW_NUMBERS])


class Graph(NamedTuple):
    """An arc's uses are `uses[first_use[arc] : first_use[arc + 1]]`.

    proximal_weight: by how much an arc's cost rises with each unit that it moves within one sweep.
    noise: a flow this near a bound is at it.
    """

    arcs: Records
    demand: Floats
    decisions: int
    first_use: Numbers
    uses: Records
    rows: Records
    goals: int
    compensation: float
    proximal_weight: float
    noise: float


def graph_of(network: Network, levels: Levels) -> Graph:
    from scipy.sparse import diags_array, vstack

    met, goals, total = diags_array(levels.slope) @ network.goals, len(levels.slope), float(network.demand.sum())
    total, unit = levels.stretch * max(total, network.unit), levels.stretch * network.unit
    worth = (1 - levels.compensation) * levels.weights
    arcs = np.zeros(len(network.tail), ARC)
    arcs["tail"], arcs["head"], arcs["capacity"] = network.tail, network.head, network.capacity
    arcs["loss"] = -(worth @ met)
    matrix = vstack([-met, diags_array(1.0 * levels.can_pass) @ met, network.uses], format="csc")
    matrix.eliminate_zeros()
    uses = np.zeros(matrix.nnz, USE)
    uses["row"], uses["amount"] = matrix.indices, matrix.data

    # All prices are scaled to the data, so that the search does not depend on its units.
    losses = abs((worth + levels.compensation / goals) @ met)
    losses = losses[losses < 100 / total] if levels.stretch > 10 else losses  # without the backorders'
    typical_loss = float(np.median(losses[losses > 0])) if losses.any() else 1.0
    steepness = abs(met).max(axis=1).toarray() * total
    largest = abs(network.uses).max(axis=1).toarray() if len(network.limits) else np.zeros(0)
    largest[largest == 0] = 1.0
    reach = network.limits.clip(0.1 * network.unit * largest, total * largest)
    rows = np.zeros(matrix.shape[0], ROW)
    rows["limit"] = np.r_[levels.base, 1 - levels.base, network.limits]
    rows["ceiling"] = np.r_[np.full(goals, np.inf), worth * levels.can_pass, np.full(len(largest), np.inf)]
    rows["typical_multiplier"] = np.r_[np.full(2 * goals, 1 / goals), typical_loss / largest]
    rows["penalty"] = rows["typical_multiplier"] / np.r_[np.tile(np.maximum(0.2, steepness / 50), 2), reach]
    return Graph(
        arcs=arcs,
        demand=network.demand,
        decisions=network.decisions,
        first_use=matrix.indptr.astype(np.int64),
        uses=uses,
        rows=rows,
        goals=goals,
        compensation=levels.compensation,
        proximal_weight=0.03 * typical_loss / unit,
        noise=1e-14 * total,
    )


def shifted(graph: Graph, satisfactions: Floats) -> Graph:
    """The graph of goals that are each that much more satisfied."""
    rows = graph.rows.copy()
    rows["limit"][: 2 * graph.goals] += np.r_[satisfactions, -satisfactions]
    return graph._replace(rows=rows)
