"""Linear programmes over the network's flows."""

from typing import Any

import numpy as np

from deap_supply.exact.highs import solve_lp
from deap_supply.models.planning.network import Network
from deap_supply.tables import Floats


def least(network: Network, costs: Floats, capacity: Floats | None = None) -> Any:
    """`linprog`'s answer for the least `costs @ flows`, with `x` in the problem's units."""
    # HiGHS's tolerances are absolute, so quantities and costs are brought near 1.
    capacity = network.capacity if capacity is None else capacity
    answer = solve_lp(
        costs / (abs(costs).max() or 1.0),
        A_ub=network.uses,
        b_ub=network.limits / network.unit,
        A_eq=network.balance()[1:],
        b_eq=network.demand[1:] / network.unit,
        bounds=np.column_stack([np.zeros(len(capacity)), capacity / network.unit]),
    )
    if answer.success:
        answer.x *= network.unit
    return answer


def least_unmet(network: Network) -> Any:
    """The answer that leaves the least demand unmet. Where that is none, it is a plan that is merely feasible."""
    costs = np.zeros(len(network.capacity))
    costs[network.unmet[network.unmet >= 0]] = 1.0
    return least(network, costs, np.where(costs > 0, np.inf, network.capacity))
