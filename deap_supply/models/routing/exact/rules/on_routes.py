"""Rules on a list of routes, of which a MILP chooses some.

A rule that looks at one route at a time is evaluated on every route in advance, as the audit would. It becomes a part
of the route's cost, or strikes the route off the list, so it may be any formula. The others are translated for the
MILP.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from deap_supply.exact import Linear, Programme
from deap_supply.models.routing.exact.all_routes import RouteList
from deap_supply.models.routing.problem import Problem
from deap_supply.models.routing.restated import scaled_sum
from deap_supply.models.routing.views import TABLES, as_rows
from deap_supply.rules.evaluation import Evaluation
from deap_supply.rules.linear import Candidates, Translation, can_leave_out
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import Numbers, PlanRows, Rows
from deap_supply.rules.tree import Rule, columns_read

_AT_ONCE = 20_000  # routes


class RouteRules:
    """`each` are the rules on single routes, and `across` those that join several."""

    def __init__(self, problem: Problem, rules: Sequence[Rule]) -> None:
        # A cost that is one sum over a table is the sum of the routes' parts in it.
        rules = [replace(r, per=("route",)) if not r.is_constraint and scaled_sum(r.value) else r for r in rules]
        self._problem = problem
        self.each = [rule for rule in rules if "route" in rule.per]
        self.across = [rule for rule in rules if "route" not in rule.per]

    def judged(self, routes: RouteList) -> RouteList:
        """The routes that keep the rules on single routes, with their costs."""
        if not self.each:
            return routes
        parts = [routes.at(slice(first, first + _AT_ONCE)) for first in range(0, len(routes.cost), _AT_ONCE)]
        return RouteList.joined(list(map(self._judged, parts)))

    def translated(self, programme: Programme, routes: RouteList, driven: Linear) -> Translation:
        """Add the rules across routes to a programme that has a binary for each route."""
        tables, read = {}, columns_read(self.across)
        for name, rows in rows_of(self._problem, routes).items() if self.across else ():
            if name in read:
                tables[name] = _candidates(programme, name, rows, read[name], driven)
        return Translation(programme, Rulebook(self._problem.scope, self.across), tables)

    def _judged(self, routes: RouteList) -> RouteList:
        count, costs = len(routes.cost), routes.cost.copy()
        plan, is_kept = PlanRows(rows_of(self._problem, routes), {}, tuple(range(count))), np.ones(count, dtype=bool)
        for rule in self.each:
            evaluation = Evaluation(rule, self._problem.scope, plan)
            is_kept &= ~evaluation.violation.reshape(count, -1).any(axis=1)
            if not rule.is_constraint:
                costs += np.where(evaluation.has_value, evaluation.value, 0.0).reshape(count, -1).sum(axis=1)
        return routes._replace(cost=costs).at(is_kept)


def least_cost(problem: Problem, rules: Sequence[Rule]) -> float:
    """What a bound that leaves these rules out must count for them."""
    return 0.0 if all(can_leave_out(rule, problem.scope) for rule in rules) else -inf


def rows_of(problem: Problem, routes: RouteList) -> dict[str, Rows]:
    """The tables that rules see, as if one plan drove all these routes."""
    roads, kind, count = problem.roads, routes.kind, len(routes.cost)
    depot, end = np.array(roads.start_of)[kind], np.array(roads.end_of)[kind]
    lengths = (routes.stops >= 0).sum(axis=1)
    path = np.column_stack([depot, np.where(routes.stops >= 0, routes.stops, end[:, None]), end])
    on_board = problem.network.demand[path[:, :0:-1]].cumsum(axis=1)[:, ::-1]
    leave, last_departure, (driven, worked, back) = roads.earliest[depot], roads.latest[depot], np.zeros((3, count))
    tables: dict[str, list[np.ndarray]] = {name: [] for name in TABLES}
    for step in range(path.shape[1] - 1):
        on = np.flatnonzero(lengths >= step)
        here, there, vehicle, load = path[on, step], path[on, step + 1], kind[on], on_board[on, step]
        time, distance = roads.time[here, there], roads.distance[here, there]
        arrival, wait = leave[on] + time, roads.wait_time[vehicle, there]
        back[on] = start = np.maximum(roads.earliest[there], arrival + wait)
        last_departure[on] = np.minimum(last_departure[on], roads.latest[there] - (worked[on] + time + wait))
        leave[on] = start + roads.service_time[vehicle, there]
        driven[on] += distance
        worked[on] += time + wait + roads.service_time[vehicle, there]
        tables["visits"].append(np.array([on, vehicle, there, arrival, start, load])[:, there < roads.depot])
        tables["legs"].append(
            np.array([on, vehicle, here, there, distance, time, load])[:, there < len(roads.number_of)]
        )
    shift = np.maximum(worked, back - last_departure)
    tables["routes"].append(np.array([np.arange(count), kind, driven, worked, on_board[:, 0], back, shift]))
    return {name: as_rows(problem.scope.views[name], np.hstack(parts).T) for name, parts in tables.items()}


def _candidates(programme: Programme, table: str, rows: Rows, read: set[str], driven: Linear) -> Candidates:
    """Many routes share a visit or a leg, and a plan drives at most one of them, so those rows are merged."""
    keys = {name: column for name, column in rows.keys.items() if name != "route" or table == "routes"}
    values = {name: rows.values[name] for name in sorted(read)}
    alike = np.column_stack([*keys.values(), *values.values()])
    _, first, merged = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    distinct = Rows(
        {name: each[first] for name, each in keys.items()}, {name: each[first] for name, each in values.items()}
    )
    return Candidates(distinct, {}, partial(_used, programme, driven[rows.keys["route"]], merged.ravel(), len(first)))


def _used(programme: Programme, driven: Linear, merged: Numbers, count: int) -> Linear:
    used = programme.variables("used", count, high=1, whole=True)
    programme.require("used by a route", used == driven.sum_by(merged, count))
    return used
