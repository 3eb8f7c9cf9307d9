"""Why a problem can have no plan. These checks are complete: a problem that passes them has one."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from deap_supply.errors import listed
from deap_supply.exact import Programme, stacked
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.tables import Tables

_SLACK = 1e-9


def plain_obstacles(problem: Tables, network: Network) -> Iterator[str]:
    yield from list(_unreached(problem)) or list(_totals_short(problem)) or _bottleneck(problem, network)


def _unreached(problem: Tables) -> Iterator[str]:
    consumers, (inbound, outbound, direct) = problem.consumers, problem.lanes.values()
    fed = set(inbound.values_of("distributor") if len(problem.manufacturers) else problem.distributors.distributor)
    reached = {consumer for depot, consumer in outbound.key_rows() if depot in fed} | set(direct.values_of("consumer"))
    with_lanes = set(outbound.values_of("consumer"))
    for row, (name, demand) in enumerate(zip(consumers.consumer, consumers.demand, strict=True)):
        if demand > 0 and name not in reached:
            why = "its distributors have no inbound lane" if name in with_lanes else "no lane reaches it"
            yield f"{consumers.place(row, 'demand')}: {name} needs {demand:,.10g}, but {why}"


def _totals_short(problem: Tables) -> Iterator[str]:
    demand = problem.consumers.demand.sum()
    for kind, table in problem.sites.items():
        if kind == "consumers" or (kind == "distributors" and len(problem.direct)):
            continue
        total = np.minimum(table.values_of("capacity"), demand).sum()
        if total < demand * (1 - _SLACK):
            yield (
                f"{table.place(0, 'capacity')}: the {kind} ({listed(table.names)}) have a capacity of "
                f"{total:,.10g} in all, {demand - total:,.10g} short of the demand of {demand:,.10g}"
            )


def _bottleneck(problem: Tables, network: Network) -> Iterator[str]:
    """Find the maximum flow by a linear programme, whose prices then name the minimum cut."""
    makers, depots, consumers = problem.manufacturers, problem.distributors, problem.consumers
    sizes, total = [len(table) for table in problem.sites.values()], consumers.demand.sum()
    # With every lane between neighbouring levels and no other, the totals have told all.
    chain = [lanes for lanes in problem.lanes.values() if len(lanes)]
    if total == 0 or [len(lanes) for lanes in chain] == [one * other for one, other in pairwise(sizes)]:
        return
    programme, unit = Programme(), total / len(consumers)
    flow = programme.variables("flow", len(network.arcs), high=network.arcs["capacity"].clip(max=2 * total), unit=unit)
    unmet = programme.variables("unmet", len(consumers), unit=unit)
    arriving = network.balances(flow) + stacked([np.zeros(network.first_consumer - 1), unmet])
    programme.require("balance", arriving == network.demand[1:])
    programme.minimise(unmet)
    answer = programme.solve()
    if not answer.is_optimal or answer.value <= total * _SLACK:
        return
    starved = np.flatnonzero((answer.duals("balance")[network.first_consumer - 1 :] > 0.5) & (consumers.demand > 0))
    full = network.arcs["head"][answer.reduced_costs(flow) < -0.5]
    limits = [f"manufacturer {makers.manufacturer[node - 1]}" for node in full[full < network.first_in]]
    limits += [
        f"distributor {depots.distributor[node - network.first_out]}" for node in full[full >= network.first_out]
    ]
    need, short = consumers.demand[starved].sum(), answer.value
    yield (
        f"{consumers.place(int(starved[0]), 'demand')}: {need:,.10g} are needed by "
        f"{listed([consumers.consumer[row] for row in starved])}, but the capacity of {listed(limits)} lets only "
        f"{round(need - short, 9):,.10g} through, {short:,.10g} short"
    )
