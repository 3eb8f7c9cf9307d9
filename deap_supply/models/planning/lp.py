"""Linear programmes over the network's flows."""

import numpy as np

from deap_supply.exact import Answer, Linear, Programme
from deap_supply.models.planning.network import Network
from deap_supply.tables import Floats


def flow_programme(network: Network, capacity: Floats | None = None) -> tuple[Programme, Linear]:
    """All feasible plans, without a cost yet. The flows are the first variables."""
    programme, capacity = Programme(), network.capacity if capacity is None else capacity
    flow = programme.variables("flow", len(capacity), high=capacity, unit=network.unit)
    programme.require("limits", network.uses @ flow <= network.limits)
    programme.require("balance", network.balance()[1:] @ flow == network.demand[1:])
    return programme, flow


def least_unmet(network: Network) -> Answer:
    """The flows that leave the least demand unmet. Where that is none, they are a plan that is merely feasible."""
    is_unmet = np.isin(np.arange(len(network.capacity)), network.unmet)
    programme, flow = flow_programme(network, np.where(is_unmet, np.inf, network.capacity))
    programme.minimise(flow[is_unmet])
    return programme.solve(interior=True)


def feasible_flows(network: Network) -> Floats:
    """A plan that is merely feasible, or no flow at all if the solver fails."""
    flows = least_unmet(network).values
    return np.zeros(len(network.capacity)) if flows is None else flows
