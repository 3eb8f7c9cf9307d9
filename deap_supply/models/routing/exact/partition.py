"""Choosing among all feasible routes, so that each stop is on exactly one: set partitioning."""

from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from deap_supply.exact.highs import INFEASIBLE, ending, solve_milp
from deap_supply.models.routing.exact.all_routes import all_routes
from deap_supply.models.routing.genome import Route, free_vehicles
from deap_supply.models.routing.network import Network
from deap_supply.tables import Floats

_FIRST_CHOICE = 300  # routes


class Outcome(NamedTuple):
    """HiGHS's routes, if it has any; a cost that no plan goes below; and why it stopped."""

    routes: list[Route]
    bound: float
    stopped_by: str


def by_partition(network: Network, deadline: float) -> Outcome | None:
    """None if the routes are too many to list in two thirds of the time."""
    lists, listing_ends = {}, deadline - (deadline - perf_counter()) / 3
    for kind in np.unique(network.fleet).tolist():
        if (listed := all_routes(network, kind, listing_ends)) is None:
            return None
        lists[kind] = listed
    kinds = np.concatenate([np.full(len(listed.cost), kind) for kind, listed in lists.items()])
    stops, costs = (np.concatenate([getattr(each, name) for each in lists.values()]) for name in ("stops", "cost"))
    if not len(costs):
        return Outcome([], 0.0, INFEASIBLE)
    # A row for each stop, and then one for each type.
    size, counts = len(network.neighbours), free_vehicles(network, [])
    rows = [(stops >> stop & 1).astype(bool) for stop in range(size)] + [kinds == kind for kind in range(len(counts))]
    chosen, bound, stopped_by = _choose(np.array(rows), costs, np.append(np.ones(size), counts), size, deadline)
    places = np.array(chosen) - np.searchsorted(kinds, kinds[chosen])
    routes = [Route(kind, lists[kind].order(at)) for kind, at in zip(kinds[chosen].tolist(), places, strict=True)]
    return Outcome(routes, bound, stopped_by)


def _choose(matrix: Any, costs: Floats, limits: Floats, stops: int, deadline: float) -> tuple[list[int], float, str]:
    """A plan costs at least the LP's bound plus the reduced costs of its routes, so only the lowest need be offered."""
    from scipy.optimize import Bounds, LinearConstraint

    floor, reduced = _relaxed(matrix, costs, limits, stops)
    order, least = np.argsort(reduced), np.where(np.arange(len(limits)) < stops, 1, 0)
    count, chosen, best, bound = _FIRST_CHOICE, [], np.inf, floor
    while True:
        offered = order[:count]
        beyond = floor + reduced[order[count]] if count < len(order) else np.inf  # a plan with any other route
        rules = LinearConstraint(matrix[:, offered], least, limits)
        seconds = deadline - perf_counter()
        answer = solve_milp(costs[offered], seconds, integrality=1, bounds=Bounds(0, 1), constraints=rules)
        if answer.x is not None and answer.fun < best:
            chosen, best = offered[answer.x > 0.5].tolist(), answer.fun
        stopped_by = ending(answer)
        bound = max(bound, min(beyond, np.inf if stopped_by == INFEASIBLE else answer.mip_dual_bound or 0.0))
        if not (answer.success or stopped_by == INFEASIBLE) or best <= beyond:
            return chosen, bound, stopped_by
        if perf_counter() >= deadline:
            return chosen, bound, "time limit"
        count = min(4 * count, max(count + 1, int((floor + reduced <= best).sum())))


def _relaxed(matrix: Any, costs: Floats, limits: Floats, stops: int) -> tuple[float, Floats]:
    """The LP's bound and each route's reduced cost. Routes join the LP only when their reduced cost is negative."""
    from scipy.optimize import linprog

    unit = float(costs.max()) or 1.0
    offered = np.argsort(costs)[:1]
    while True:
        # A stop may go unserved at a price above any plan's, so that the LP always has prices to give.
        columns = np.hstack([matrix[:, offered], np.eye(len(limits), stops)])
        prices = np.append(costs[offered] / unit, np.full(stops, stops + 1.0))
        answer = linprog(prices, columns[stops:], limits[stops:], columns[:stops], limits[:stops])
        duals = unit * np.append(answer.eqlin.marginals, np.minimum(answer.ineqlin.marginals, 0))
        reduced = costs.copy()
        for row, dual in zip(matrix, duals, strict=True):
            reduced -= dual * row
        best = np.argpartition(reduced, min(200, len(costs) - 1))[:200]
        if not len(new := np.setdiff1d(best[reduced[best] < -1e-9 * unit], offered)):
            # What is left below 0 is HiGHS's tolerance; no plan has more routes than there are stops.
            return float(duals @ limits + stops * min(0.0, reduced.min())), np.maximum(reduced, 0.0)
        offered = np.append(offered, new)
