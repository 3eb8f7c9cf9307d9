"""Rules on the flows along the legs. A column that a rule reads gets a flow of its own, which holds it exactly.

This MILP has no variable for a whole route, so it takes no rule `per route`, and neither `back` nor `shift`.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from deap_supply.exact import Linear
from deap_supply.models.routing.exact.leg_flows import LegFlows
from deap_supply.models.routing.exact.limits import Resource, spans
from deap_supply.models.routing.problem import Problem
from deap_supply.rules.linear import Candidates, Translation, Value
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import Rows
from deap_supply.rules.tree import Rule, columns_read
from deap_supply.tables import Floats


def translated(problem: Problem, flows: LegFlows, rules: Sequence[Rule]) -> Translation:
    columns = _Columns(problem, flows)
    makers = {"visits": columns.visits, "legs": columns.legs, "routes": columns.routes}
    tables = {name: makers[name](read) for name, read in columns_read(rules).items()}
    return Translation(flows.programme, Rulebook(problem.scope, rules), tables)


class _Columns:
    def __init__(self, problem: Problem, flows: LegFlows) -> None:
        self._roads, self._flows, self._limits, self._network = problem.roads, flows, flows.limits, problem.network
        self._legs, self._gate, self._programme = flows.legs, flows.gate, flows.programme
        self._kind, self._stop = np.indices((len(self._limits.counts), self._limits.size)).reshape(2, -1)
        self._room = np.minimum(self._network.kinds["capacity"], self._network.demand.sum())

    def visits(self, read: set[str]) -> Candidates:
        columns = self._times() if read & {"arrival", "start"} else {}
        if "load" in read:
            columns["load"] = Value.of(self._flows.into(self._on_board), 0.0, self._room[self._kind])
        return Candidates(Rows({"vehicle": self._kind, "stop": self._stop}, {}), columns, lambda: self._visited)

    def legs(self, read: set[str]) -> Candidates:
        is_driven = self._legs.end < len(self._roads.number_of)  # an open route has no last leg
        kind, start, end = self._legs.at(is_driven)
        known = {"distance": self._network.distance[start, end], "time": self._network.time[start, end]}
        columns = {"load": Value.of(self._on_board[is_driven], 0.0, self._room[kind])} if "load" in read else {}
        rows = Rows({"vehicle": kind, "origin": start, "destination": end}, known)
        return Candidates(rows, columns, lambda: self._gate[is_driven])

    def routes(self, read: set[str]) -> Candidates:
        """A route is known by its last leg."""
        kinds, stay, is_last = self._network.kinds, self._limits.windows["stay"], self._legs.end >= self._limits.size
        totals = {
            "distance": Resource(0.0, kinds["max_distance"][:, None], per_distance=1.0),
            "duration": Resource(stay, np.minimum(kinds["max_duration"], kinds["max_shift"])[:, None], per_time=1.0),
            "load": Resource(self._network.demand, kinds["capacity"][:, None]),
        }
        columns = {}
        for name in sorted(read & set(totals)):
            level, use, most = self._level(totals[name])
            self._programme.require(name, self._flows.out_of(level) == self._flows.into(level + use * self._gate))
            columns[name] = Value.of((level + use * self._gate)[is_last], 0.0, (most + use)[is_last])
        return Candidates(Rows({"vehicle": self._legs.kind[is_last]}, {}), columns, lambda: self._gate[is_last])

    @cached_property
    def _visited(self) -> Linear:
        visited = self._programme.variables("visited", len(self._stop), high=1, whole=True)
        self._programme.require("visited", visited == self._flows.into(self._gate))
        return visited

    @cached_property
    def _on_board(self) -> Linear:
        most = self._room[self._legs.kind] * (self._legs.end < self._limits.size)
        load = self._flows.flow(np.zeros(len(most)), most)
        dropped = self._network.demand[self._stop] * self._flows.into(self._gate)
        self._programme.require("on board", self._flows.into(load) - self._flows.out_of(load) == dropped)
        return load

    def _level(self, resource: Resource) -> tuple[Linear, Floats, Floats]:
        """Its level at each leg's start, which is the lowest at a depot; what the leg uses; and the highest level."""
        use, least, most = (
            each[:, 0] for each in spans(self._limits.arrays([self._limits.finite(resource)]), self._legs)
        )
        most = np.where(self._legs.start < self._limits.size, np.maximum(most, least), least)
        return self._flows.flow(least, most), use, most

    def _times(self) -> dict[str, Value]:
        """The soonest times. A vehicle idles only if it is early, which takes a binary."""
        windows, flows, visited = self._limits.windows, self._flows, self._visited
        clock = self._limits.finite(Resource(windows["stay"], windows["closes"], windows["opens"], per_time=1.0))
        (level, use, _), at = self._level(clock), (self._kind, self._stop)
        ready, arrival = flows.out_of(level), flows.into(level + use * self._gate)
        opens, closes = windows["opens"][at], np.asarray(clock.high)[at].clip(min=0)
        idles = self._programme.variables("idles", len(opens), high=opens > 0, whole=True)
        self._programme.require("soonest", ready >= arrival)
        self._programme.require("soonest", ready <= arrival + opens.clip(min=0) * idles)
        self._programme.require("soonest", ready <= opens * idles + closes * (visited - idles))
        origin = np.full(len(opens), self._network.origin)
        return {
            "arrival": Value.of(arrival, 0.0, closes) + Value.fixed(origin),
            "start": Value.of(ready, 0.0, closes) + Value.fixed(origin + self._roads.wait_time[at]),
        }
