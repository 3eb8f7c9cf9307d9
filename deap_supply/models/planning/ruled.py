"""The local search under rules: an LP gives the flows, and dives search the whole choices that the rules bring."""

import random
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from deap_supply.evolution import genes_of, is_out_of_time
from deap_supply.exact import Answer, Linear, Programme, Rows
from deap_supply.models.planning.exact.formulation import formulate
from deap_supply.models.planning.genome import Quantities, plan_of
from deap_supply.models.planning.operators import GoalValues, Planner, goal_shifts, improve
from deap_supply.rules.linear import NotLinearError
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import PlanRows
from deap_supply.rules.search.blocks import search_by_blocks
from deap_supply.rules.search.diving import Diver, solved_in_time
from deap_supply.rules.search.tangents import tangent_rule
from deap_supply.rules.search.weights import drawn_weights
from deap_supply.rules.tree import Rule, as_cost
from deap_supply.tables import Floats

_VARIABLES_A_STEP = 15  # a call takes one step, in one item, for so many whole variables
_MOST_STEPS = 60
_TANGENT_STEPS = 8
_BREAKING = " breaking"  # no objective of a user's has such a name


class _Aim(NamedTuple):
    """The weights of the objectives that are not goals, and what the user's own values add to the goals."""

    weights: dict[str, float]
    shifts: Floats | float


def improver(planner: Planner) -> Callable[..., tuple[Quantities]]:
    """The local search that suits the problem: `operators.improve`, or one that prices its rules too."""
    rulebook = planner.problem.rulebook
    return RuledSearch(planner, rulebook) if rulebook else partial(improve, planner)


class RuledSearch:
    """Where a rule is curved, this is successive linear programming: each step takes its tangent, in a trust region."""

    def __init__(self, planner: Planner, rulebook: Rulebook) -> None:
        self.planner, self.problem, self.rulebook = planner, planner.problem, rulebook
        self.is_curved = [not self._is_linear(rule) for rule in rulebook.rules]
        tables = {table for rule in rulebook.rules for table in rule.tables}
        read = [arcs[arcs >= 0] for name, arcs in self.problem.network.arc_of.items() if name in tables]
        self.read = np.concatenate([np.zeros(0, np.intp), *read])

    def __call__(
        self, individual: Quantities, effort: float = 1.0, goals: GoalValues | None = None
    ) -> tuple[Quantities]:
        best = flows = self.planner.feasible_flows(individual)
        aim = _Aim(self._weights(flows), goal_shifts(self.planner, individual, goals))
        standing = self._standing(flows, aim)
        steps, radius = (_TANGENT_STEPS, 10 ** random.uniform(-1.0, 1.0)) if any(self.is_curved) else (1, np.inf)
        for step in range(steps):
            found = self._step(flows, aim, radius, effort if step == 0 else 0.0)
            reached = self._standing(found, aim) if found is not None else standing
            if found is not None and reached < standing:
                best, standing = found, reached
            # A step off a curved boundary is a fair start for the next, which comes back to it.
            flows = found if found is not None and reached[0] else best
            radius *= 3.0 if found is None else 1.0 if found is best and not reached[0] else 0.4
            if is_out_of_time():
                break
        genes_of(individual)[: self.planner.size] = best[: self.planner.size]
        return (individual,)

    def _step(self, flows: Floats, aim: _Aim, radius: float, effort: float) -> Floats | None:
        rulebook = replace(self.rulebook, rules=self._straightened(flows))
        found = self._best(rulebook, flows, aim, radius, effort)
        if found is None and radius == np.inf and not is_out_of_time():  # the rules cannot hold, so break them least
            elastic = replace(rulebook, rules=[as_cost(rule, _BREAKING) for rule in rulebook.rules])
            return self._best(elastic, flows, aim._replace(weights=aim.weights | {_BREAKING: 100.0}), radius, effort)
        return found

    def _best(self, rulebook: Rulebook, flows: Floats, aim: _Aim, radius: float, effort: float) -> Floats | None:
        programme, flow, margins = self._programme(rulebook, aim)
        if radius < np.inf:
            reach = radius * (self.problem.network.unit + flows[self.read])
            programme.require("trust region", Rows(flow[self.read] - flows[self.read], -reach, reach))
        answer = self._searched(deepcopy(programme), flow, flows, effort)
        if (found := self.planner.flows_in(answer, flow)) is None or answer is None or not margins:
            return found
        # The margins slow the LP, and few rules need them: those under which a plan would sit on the edge of a "<".
        violation, value = self._standing(found, aim, rulebook)
        if not violation and value <= answer.value + 1e-7:
            return found
        for margin in margins:
            programme.require("margins", margin)
        return self.planner.flows_in(self._searched(programme, flow, found, effort), flow)

    def _searched(self, programme: Programme, flow: Linear, start: Floats, effort: float) -> Answer | None:
        if not programme.has_whole:
            return solved_in_time(programme)
        diver = Diver(programme, flow[self.read], start[self.read])
        starts = [diver.nearest(), diver.dived() if effort and random.random() < 0.5 else None]
        if (first := min(filter(None, starts), key=lambda each: each.value, default=None)) is None:
            return None
        steps = round(effort * min(6 + len(diver.whole) / _VARIABLES_A_STEP, len(diver.whole), _MOST_STEPS))
        return search_by_blocks(diver, first, self.problem.network.item, steps, 10 ** random.uniform(-4.5, -3.2))

    def _straightened(self, flows: Floats) -> list[Rule]:
        rows = self._rows(flows)
        pairs = zip(self.rulebook.rules, self.is_curved, strict=True)
        return [tangent_rule(rule, self.rulebook.scope, rows) if is_curved else rule for rule, is_curved in pairs]

    def _programme(self, rulebook: Rulebook, aim: _Aim) -> tuple[Programme, Linear, list[Rows]]:
        try:
            programme, flow, translation = formulate(self.problem, rulebook, aim.shifts)
        except NotLinearError as error:  # even so; such a rule is left to selection
            return self._programme(replace(rulebook, rules=[r for r in rulebook.rules if r.name != error.rule]), aim)
        for name, weight in aim.weights.items():
            programme.minimise(weight * translation.cost_in(name))
        return programme, flow, translation.margins

    def _is_linear(self, rule: Rule) -> bool:
        try:
            formulate(self.problem, replace(self.rulebook, rules=[rule]))
        except NotLinearError:
            return False
        return True

    def _rows(self, flows: Floats) -> PlanRows:
        return self.problem.rule_rows(plan_of(self.problem, flows))

    def _weights(self, flows: Floats) -> dict[str, float]:
        """Beside the satisfaction, which runs from about 0 to 1."""
        rules, goals = self.rulebook.rules, self.problem.goal_names()
        costs = self.rulebook.judge(self._rows(flows)).costs()
        weights = drawn_weights(rules, [*type(self.problem).objectives, *goals], 1.0, costs)
        pairs = zip(rules, weights, strict=True)
        return {rule.objective: weight for rule, weight in pairs if rule.objective not in ("", *goals)}

    def _standing(self, flows: Floats, aim: _Aim, rulebook: Rulebook | None = None) -> tuple[float, float]:
        """The rules' violation, and the weighted objectives, to be minimised."""
        verdict, data = (rulebook or self.rulebook).judge(self._rows(flows)), self.problem.data
        costs = verdict.costs()
        satisfaction = self.planner.value(
            flows, aim.shifts - data.senses * [costs.get(goal, 0.0) for goal in data.goals]
        )
        violation = sum(float(each.violation.sum()) for each in verdict.evaluations)
        return violation, sum(weight * costs.get(name, 0.0) for name, weight in aim.weights.items()) - satisfaction
