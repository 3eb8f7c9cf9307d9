"""The whole model as one linear programme."""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact.highs import ending, solve_lp
from deap_supply.models.planning.genome import plan_of
from deap_supply.models.planning.lp import least_unmet
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem


def milp(problem: Problem, seconds: float, known: Plan | None) -> Proof:
    """The variables are the flows, each goal's satisfaction, and the least of those."""
    from scipy.sparse import block_array, diags_array, eye_array

    network, levels = problem.network, problem.levels
    size, goals, unit = len(network.capacity), len(levels.best), network.unit
    # In these units a goal moves by about 1 for each unit of flow, so that HiGHS's tolerances fit.
    scale = max(1.0, network.demand.sum() / unit) * levels.stretch
    rows = [
        [network.balance()[1:], None, None],
        [network.uses, None, None],
        [-scale * unit * diags_array(levels.slope) @ network.goals, eye_array(goals), None],
        [None, -eye_array(goals), np.ones((goals, 1))],
    ]
    matrix, nodes = block_array(rows, format="csr"), len(network.demand) - 1
    lowest = np.r_[np.zeros(size), np.full(goals + 1, -np.inf)]
    answer = solve_lp(
        -np.r_[np.zeros(size), (1 - levels.compensation) * levels.weights, levels.compensation],
        seconds,
        A_eq=matrix[:nodes],
        b_eq=network.demand[1:] / unit,
        A_ub=matrix[nodes:],
        b_ub=np.r_[network.limits / unit, scale * levels.base, np.zeros(goals)],
        bounds=np.column_stack([lowest, np.r_[network.capacity / unit, np.full(goals + 1, scale)]]),
    )
    if not answer.success:
        return Proof(known or plan_of(problem, least_unmet(network).x), None, ending(answer))
    flows = np.where(answer.x[:size] > 1e-12, answer.x[:size], 0.0) * unit
    return Proof(plan_of(problem, flows), -answer.fun / scale, ending(answer))
