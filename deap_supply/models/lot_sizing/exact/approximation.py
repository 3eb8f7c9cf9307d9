"""The MILP with rules, for one number of shipments, by outer approximation.

Each cost falling/x is convex, so its secants at whole numbers lie below it at all whole numbers. The MILP starts with a
few, and gains those at each answer until the answer is costed exactly.
"""

from math import floor, inf

import numpy as np

from deap_supply.exact import Answer, Deadline, Linear, Programme, stacked
from deap_supply.models.lot_sizing.coefficients import NUDGE
from deap_supply.models.lot_sizing.genome import textbook_genes
from deap_supply.models.lot_sizing.plan import Decisions, Deliveries, Plan
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.rules.linear import Candidates, Translation, Value, best_plans
from deap_supply.rules.scope import Rows
from deap_supply.tables import Floats

_FIRST_SECANTS = np.exp2(np.arange(-4, 3.5, 0.5))  # in multiples of a textbook quantity


class Approximation:
    """`secants` are the points at which the batch size, each quantity, and their sum have been costed exactly."""

    def __init__(self, problem: Problem, shipments: int, largest_batch: float) -> None:
        self._problem, self._shipments, self._largest_batch = problem, shipments, largest_batch
        genes = textbook_genes(problem)
        self._typical = genes[:1] if problem.parameters.synchronized else np.r_[genes[0], genes[2:], genes[2:].sum()]
        self._secants = {
            (at, point)
            for points in np.outer(_FIRST_SECANTS, self._typical)
            for at, point in enumerate(np.ceil(points))
        }
        self._is_relaxed = True  # the LP's rounds are cheap, and settle most numbers of shipments
        self.is_exact = False

    def refine(self, deadline: Deadline, gap: float) -> tuple[Answer, list[Plan]]:
        """Solve once more: a bound for this number of shipments, and any plans."""
        programme, wholes, quantities, rules = self.programme()
        plans: list[Plan] = []

        def plan_of(found: Answer) -> Plan:
            return self._problem.plan_type.assemble(
                parameters=Decisions(batch_size=found[wholes][0], shipments=float(self._shipments)),
                deliveries=Deliveries(vendor=self._problem.vendors.vendor, quantity=found[quantities]),
            )

        if self._is_relaxed:
            answer = programme.solve(deadline, relaxed=True)
        else:
            answer, plans = best_plans(
                self._problem, programme, rules.margins, plan_of, deadline, gap=gap, understates=True, reports=False
            )
        points = np.floor(answer[wholes] + 1e-6) if answer.found else np.zeros(0)
        new = {(at, max(1.0, point + step)) for at, point in enumerate(points) for step in (-1, 0)} - self._secants
        self._secants |= new
        self.is_exact = not (new or self._is_relaxed) or not answer.is_optimal
        self._is_relaxed &= bool(new)
        return answer, plans

    def programme(self) -> tuple[Programme, Linear, Linear, Translation]:
        """With its whole variables, the quantities, and the rules."""
        data, shipments, programme = self._problem.coefficients, self._shipments, Programme()
        if data.synchronized:
            per_unit = data.per_product / shipments
            most = min(self._largest_batch, float(np.floor(data.capacity / (data.weight @ per_unit))))
            wholes = batch = programme.variables("batch size", 1, 1, most, whole=True)
            quantities = Value.of(per_unit * batch, per_unit, per_unit * most, per_unit)
            falling = np.array([data.batch_setup + (data.setup / data.per_product).sum()])
            hauled = self._problem.parameters.demand * shipments
        else:
            most, high = self._largest_batch, 1 + np.floor((data.capacity - data.weight.sum()) / data.weight)
            batch = programme.variables("batch size", 1, 1, most, whole=True)
            quantities = Value.of(programme.variables("quantity", len(high), 1, high, whole=True), 1, high, 1)
            total = programme.variables("sum", 1, len(high), whole=True)
            programme.require("sum", quantities.terms.sum() == total)
            programme.require("truck", data.weight @ quantities.terms <= data.capacity)
            wholes = stacked([batch, quantities.terms, total])
            falling, hauled = np.r_[data.batch_setup, data.setup / shipments, 0.0], data.total_demand
        rising = data.per_delivered + data.per_lot * shipments
        programme.minimise(data.constant + data.batch_holding * batch + rising @ quantities.terms)
        self._add_convex_costs(programme, wholes, falling, hauled)
        vendors = Rows({"vendor": np.arange(len(data.weight))}, {})
        tables = {"deliveries": Candidates(vendors, {"quantity": quantities})}
        numbers: dict[str, Value | float] = {"batch_size": Value.of(batch, 1, most, 1), "shipments": float(shipments)}
        rules = Translation(programme, self._problem.rulebook, tables, numbers)
        programme.minimise(rules.cost_in("total_cost"))
        return programme, wholes, quantities.terms, rules

    def _add_convex_costs(self, programme: Programme, wholes: Linear, falling: Floats, hauled: float) -> None:
        """The trips a year are `hauled` over the last whole variable."""
        data = self._problem.coefficients
        at, point = (np.array(each) for each in zip(*sorted(self._secants), strict=True))
        inverse = programme.variables("inverse", wholes.size, unit=1e-3 / self._typical)
        programme.require("secants", inverse[at] >= (2 * point + 1 - wholes[at]) / (point * (point + 1)))
        trips = hauled * inverse[-1]
        if data.round_trips:
            # Halves round up, so (2·trips + 1)·x > 2·hauled, and the left side is whole.
            least = (floor(2 * hauled * NUDGE) + 1) / 2 * inverse[-1] - 0.5
            trips = programme.variables("trips", 1, 1, inf, whole=True)
            programme.require("trips", trips >= least)
        programme.minimise(falling @ inverse + data.trip_cost * trips)
