"""The bound, by a MILP whose costs no plan goes below, and the plan that its shares give.

By Cauchy-Schwarz, 2√(aⱼ cⱼ) ≥ Σᵢ Xᵢⱼ √(2 Dⱼ Rᵢⱼ vᵢⱼ), which is linear in the shares.
`frequencies` adds most of the rest.
"""

import numpy as np

from deap_supply.core.model import Proof
from deap_supply.exact import TIME_LIMIT, Answer, Deadline, Linear, Programme, stacked
from deap_supply.models.supplier_selection.exact.frequencies import add_inventory_cost
from deap_supply.models.supplier_selection.genome import Sourcing, decode
from deap_supply.models.supplier_selection.plan import Plan
from deap_supply.models.supplier_selection.problem import Problem
from deap_supply.models.supplier_selection.search import costs, repairs
from deap_supply.rules.linear import Candidates, Gates, Translation, Value, best_plans, takes_rules
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import columns_read
from deap_supply.tables import Floats


@takes_rules
def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The better of the MILP's plan and `known`, and a benefit that no plan passes."""
    market, answer, plans = problem.market, Answer(TIME_LIMIT), list[Plan]()
    floor = -np.inf if problem.rulebook else market.offers["rate"][market.starts[:-1]].sum() - market.revenue
    with Deadline(seconds) as deadline:
        model = _Formulation(problem)
        start = {"used": np.isin(problem.suppliers, known.suppliers)} if known else None
        answer, plans = best_plans(
            problem, model.programme, model.rules.margins, model.plan, deadline, gap=1e-9, start=start, understates=True
        )
    fallback = known or _plan(problem, np.append(market.usable, np.zeros(len(market.offers))))
    best = problem.best_of([*plans, fallback])
    return Proof(best.plan, -float(max(floor, answer.bound)), deadline.ending(answer.stopped_by))


class _Formulation:
    def __init__(self, problem: Problem) -> None:
        self.problem, market = problem, problem.market
        self.programme = programme = Programme()
        offers, supplier = market.offers, market.offers["supplier"]
        self.most = np.minimum(1.0, 1.0 / offers["load"])
        self.used = used = programme.variables("used", len(market.usable), high=market.usable, whole=True)
        self.share = share = programme.variables("share", len(offers), high=self.most)
        self.shipments: Linear | None = None
        programme.require("demand", share.sum_by(offers["item"], len(market.starts) - 1) == 1)
        programme.require("capacity", (offers["load"] * share).sum_by(supplier, used.size) <= used)
        programme.require("minimum order", (share - offers["least"] * used[supplier])[offers["least"] > 0] >= 0)
        programme.require("only if used", share <= self.most * used[supplier])
        programme.minimise(offers["rate"] @ share - market.revenue)
        add_inventory_cost(programme, market, share, used)
        self.rules = Translation(programme, problem.rulebook, self._candidates() if problem.rulebook else {})
        programme.minimise(self.rules.cost_in("total_benefit"))

    def plan(self, answer: Answer) -> Plan:
        choice = answer[stacked([self.used, self.share])]
        plans = [_plan(self.problem, choice)]
        if self.shipments:
            plans.append(_plan(self.problem, choice, answer[self.shipments]))
        best: Plan = self.problem.best_of(plans).plan
        return best

    def _candidates(self) -> dict[str, Candidates]:
        problem, programme, offers = self.problem, self.programme, self.problem.market.offers
        supplier, is_forced = offers["supplier"], offers["least"] > 0
        gates = Gates(programme, "gate", self.share, self.most)
        gates.columns[is_forced] = self.used.column[supplier[is_forced]]  # a minimum order comes with its supplier
        every = np.arange(len(offers))
        allocations = gates.candidates(every, {"supplier": supplier, "item": offers["item"]}, "share")
        if "shipments" in columns_read(problem.parsed_rules).get("allocations", ()):
            most = problem.market.max_shipments
            self.shipments = programme.variables("shipments", len(offers), high=most, whole=True)
            programme.require("shipments", self.shipments >= gates[every])
            programme.require("shipments", self.shipments <= most * gates[every])
            columns = {**allocations.columns, "shipments": Value.of(self.shipments, 1, most, 1)}
            allocations = allocations._replace(columns=columns)
        supplied = Value.of(self.share.sum_by(supplier, self.used.size), 0, np.bincount(supplier, self.most))
        suppliers = Rows({"supplier": np.arange(self.used.size)}, {})
        return {"allocations": allocations, "used_suppliers": Candidates(suppliers, {}, lambda: self.used, supplied)}


def _plan(problem: Problem, choice: Floats, shipments: Floats | None = None) -> Plan:
    market = problem.market
    # A share that is only the solver's noise would pay for a whole shipment.
    genes = np.append(np.where(choice > 1e-8, choice, 0.0), np.ones(len(market.offers)))
    repairs.fit_shares(market, genes)
    if costs.genome_excesses(market[:], genes)[1] > 1e-6:
        repairs.relieve(market, genes)
    if shipments is None:
        costs.set_best_shipments(market, genes, market.max_shipments)
    else:
        genes[len(choice) :] = shipments
    return decode(problem, Sourcing(genes))
