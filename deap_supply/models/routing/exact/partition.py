"""Choosing among listed routes, so that each stop is on exactly one or is skipped: set partitioning."""

from collections.abc import Iterator
from math import inf

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact import INFEASIBLE, Answer, Deadline, Programme
from deap_supply.models.routing.exact.all_routes import RouteList, all_routes
from deap_supply.models.routing.exact.findings import Findings
from deap_supply.models.routing.exact.leg_flows import skipping
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.models.routing.exact.rules.on_routes import RouteRules, least_cost
from deap_supply.models.routing.views import mind_the_order
from deap_supply.tables import Floats

_FIRST_CHOICE, _WIDEST_CHOICE = 300, 100_000  # routes


def listed(limits: Limits, rules: RouteRules, deadline: Deadline) -> RouteList:
    """All routes that an optimal plan could need. It raises `TooManyRoutesError` if the time does not suffice."""
    lists, is_order_kept = [], mind_the_order(rules.across)
    for kind in np.flatnonzero(limits.counts).tolist():
        for routes in all_routes(limits, kind, deadline, every_order=is_order_kept or mind_the_order(rules.each)):
            routes = rules.judged(routes if mind_the_order(rules.each) or is_order_kept else routes.cheapest_orders())
            lists.append(routes if is_order_kept else routes.cheapest_orders())
    return RouteList.joined(lists)


def partitions(
    findings: Findings, limits: Limits, rules: RouteRules, routes: RouteList, deadline: Deadline
) -> Iterator[float]:
    """Find the best plan of these routes, and give ever higher bounds on its cost.

    A plan costs at least the LP's bound plus the reduced costs of its routes, so only the lowest need be offered.
    """
    matrix = np.zeros((limits.size + len(limits.counts), len(routes.cost)), dtype=bool)
    for stops in routes.stops.T:
        matrix[stops[stops >= 0], np.flatnonzero(stops >= 0)] = True
    matrix[limits.size + routes.kind, np.arange(len(routes.cost))] = True
    floor, reduced = _relaxed(limits, matrix, routes.cost, deadline)
    floor += least_cost(findings.problem, rules.across)
    yield floor
    order, count = np.argsort(reduced), _FIRST_CHOICE
    while not deadline.has_passed and count <= _WIDEST_CHOICE:
        beyond = floor + reduced[order[count]] if count < len(order) else inf  # a plan with any other route
        answer = _solved(findings, limits, rules, routes.at(order[:count]), matrix[:, order[:count]], deadline)
        yield min(beyond, answer.bound)
        if not (answer.is_optimal or answer.stopped_by == INFEASIBLE) or min(answer.value, findings.cost) <= beyond:
            return
        count = min(4 * count, max(count + 1, int((floor + reduced <= min(answer.value, findings.cost)).sum())))


def _solved(
    findings: Findings,
    limits: Limits,
    rules: RouteRules,
    routes: RouteList,
    matrix: NDArray[np.bool_],
    deadline: Deadline,
) -> Answer:
    programme, size = Programme(), limits.size
    driven = programme.variables("driven", len(routes.cost), high=1, whole=True)
    rows, columns = np.nonzero(matrix)
    uses = driven[columns].sum_by(rows, len(matrix))
    programme.require("stops", uses[:size] + skipping(programme, limits) == 1)
    programme.require("vehicles", uses[size:] <= limits.counts)
    programme.minimise(routes.cost * driven)
    translation = rules.translated(programme, routes, driven)
    return findings.solve(programme, translation, lambda found: routes.at(found[driven] > 0.5).routes(), deadline)


def _relaxed(limits: Limits, matrix: NDArray[np.bool_], costs: Floats, deadline: Deadline) -> tuple[float, Floats]:
    """The LP's bound and each route's reduced cost. Routes join the LP only when their reduced cost is negative."""
    size, offered, at_once = limits.size, np.argsort(costs)[:1], max(200, 2 * limits.size)
    # A stop may always go unserved at a price, so that the LP has duals to give.
    prices = np.minimum(limits.skip_cost, (size + 1) * (abs(costs).max(initial=0) or 1.0))
    duals, reduced = np.zeros(len(matrix)), costs
    while len(costs):
        programme = Programme()
        driven, unserved = programme.variables("driven", len(offered)), programme.variables("unserved", size)
        uses = matrix[:, offered] @ driven
        programme.require("stops", uses[:size] + unserved == 1)
        programme.require("vehicles", uses[size:] <= limits.counts)
        programme.minimise(costs[offered] @ driven + prices @ unserved)
        if not (answer := programme.solve(deadline)).is_optimal:
            break
        duals = np.append(np.minimum(answer.duals("stops"), prices), np.minimum(answer.duals("vehicles"), 0))
        reduced = costs.copy()
        for row, dual in zip(matrix, duals, strict=True):
            reduced -= dual * row
        best = np.argpartition(reduced, min(at_once, len(costs) - 1))[:at_once]
        if not len(new := np.setdiff1d(best[reduced[best] < -1e-9 * abs(answer.value) / size], offered)):
            break
        offered = np.append(offered, new)
    # No plan has more routes than there are stops.
    floor = duals @ np.append(np.ones(size), limits.counts) + size * reduced.min(initial=0)
    return float(floor), np.maximum(reduced, 0.0)
