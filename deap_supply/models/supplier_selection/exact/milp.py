"""The bound, by a MILP whose costs no plan goes below, and the plan that its shares give.

By Cauchy-Schwarz, 2√(aⱼ cⱼ) ≥ Σᵢ Xᵢⱼ √(2 Dⱼ Rᵢⱼ vᵢⱼ), which is linear in the shares.
"""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Deadline, Linear, Programme, stacked
from deap_supply.models.supplier_selection.genome import Sourcing, decode
from deap_supply.models.supplier_selection.market import Market
from deap_supply.models.supplier_selection.plan import Plan
from deap_supply.models.supplier_selection.problem import Problem
from deap_supply.models.supplier_selection.search import costs, repairs
from deap_supply.tables import Floats


def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The better of the MILP's plan and `known`, and a benefit that no plan passes."""
    market = problem.market
    least_cost, stopped_by = float(market.offers["rate"][market.starts[:-1]].sum()), TIME_LIMIT
    choice = np.append(market.usable.astype(float), np.zeros(len(market.offers)))
    with Deadline(seconds) as deadline:
        programme, used, share = _programme(market)
        answer = programme.solve(deadline, gap=1e-9)
        least_cost, stopped_by = max(least_cost, answer.bound), answer.stopped_by
        choice = answer[stacked([used, share])] if answer.found else choice
    best = problem.best_of([_plan(problem, choice), known])
    return Proof(best.plan, market.revenue - least_cost, deadline.ending(stopped_by))


def _programme(market: Market) -> tuple[Programme, Linear, Linear]:
    offers, programme = market.offers, Programme()
    supplier, most = offers["supplier"], np.minimum(1.0, 1.0 / offers["load"])
    used = programme.variables("used", len(market.usable), high=market.usable, whole=True)
    share = programme.variables("share", len(offers), high=most)
    programme.require("demand", share.sum_by(offers["item"], len(market.starts) - 1) == 1)
    programme.require("capacity", (offers["load"] * share).sum_by(supplier, used.size) <= used)
    programme.require("minimum order", share >= offers["least"] * used[supplier])
    programme.require("only if used", share <= most * used[supplier])
    programme.minimise(offers["rate"] * share)
    return programme, used, share


def _plan(problem: Problem, choice: Floats) -> Plan:
    market = problem.market
    # A share that is only the solver's noise would pay for a whole shipment.
    genes = np.append(np.where(choice > 1e-8, choice, 0.0), np.ones(len(market.offers)))
    repairs.fit_shares(market, genes)
    if costs.genome_excesses(market[:], genes)[1] > 1e-6:
        repairs.relieve(market, genes)
    costs.set_best_shipments(market, genes, market.max_shipments)
    return decode(problem, Sourcing(genes))
