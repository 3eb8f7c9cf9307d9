"""The linear programme, or with charges the MILP, which has a gate for each charged lane and distributor."""

from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deap_supply.core.model import Proof
from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.exact.highs import ending, solve_milp
from deap_supply.models.distribution.genome import plan_of, settled, site_of_genes
from deap_supply.models.distribution.network import Network, balance_matrix
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.tables import Floats


def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best of HiGHS's plans and `known`, and a cost that no plan goes below."""
    network, deadline = problem.network, perf_counter() + seconds
    # Quantities are in mean demands, so that HiGHS's tolerances do not depend on the user's units.
    unit = float(network.demand.sum()) / len(problem.consumers) or 1.0
    arcs, most = network.arcs, _most_flow(network) / unit
    gated = np.flatnonzero((arcs["fixed"] > 0) & (most > 0))
    candidates, bound = [np.zeros(len(arcs))], 0.0
    try:
        # The LP with each charge spread over its arc's capacity is exact without charges. With them it gives a plan
        # and a bound for when the MILP has none in time.
        spread = arcs["unit"] * unit + arcs["fixed"] / np.where(most > 0, most, np.inf)
        answer = solve_milp(spread, seconds, **_model(network, gated[:0], most, unit))
        if answer.success:
            candidates, bound = [answer.x], answer.fun
        if answer.success and len(gated):
            costs = np.append(arcs["unit"] * unit, arcs["fixed"][gated])
            answer = solve_milp(costs, deadline - perf_counter(), **_model(network, gated, most, unit))
            bound = max(bound, answer.mip_dual_bound or 0.0)
            if answer.x is not None:
                candidates.append(answer.x[: len(arcs)])
                candidates[-1][gated[answer.x[len(arcs) :] < 0.5]] = 0.0
        stopped_by = ending(answer)
    except KeyboardInterrupt:
        stopped_by = INTERRUPTED
    plans = [_plan(problem, np.where(flows > 1e-9, flows * unit, 0.0)) for flows in candidates]
    best = problem.best_of([*plans, known])
    return Proof(best.plan, min(bound, best.value), stopped_by)


def _plan(problem: Problem, flows: Floats) -> Plan:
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


def _model(network: Network, gated: NDArray[np.intp], most: Floats, unit: float) -> dict[str, Any]:
    """The columns are the arcs' flows, and then the gates."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import coo_array, hstack

    size, demand, gates = len(network.arcs), network.demand[1:] / unit, np.ones(len(gated))
    gate = np.full(size, -1)
    gate[gated] = size + np.arange(len(gated))

    def only_if_open(arcs: NDArray[np.intp], gates: NDArray[np.intp]) -> Any:
        rows = np.arange(len(arcs))
        entries = np.append(np.ones(len(arcs)), -most[arcs]), (np.append(rows, rows), np.append(arcs, gates))
        return LinearConstraint(coo_array(entries, (len(arcs), size + len(gated))), ub=0)

    site_gate = gate[_site_arcs(network)]
    constraints = [
        LinearConstraint(hstack([balance_matrix(network), coo_array((len(demand), len(gated)))]), demand, demand),
        only_if_open(gated, gate[gated]),
        only_if_open(network.lanes[site_gate >= 0], site_gate[site_gate >= 0]),
    ]
    return {
        "integrality": np.append(np.zeros(size), gates),
        "bounds": Bounds(0, np.append(most, gates)),
        "constraints": constraints,
    }
