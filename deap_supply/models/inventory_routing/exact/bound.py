"""A lower bound on the yearly cost: one for the stock, and routing's for the routes.

The two are joined by the loads. Smaller batches may allow cheaper routes, but make the stock dearer. So the plans are
sorted into bands, by how much more than the least their stock costs. In a band, the stock costs at least the lower end,
and the routes carry at least the loads that the upper end allows. The bound is that of the weakest band, which is split
for as long as there is time.
"""

from math import inf
from typing import NamedTuple

from deap_supply.core.model import Proof
from deap_supply.exact import INFEASIBLE, TIME_LIMIT, Deadline, report_bound
from deap_supply.models.inventory_routing.exact.stock import Stock
from deap_supply.models.inventory_routing.plan import Plan
from deap_supply.models.inventory_routing.problem import Problem
from deap_supply.models.routing.exact.bound import LowerBound
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.models.routing.genome import routes_in
from deap_supply.rules.linear import NotLinearError, takes_rules

_MOST_SPLITS = 40
_CLOSE = 1e-3  # a split that cannot raise the bound by this share is not made
_SHARES = (0.3, 0.4, 0.5)  # of the time left, for the first bands and then for each further one


class _Band(NamedTuple):
    """Plans whose stock costs from `low` to `high` more than the least, and the least that their routes cost a year."""

    low: float
    high: float
    routes: float

    @property
    def least(self) -> float:
        return self.low + self.routes


@takes_rules
def bound(problem: Problem, seconds: float, known: Plan | None = None) -> Proof:
    """A total cost that no plan goes below, whatever its shortage."""
    if problem.rulebook:
        raise NotLinearError(problem.rulebook.rules[0].name, "this model has no MILP")
    bands, least = [_Band(0.0, inf, 0.0)], -inf
    with Deadline(seconds) as deadline:
        stock, deliveries = Stock(problem), problem.parameters.deliveries_per_year
        report_bound(least := stock.least)
        guide = routes_in(problem.roads, known.visits) if known else []
        gap = problem.check(known).value - least if known else inf
        for turn in range(_MOST_SPLITS):
            if not deliveries or deadline.has_passed or (excess := _next_split(bands, gap, least)) is None:
                break
            routes = LowerBound(Limits(problem.network.loaded(stock.least_loads(excess))), guide)
            for value in routes.rising(deadline.share(_SHARES[min(turn, len(_SHARES) - 1)]), _CLOSE):
                bands = _split(bands, excess, deliveries * value)
                report_bound(least + min(band.least for band in bands))
            bands = _split(bands, excess, deliveries * routes.value)
    least += min(band.least for band in bands)
    return Proof(known, least, deadline.ending(INFEASIBLE if least == inf else TIME_LIMIT))


def _next_split(bands: list[_Band], gap: float, least: float) -> float | None:
    """The upper end of the next band to bound. `gap` is how far a known plan lies above `least`."""
    weakest = min(bands, key=lambda band: band.least)
    if weakest.least >= gap:
        return None
    if weakest.high == inf:
        return weakest.low + weakest.routes if gap == inf and weakest.routes else gap
    width = min(weakest.high - weakest.low, gap - weakest.least)
    return weakest.low + width / 2 if width > 2 * _CLOSE * (least + weakest.least) else None


def _split(bands: list[_Band], excess: float, routes: float) -> list[_Band]:
    """The bands, given that the routes cost so much in every plan up to this excess."""
    below = [_Band(low, min(high, excess), max(own, routes)) for low, high, own in bands if low < excess]
    return below + [_Band(max(low, excess), high, own) for low, high, own in bands if high > excess]
