"""A MILP with a gate for each type of vehicle and leg. Every resource flows along the open legs.

A flow is the resource's level at the leg's start. It grows at every stop, which also rules out cycles that miss the
depot. Its limits are the leg's own, so no constraint needs a large constant.
"""

import numpy as np

from deap_supply.exact import Answer, Linear, Programme
from deap_supply.models.routing.exact.limits import CLOCK, STOPS, Legs, Limits, spans
from deap_supply.models.routing.genome import Route
from deap_supply.rules.scope import Numbers
from deap_supply.tables import Floats

_LEGS_A_SECOND = 1_200  # with more, HiGHS does not even finish the LP
_MOST_LEGS = 150_000


def is_small_enough(limits: Limits, seconds: float) -> bool:
    legs = np.count_nonzero(limits.counts) * (limits.size + 1) ** 2
    return bool(legs <= min(_LEGS_A_SECOND * max(seconds, 1), _MOST_LEGS))


class LegFlows:
    def __init__(self, limits: Limits) -> None:
        self.limits, self.programme, size = limits, Programme(), limits.size
        names = limits.without_endless_paths([name for name in limits.resources if name != STOPS])
        arrays = limits.arrays([limits.resources[name] for name in names])
        between = np.indices((len(limits.counts), size, size)).reshape(3, -1)
        legs = Legs.joined([Legs(*between), limits.depot_legs()])
        self.legs = legs = legs.at(limits.can_drive(arrays, legs))
        self.gate = self.programme.variables("gate", len(legs.kind), high=1, whole=True)
        self._require_routes()
        for name, use, least, most in zip(names, *(each.T for each in spans(arrays, legs)), strict=True):
            level = self.flow(least, most)
            self.programme.require("growth", self.out_of(level) >= self.into(level + use * self.gate))
            if name == CLOCK and np.isfinite(limits.network.kinds["max_shift"]).any():
                self._require_shifts(level, use, float((most + use).max(initial=0)))

    def flow(self, least: Floats, most: Floats) -> Linear:
        """An amount within these limits on each open leg, and 0 on the others."""
        excess = self.programme.variables("excess", len(least), high=most - least, unit=most.max(initial=0) or 1.0)
        self.programme.require("only if open", excess <= (most - least) * self.gate)
        return least * self.gate + excess

    def into(self, amounts: Linear) -> Linear:
        """For each type and stop, the sum over the legs that end there."""
        return self._at(self.legs.end, amounts)

    def out_of(self, amounts: Linear) -> Linear:
        return self._at(self.legs.start, amounts)

    def routes(self, answer: Answer) -> list[Route]:
        driven = list(zip(*(column.tolist() for column in self.legs.at(answer[self.gate] > 0.5)), strict=True))
        following, routes = {start: end for _, start, end in driven}, []
        for kind, _, stop in (leg for leg in driven if leg[1] >= self.limits.size):
            routes.append(Route(kind, []))
            while stop < self.limits.size:
                routes[-1].stops.append(stop)
                stop = following[stop]
        return routes

    def _at(self, place: Numbers, amounts: Linear) -> Linear:
        size = self.limits.size
        return amounts.sum_by(np.where(place < size, self.legs.kind * size + place, -1), len(self.limits.counts) * size)

    def _require_routes(self) -> None:
        limits, legs, gate, programme = self.limits, self.legs, self.gate, self.programme
        visits = gate.sum_by(np.where(legs.end < limits.size, legs.end, -1), limits.size)
        programme.require("visited once", visits + skipping(programme, limits) == 1)
        programme.require("left again", self.out_of(gate) == self.into(gate))
        routes = gate.sum_by(np.where(legs.start < limits.size, -1, legs.kind), len(limits.counts))
        programme.require("fleet", routes <= limits.counts)
        programme.minimise(limits.leg_costs(legs) * gate)

    def _require_shifts(self, clock: Linear, use: Floats, horizon: float) -> None:
        """A route may leave at any time, and that time travels with it to its last leg."""
        limits, legs, gate, programme = self.limits, self.legs, self.gate, self.programme
        departure = self.flow(np.zeros(gate.size), np.full(gate.size, horizon))
        programme.require("departure", (departure - clock)[legs.start >= limits.size] == 0)
        programme.require("departure", self.out_of(departure) == self.into(departure))
        longest = limits.network.kinds["max_shift"][legs.kind]
        is_last = (legs.end >= limits.size) & np.isfinite(longest)
        for back in (clock + use * gate, limits.windows["opens"][legs.kind, legs.end] * gate):
            programme.require("shift", (back - departure)[is_last] <= longest[is_last] * gate[is_last])


def skipping(programme: Programme, limits: Limits) -> Linear:
    """For each stop, 1 if it is left out. That is added to the cost."""
    can = np.flatnonzero(np.isfinite(limits.skip_cost))
    skipped = programme.variables("skipped", len(can), high=1)
    programme.minimise(limits.skip_cost[can] * skipped)
    return skipped.sum_by(can, limits.size)
