"""What one call of the local search works on."""

from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels import Records, kernel, lean_kernel
from deap_supply.evolution.kernels.network_simplex import NODE
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.distribution.network import ARC, Network
from deap_supply.models.distribution.search.basis import copy_arcs, hang_nodes
from deap_supply.models.distribution.search.flows import spread_flows
from deap_supply.tables import Floats


class Work(NamedTuple):
    """The search's own arcs and their basis, and the `flows` of the plan that it has kept."""

    arcs: Records
    nodes: Records
    flows: Floats


def work_on(network: Network, genes: Floats) -> Work:
    """From feasible genes. This also seeds the kernels' random numbers."""
    size, nodes = len(network.arcs), len(network.demand)
    work = Work(np.empty(size + nodes, ARC), np.empty(nodes, NODE), np.empty(size))
    _start(network, work, genes, kernel_seed())
    return work


@kernel
def _start(network: Network, work: Work, genes: Floats, seed: int) -> None:
    np.random.seed(seed)
    copy_arcs(network, work.arcs)
    spread_flows(network, genes, work.flows)
    go_to(network, work, work.flows)


@lean_kernel
def go_to(network: Network, work: Work, flows: Floats) -> None:
    """Take other flows, with a basis for them."""
    for index in range(len(flows)):
        arc = work.arcs[index]
        work.flows[index] = arc["flow"] = min(flows[index], arc["capacity"])
        arc["cost"] = arc["slope"]
    hang_nodes(network, work.arcs, work.nodes)
