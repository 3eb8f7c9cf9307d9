"""The flows' LP, or with charges or rules the MILP, which has a gate for each lane and site that needs one."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact import Answer, Linear, Programme
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.problem import Problem
from deap_supply.rules.linear import Candidates, Gates, Translation
from deap_supply.tables import Floats


class Formulation:
    def __init__(self, problem: Problem) -> None:
        self.network = network = problem.network
        self.programme = programme = Programme()
        self.most, self.unit = most_flow(network), float(problem.consumers.demand.mean()) or 1.0
        self.flow = programme.variables("flow", len(self.most), high=self.most, unit=self.unit)
        self.gates = Gates(programme, "gate", self.flow, self.most)
        programme.require("balance", network.balances(self.flow) == network.demand[1:])
        charged = np.flatnonzero((network.arcs["fixed"] > 0) & (self.most > 0))
        programme.minimise(network.arcs["unit"] * self.flow)
        programme.minimise(network.arcs["fixed"][charged] * self.gates[charged])
        self.rules = Translation(programme, problem.rulebook, self._candidates() if problem.rulebook else {})
        programme.minimise(self.rules.cost_in("total_cost"))
        tighten(programme, network, self.flow, self.gates, self.most)

    def flows(self, answer: Answer) -> Floats:
        """Without the solver's noise."""
        flows, gated = answer[self.flow], self.gates.made
        flows[gated[answer[self.gates[gated]] == 0]] = 0.0
        return np.where(flows > 1e-9 * self.unit, flows, 0.0)

    def _candidates(self) -> dict[str, Candidates]:
        network, lanes = self.network, self.network.lanes
        tail, head = network.arcs["tail"][lanes], network.arcs["head"][lanes]
        is_inbound, is_outbound = head < network.first_out, tail >= network.first_out
        maker, consumer = tail - 1, head - network.first_consumer
        keys = {
            "inbound": (is_inbound, {"manufacturer": maker, "distributor": head - network.first_in}),
            "outbound": (is_outbound, {"distributor": tail - network.first_out, "consumer": consumer}),
            "direct": (~is_inbound & ~is_outbound, {"manufacturer": maker, "consumer": consumer}),
        }
        tables = {
            name: self.gates.candidates(lanes[here], {key: each[here] for key, each in ends.items()}, "quantity")
            for name, (here, ends) in keys.items()
        }
        for key, sites in zip(("manufacturer", "distributor"), site_arcs(network), strict=True):
            tables[f"open_{key}s"] = self.gates.candidates(sites, {key: np.arange(len(sites))})
        return tables


def tighten(programme: Programme, network: Network, flow: Linear, gates: Gates, most: Floats) -> None:
    """Add rows that every plan keeps anyway, but that the LP would break."""
    leaving, entering = _sites_of_lanes(network)
    for pair in (leaving, entering):
        lanes, sites = (each[(gates.columns[pair[1]] >= 0) & (most[pair[0]] > 0)] for each in pair)
        has_gate = gates.columns[lanes] >= 0
        programme.require("only if its site is open", gates[lanes[has_gate]] <= gates[sites[has_gate]])
        lanes, sites = lanes[~has_gate], sites[~has_gate]
        programme.require("only if its site is open", flow[lanes] <= most[lanes] * gates[sites])
    lanes, sites = (each[most[entering[0]] > 0] for each in entering)
    is_gated = (gates.columns[sites] >= 0) & ~np.isin(sites, sites[gates.columns[lanes] < 0])
    fed, site = np.unique(sites[is_gated], return_inverse=True)
    programme.require("an open site has a lane in", gates[lanes[is_gated]].sum_by(site, len(fed)) >= gates[fed])
    # HiGHS derives cover cuts from these knapsacks, but does not find the knapsacks by itself.
    tail, head = network.arcs["tail"], network.arcs["head"]
    has_direct_lanes = ((tail < network.first_in) & (head >= network.first_consumer)).any()
    makers, depots = site_arcs(network)
    for level in (makers, *(() if has_direct_lanes else (entering[0], depots))):
        gated = level[gates.columns[level] >= 0]
        if len(gated):
            needed = network.demand.sum() * (1 - 1e-9) - most[np.setdiff1d(level, gated)].sum()
            programme.require("enough is open", most[gated] @ gates[gated] >= needed)


def site_arcs(network: Network) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The arc of each manufacturer, and of each distributor."""
    return network.into[1 : network.first_in], network.into[network.first_out : network.first_consumer]


def most_flow(network: Network) -> Floats:
    """No arc carries more than its own capacity, that of its sites, or all that is wanted beyond it."""
    arcs, most = network.arcs, network.arcs["capacity"].clip(max=network.demand.sum())
    for lanes, sites in _sites_of_lanes(network):
        most[lanes] = np.minimum(most[lanes], most[sites])
    wanted = network.demand.copy()
    for last, first in pairwise([len(wanted), network.first_consumer, network.first_out, network.first_in, 1]):
        level = slice(network.into[first], network.into[last])
        most[level] = np.minimum(most[level], wanted[arcs["head"][level]])
        wanted += np.bincount(arcs["tail"][level], most[level], len(wanted))
    return np.asarray(most)


def _sites_of_lanes(network: Network) -> list[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """All lanes with the arc of the site that they leave, and the inbound ones with that of their distributor."""
    lanes, tail, head = network.lanes, network.arcs["tail"][network.lanes], network.arcs["head"][network.lanes]
    is_inbound = head < network.first_out
    entered = network.into[head[is_inbound] + network.first_out - network.first_in]
    return [(lanes, network.into[tail]), (lanes[is_inbound], entered)]
