"""The linear programme, or with charges the MILP, which has a gate for each charged lane and distributor."""

import numpy as np
from numpy.typing import NDArray

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Deadline, Linear, Programme
from deap_supply.models.distribution.genome import plan_of, settled, site_of_genes
from deap_supply.models.distribution.network import Network, balance_matrix
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.tables import Floats


def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best of HiGHS's plans and `known`, and a cost that no plan goes below."""
    network, arcs = problem.network, problem.network.arcs
    most = _most_flow(network)
    gated = np.flatnonzero((arcs["fixed"] > 0) & (most > 0))
    candidates, bound, stopped_by = [np.zeros(len(arcs))], 0.0, TIME_LIMIT
    with Deadline(seconds) as deadline:
        # The LP with each charge spread over its arc's capacity is exact without charges. With them it gives a plan
        # and a bound for when the MILP has none in time.
        programme, flow = _flows(problem, most)
        programme.minimise(arcs["fixed"][gated] / most[gated] * flow[gated])
        answer = programme.solve(deadline)
        if answer.is_optimal:
            candidates, bound = [answer[flow]], answer.bound
        if answer.is_optimal and len(gated):
            programme, flow = _flows(problem, most)
            gate = _gates(programme, network, flow, gated, most)
            answer = programme.solve(deadline)
            bound = max(bound, answer.bound)
            if answer.found:
                candidates.append(answer[flow])
                candidates[-1][gated[answer[gate] == 0]] = 0.0
        stopped_by = answer.stopped_by
    best = problem.best_of([*(_plan(problem, flows) for flows in candidates), known])
    return Proof(best.plan, bound, deadline.ending(stopped_by))


def _flows(problem: Problem, most: Floats) -> tuple[Programme, Linear]:
    network, programme = problem.network, Programme()
    flow = programme.variables("flow", len(most), high=most, unit=_mean_demand(problem))
    programme.require("balance", balance_matrix(network) @ flow == network.demand[1:])
    programme.minimise(network.arcs["unit"] * flow)
    return programme, flow


def _gates(programme: Programme, network: Network, flow: Linear, gated: NDArray[np.intp], most: Floats) -> Linear:
    gate = programme.variables("gate", len(gated), high=1, whole=True)
    programme.minimise(network.arcs["fixed"][gated] * gate)
    programme.require("only if open", flow[gated] <= most[gated] * gate)
    gate_of = np.full(len(most), -1)
    gate_of[gated] = np.arange(len(gated))
    site_gate = gate_of[_site_arcs(network)]
    lanes = network.lanes[site_gate >= 0]
    programme.require("only if its site is open", flow[lanes] <= most[lanes] * gate[site_gate[site_gate >= 0]])
    return gate


def _mean_demand(problem: Problem) -> float:
    return float(problem.consumers.demand.mean()) or 1.0


def _plan(problem: Problem, flows: Floats) -> Plan:
    flows = np.where(flows > 1e-9 * _mean_demand(problem), flows, 0.0)
    # Rounding to twelve digits takes the solver's noise off quantities that are whole.
    quantities = np.array([float(f"{flow:.12g}") for flow in flows[problem.network.lanes]])
    return plan_of(problem, settled(problem, quantities))


def _site_arcs(network: Network) -> NDArray[np.int64]:
    """For each lane, the arc of the distributor that it touches, or of the manufacturer if it is direct."""
    return network.into[network.first_out + site_of_genes(network)]


def _most_flow(network: Network) -> Floats:
    arcs, lanes, capacity = network.arcs, network.lanes, network.arcs["capacity"]
    wanted = np.where(arcs["head"] >= network.first_consumer, network.demand[arcs["head"]], network.demand.sum())
    most: Floats = np.minimum(capacity, wanted)
    feeders = network.into[arcs["tail"][lanes]]
    most[lanes] = np.minimum(most[lanes], np.minimum(capacity[_site_arcs(network)], capacity[feeders]))
    return most
