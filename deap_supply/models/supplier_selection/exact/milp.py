"""The bound, by a MILP whose costs no plan goes below, and the plan that its shares give.

By Cauchy-Schwarz, 2√(aⱼ cⱼ) ≥ Σᵢ Xᵢⱼ √(2 Dⱼ Rᵢⱼ vᵢⱼ), which is linear in the shares.
"""

from typing import Any

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.exact.highs import INFEASIBLE, ending, solve_milp
from deap_supply.models.supplier_selection.genome import Sourcing, decode
from deap_supply.models.supplier_selection.market import Market
from deap_supply.models.supplier_selection.plan import Plan
from deap_supply.models.supplier_selection.problem import Problem
from deap_supply.models.supplier_selection.search import costs, repairs
from deap_supply.tables import Floats


def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The better of the MILP's plan and `known`, and a benefit that no plan passes."""
    market = problem.market
    model, rates = _model(market), np.append(np.zeros(len(market.usable)), market.offers["rate"])
    least_cost = float(market.offers["rate"][market.starts[:-1]].sum())
    choice = np.append(market.usable.astype(float), np.zeros(len(market.offers)))
    try:
        answer = solve_milp(rates, seconds, gap=1e-9, **model)
        stopped_by = ending(answer)
        least_cost = max(least_cost, answer.mip_dual_bound or 0.0)
        choice = choice if answer.x is None else answer.x
    except KeyboardInterrupt:
        stopped_by = INTERRUPTED
    best = problem.best_of([_plan(problem, choice), known])
    bound = max(market.revenue - least_cost, best.value if best.feasible else -np.inf)  # against HiGHS's tolerances
    return Proof(best.plan, None if stopped_by == INFEASIBLE else bound, stopped_by)


def _model(market: Market) -> dict[str, Any]:
    """The columns are Y, and then X."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import coo_array, diags_array, eye_array, hstack

    offers, suppliers, items = market.offers, len(market.usable), len(market.starts) - 1
    each, index = np.ones(len(offers)), np.arange(len(offers))
    supplier_of = coo_array((each, (index, offers["supplier"])), (len(offers), suppliers))
    shares_of_item = coo_array((each, (offers["item"], suppliers + index)), (items, suppliers + len(offers)))
    most = np.minimum(1.0, 1.0 / offers["load"])
    constraints = [
        LinearConstraint(shares_of_item, 1, 1),
        LinearConstraint(hstack([-eye_array(suppliers), supplier_of.T @ diags_array(offers["load"])]), ub=0),
        LinearConstraint(hstack([-diags_array(offers["least"]) @ supplier_of, eye_array(len(offers))]), lb=0),
        LinearConstraint(hstack([-diags_array(most) @ supplier_of, eye_array(len(offers))]), ub=0),
    ]
    integrality = np.append(np.ones(suppliers), 0 * each)
    return {"integrality": integrality, "bounds": Bounds(0, np.append(market.usable, most)), "constraints": constraints}


def _plan(problem: Problem, choice: Floats) -> Plan:
    market = problem.market
    # A share that is only the solver's noise would pay for a whole shipment.
    genes = np.append(np.where(choice > 1e-8, choice, 0.0), np.ones(len(market.offers)))
    repairs.fit_shares(market, genes)
    if costs.genome_excesses(market[:], genes)[1] > 1e-6:
        repairs.relieve(market, genes)
    costs.set_best_shipments(market, genes, market.max_shipments)
    return decode(problem, Sourcing(genes))
