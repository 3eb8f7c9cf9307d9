"""Choosing among all feasible routes, so that each stop is on exactly one: set partitioning."""

from typing import Any, NamedTuple

import numpy as np

from deap_supply.exact import INFEASIBLE, Deadline, Linear, Programme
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


def by_partition(network: Network, deadline: Deadline) -> Outcome | None:
    """None if the routes are too many to list in two thirds of the time."""
    lists, listing_ends = {}, deadline.share(2 / 3)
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


def _choose(matrix: Any, costs: Floats, limits: Floats, stops: int, deadline: Deadline) -> tuple[list[int], float, str]:
    """A plan costs at least the LP's bound plus the reduced costs of its routes, so only the lowest need be offered."""
    floor, reduced = _relaxed(matrix, costs, limits, stops)
    order = np.argsort(reduced)
    count, chosen, best, bound = _FIRST_CHOICE, [], np.inf, floor
    while True:
        offered = order[:count]
        beyond = floor + reduced[order[count]] if count < len(order) else np.inf  # a plan with any other route
        programme = Programme()
        driven = programme.variables("driven", len(offered), high=1, whole=True)
        _partition(programme, matrix[:, offered] @ driven, costs[offered] @ driven, limits, stops)
        answer = programme.solve(deadline)
        if answer.value < best:
            chosen, best = offered[answer[driven] == 1].tolist(), answer.value
        bound = max(bound, min(beyond, answer.bound))
        if not (answer.is_optimal or answer.stopped_by == INFEASIBLE) or best <= beyond:
            return chosen, bound, answer.stopped_by
        count = min(4 * count, max(count + 1, int((floor + reduced <= best).sum())))


def _partition(programme: Programme, uses: Linear, cost: Linear, limits: Floats, stops: int) -> None:
    programme.require("stops", uses[:stops] == 1)
    programme.require("vehicles", uses[stops:] <= limits[stops:])
    programme.minimise(cost)


def _relaxed(matrix: Any, costs: Floats, limits: Floats, stops: int) -> tuple[float, Floats]:
    """The LP's bound and each route's reduced cost. Routes join the LP only when their reduced cost is negative."""
    offered, above_any_plan = np.argsort(costs)[:1], (stops + 1) * (costs.max() or 1.0)
    while True:
        programme = Programme()
        # A stop may go unserved at a price, so that the LP always has duals to give.
        driven, unserved = programme.variables("driven", len(offered)), programme.variables("unserved", stops)
        uses = matrix[:, offered] @ driven + unserved.sum_by(np.arange(stops), len(limits))
        _partition(programme, uses, costs[offered] @ driven + above_any_plan * unserved.sum(), limits, stops)
        if not (answer := programme.solve()).is_optimal:
            return 0.0, costs
        duals = np.append(answer.duals("stops"), np.minimum(answer.duals("vehicles"), 0))
        reduced = costs.copy()
        for row, dual in zip(matrix, duals, strict=True):
            reduced -= dual * row
        best = np.argpartition(reduced, min(200, len(costs) - 1))[:200]
        if not len(new := np.setdiff1d(best[reduced[best] < -1e-9 * answer.value / stops], offered)):
            # What is left below 0 is HiGHS's tolerance; no plan has more routes than there are stops.
            return float(duals @ limits + stops * min(0.0, reduced.min())), np.maximum(reduced, 0.0)
        offered = np.append(offered, new)
