"""A lower bound on the cost of the routes, for a problem of any size: first by legs, and then by whole routes."""

from collections.abc import Iterator, Sequence
from math import ceil, inf

import numpy as np

from deap_supply.exact import Deadline
from deap_supply.models.routing.exact.bound.ascent import Ascent
from deap_supply.models.routing.exact.bound.by_legs import LegRelaxation
from deap_supply.models.routing.exact.bound.by_routes import RouteRelaxation
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.models.routing.genome import Route

_MODERATE = 300  # stops, up to which the route relaxation is soon the better one
_ROUGHLY, _CLOSELY = 2e-3, 1e-5


class LowerBound:
    """`value` holds at any moment, and is infinite once it is proved that there is no plan.

    `known` are the routes of a good plan. They only guide the work, and need not be feasible.
    """

    def __init__(self, limits: Limits, known: Sequence[Route] = ()) -> None:
        self._limits, self._known, self._routes = limits, known, list[RouteRelaxation]()
        self.value = float(limits.visit_cost[:, : limits.size].clip(max=0).min(axis=0).sum())

    def rising(self, deadline: Deadline, tolerance: float = _CLOSELY) -> Iterator[float]:
        """Raise `value`, and give it each time."""
        grain, dearest = _grain(self._limits), self._limits.dearest_plan
        for bound in self._bounds(deadline, tolerance):
            if bound > dearest * (1 + 1e-6) + 1e-9:
                self.value = inf
                yield inf
                return
            bound -= 1e-10 * abs(bound)  # more than the errors of the sums
            if (bound := grain * ceil(bound / grain - 1e-6) if grain else bound) > self.value:
                self.value = bound
                yield bound

    def routes(self) -> list[Route]:
        """Those that pricing found, and that a plan could have."""
        return [route for relaxation in self._routes for route in relaxation.routes()]

    def _bounds(self, deadline: Deadline, tolerance: float) -> Iterator[float]:
        limits, step = self._limits, _typical_leg(self._limits)
        legs = LegRelaxation(limits, self._known)
        duals = legs.first_duals()
        if (first := legs.price(duals, legs.efforts - 1, deadline)) is None:
            return
        yield first.value
        legs.master.add(first.columns)
        by_legs = Ascent(legs, duals, step)
        yield from by_legs.bounds(deadline.share(0.2 if limits.size <= _MODERATE else 1.0), _ROUGHLY)
        if not deadline.has_passed and legs.price(by_legs.best, legs.efforts - 1, deadline):
            self._routes.append(RouteRelaxation(limits, legs.candidates, self._known))
            by_routes = Ascent(self._routes[0], legs.route_duals(by_legs.best), 0.2 * step, to_beat=by_legs.bound)
            yield from by_routes.bounds(deadline, tolerance)
            if by_routes.bound < by_legs.bound:  # its labels did not fit into memory
                yield from by_legs.bounds(deadline, 10 * tolerance)


def _typical_leg(limits: Limits) -> float:
    """What a leg to a near stop costs, which is the scale on which the duals move."""
    network, stops = limits.network, np.arange(limits.size)
    near = network.distance[stops, network.neighbours[:, min(5, limits.size - 1)]]
    legs = 0.95 * np.median(near) + 0.05 * np.median(network.orders["from_depot"][stops])
    return float(legs * network.kinds["unit_cost"].mean() + 0.02 * network.kinds["fixed_cost"].min()) or 1.0


def _grain(limits: Limits) -> float:
    """A round sum of which every plan's cost is a multiple, so that a bound may be rounded up to it; or else 0."""
    if limits.size > _MODERATE:
        return 0.0
    kinds = limits.network.kinds
    driving = np.outer(np.unique(kinds["unit_cost"]), np.unique(limits.network.distance))
    costs = np.concatenate(
        [each.ravel() for each in (driving, kinds["fixed_cost"], limits.visit_cost, limits.skip_cost)]
    )
    costs = costs[np.isfinite(costs)]
    return next((each for each in (1, 0.1, 0.01) if np.allclose(costs, (costs / each).round() * each, 1e-13, 0)), 0.0)
