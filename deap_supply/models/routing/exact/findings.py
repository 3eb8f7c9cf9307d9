"""What the exact methods have found and proved so far."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf

from deap_supply.core.model import Proof
from deap_supply.core.solution import Solution
from deap_supply.exact import COMPLETE, INFEASIBLE, Answer, Deadline, Programme, report_bound
from deap_supply.models.routing.genome import Route, visits_for
from deap_supply.models.routing.plan import Plan, Visits
from deap_supply.models.routing.problem import Problem
from deap_supply.rules.linear import Translation, best_plans, can_leave_out
from deap_supply.rules.tree import Rule


class Findings:
    """It is kept up to date at every step, so that the work can end at any moment."""

    def __init__(self, problem: Problem, known: Plan | None) -> None:
        self.problem, self.bound, self.left_out = problem, -inf, tuple[Rule, ...]()
        self.best: Solution | None = problem.check(known) if known else None
        self.searched: Plan | None = None

    @property
    def cost(self) -> float:
        """Of the best feasible plan."""
        return self.best.value if self.best and self.best.feasible else inf

    @property
    def is_settled(self) -> bool:
        """Whether the best plan is proved optimal, or it is proved that there is none."""
        if self.best and self.best.feasible:
            return self.problem.gap(self.best, self.bound) == 0 if self.bound > -inf else False
        return self.bound == inf

    def plan_of(self, routes: list[Route]) -> Plan:
        return Plan.assemble(visits=visits_for(self.problem.roads, routes, Visits))

    def offer(self, plans: Iterable[Plan]) -> None:
        if plans := [*([self.best.plan] if self.best else []), *plans]:
            self.best = self.problem.best_of(plans)

    def prove(self, bound: float, left_out: Sequence[Rule] = ()) -> None:
        if bound > self.bound or (left_out and self.bound == -inf):
            self.bound, self.left_out = bound, tuple(left_out)
            report_bound(bound)

    def solve(
        self,
        programme: Programme,
        rules: Translation,
        routes_of: Callable[[Answer], list[Route]],
        deadline: Deadline,
        has_all_plans: bool = False,
    ) -> Answer:
        """Solve a MILP with its rules' costs, and keep its plans. Its bound counts only if it `has_all_plans`."""

        def plan_in(answer: Answer) -> Plan:
            return self.plan_of(routes_of(answer))

        for cost in rules.costs.values():
            programme.minimise(cost)
        answer, plans = best_plans(self.problem, programme, rules.margins, plan_in, deadline, reports=has_all_plans)
        self.offer(plans)
        self.prove(answer.bound if has_all_plans else -inf)
        return answer

    def proof(self, otherwise: str) -> Proof:
        plan = self.best.plan if self.best else self.plan_of([])
        stopped_by = INFEASIBLE if self.bound == inf else COMPLETE if self.is_settled else otherwise
        if plan == self.searched and not self.is_settled:
            stopped_by += "; the routes are from a short local search"
        return Proof(plan, self.bound, stopped_by, () if self.is_settled else tuple(dict.fromkeys(self._notes())))

    def _notes(self) -> Iterator[str]:
        for rule in self.left_out:
            why = f"the rule {rule.name!r}, since the MILP that has it was too slow"
            if self.bound > -inf:
                yield f"the bound leaves out {why}; it still holds"
            elif not can_leave_out(rule, self.problem.scope):
                yield f"there is no bound for {why}, and its cost may be negative"
