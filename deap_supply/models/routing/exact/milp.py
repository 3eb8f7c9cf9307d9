"""The exact method and the bound. Each of three methods is used where it is strong, until one settles the problem.

Set partitioning over all routes solves small problems. Column generation bounds any problem, and the routes that it
finds may make a better plan. The flows along the legs get the time that is left.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf

from deap_supply.core.model import Proof
from deap_supply.evolution.seeding import seeded
from deap_supply.exact import TIME_LIMIT, Deadline
from deap_supply.models.routing.exact.all_routes import MOST_STOPS, RouteList, TooManyRoutesError
from deap_supply.models.routing.exact.bound import LowerBound
from deap_supply.models.routing.exact.findings import Findings
from deap_supply.models.routing.exact.leg_flows import LegFlows, is_small_enough
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.models.routing.exact.partition import listed, partitions
from deap_supply.models.routing.exact.rules import on_legs
from deap_supply.models.routing.exact.rules.as_limits import absorbed
from deap_supply.models.routing.exact.rules.on_routes import RouteRules, least_cost
from deap_supply.models.routing.genome import Route, routes_in
from deap_supply.models.routing.plan import Plan
from deap_supply.models.routing.problem import Problem
from deap_supply.models.routing.roads.timetable import shortest_shift, timetable
from deap_supply.models.routing.search import reoptimise
from deap_supply.rules.linear import NotLinearError, takes_rules
from deap_supply.rules.tree import Rule

_FEW_STOPS = 25  # up to which all routes are listed before anything else is tried
_MOST_TO_RECOMBINE = 400  # stops


@takes_rules
def milp(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """The best of the plans found and `known`, and a cost that no plan goes below."""
    findings, stopped_by = Findings(problem, known), TIME_LIMIT
    with Deadline(seconds) as deadline:
        limits = Limits(problem.network)
        rules = absorbed(limits, problem.parsed_rules, problem.roads.key)
        was_listed = limits.size <= _FEW_STOPS and by_all_routes(findings, limits, rules, deadline)
        if not findings.is_settled and not (was_listed and deadline.seconds_left < 0.15 * seconds):
            stopped_by = _beyond_listing(
                findings, limits, rules, deadline, is_small_enough(limits, seconds), was_listed
            )
    if findings.best is None and not deadline.is_interrupted:
        _search(findings)
    proof = findings.proof(stopped_by)
    return proof._replace(stopped_by=deadline.ending(proof.stopped_by))


def by_all_routes(findings: Findings, limits: Limits, rules: Sequence[Rule], deadline: Deadline) -> bool:
    """False if the routes are too many to list in most of the time."""
    on_routes = RouteRules(findings.problem, rules)
    with suppress(TooManyRoutesError):
        routes = listed(limits, on_routes, deadline.share(0.6))
        for bound in partitions(findings, limits, on_routes, routes, deadline):
            findings.prove(bound)
        return True
    return False


def by_leg_flows(findings: Findings, limits: Limits, rules: Sequence[Rule]) -> Callable[[Deadline], object]:
    """Build the MILP, which refuses the rules that it cannot take, and return what solves it."""
    flows = LegFlows(limits)
    translation = on_legs.translated(findings.problem, flows, rules)
    return lambda deadline: findings.solve(flows.programme, translation, flows.routes, deadline, has_all_plans=True)


def _beyond_listing(
    findings: Findings, limits: Limits, rules: Sequence[Rule], deadline: Deadline, has_flows: bool, was_listed: bool
) -> str:
    """Return why the work ended, if it did not settle the problem."""
    if rules and not has_flows and not was_listed:
        raise NotLinearError(rules[0].name, "the problem is too large for a MILP that has this rule")
    try:
        solve_flows = by_leg_flows(findings, limits, rules) if has_flows else None
    except NotLinearError:
        if not was_listed:
            raise
        solve_flows = None
    if not was_listed:
        _by_column_generation(findings, limits, rules, deadline.share(0.4 if rules else 1.0))
    if _FEW_STOPS < limits.size <= MOST_STOPS and not findings.is_settled:
        by_all_routes(findings, limits, rules, deadline.share(0.5))
    if solve_flows and not (findings.is_settled or deadline.has_passed):
        solve_flows(deadline)
    return TIME_LIMIT if solve_flows or deadline.seconds_left < 1 else "too large for the MILP to close the gap"


def _by_column_generation(findings: Findings, limits: Limits, rules: Sequence[Rule], deadline: Deadline) -> None:
    """Its bound leaves out the rules that are not among the limits, and counts the least that they can cost."""
    problem, is_only_a_bound = findings.problem, findings.best is not None
    if findings.best is None:
        _search(findings)
    assert findings.best is not None
    known, can_recombine = routes_in(problem.roads, findings.best.plan.visits), limits.size <= _MOST_TO_RECOMBINE
    bound, floor = LowerBound(limits, known), least_cost(problem, rules)
    findings.prove(bound.value + floor, rules)
    for value in bound.rising(deadline.share(1.0 if not can_recombine else 0.93 if is_only_a_bound else 0.75)):
        findings.prove(value + floor if value < inf else inf, rules)
        if findings.is_settled:
            return
    if can_recombine and not deadline.has_passed:
        on_routes, is_the_last = RouteRules(problem, rules), limits.size > MOST_STOPS
        found = [route for route in bound.routes() if _keeps_its_shift(problem, route)]
        routes = on_routes.judged(RouteList.of(limits, found + known * findings.best.feasible))
        for _ in partitions(findings, limits, on_routes, routes, deadline.share(0.9 if is_the_last else 0.3)):
            pass  # these bounds hold only for plans of those routes


def _keeps_its_shift(problem: Problem, route: Route) -> bool:
    roads, longest = problem.roads, problem.network.kinds["max_shift"][route.kind]
    return bool(longest == inf or shortest_shift(roads, route.kind, timetable(roads, *route)) <= longest)


def _search(findings: Findings) -> None:
    """Offer routes from a short local search, so that there is always a plan to show."""
    network = findings.problem.network
    with seeded(0):
        routes = reoptimise.annealed(network, reoptimise.completed(network, []), effort=0.2)
    findings.searched = findings.plan_of(routes)
    findings.offer([findings.searched])
