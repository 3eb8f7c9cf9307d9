"""The goals' levels, and the TH aggregate of how far they are met."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.errors import InputError
from deap_supply.exact import UNBOUNDED
from deap_supply.exact.progress import report_step
from deap_supply.models.planning.data import Data
from deap_supply.models.planning.network import Network, flow_programme
from deap_supply.models.planning.tables import Tables
from deap_supply.tables import Floats

_MOST_STRETCH = 100_000  # past this, the demand is lost in the LP's tolerances
_SAME = 1e-9  # levels this near, relative to their size, differ only by the LP's errors


class Levels(NamedTuple):
    """Before it is capped at 1, a goal's satisfaction is `base + slope * value`."""

    best: Floats
    worst: Floats
    base: Floats
    slope: Floats
    weights: Floats
    compensation: float
    can_pass: NDArray[np.bool_]  # whether the best level is the user's, which a plan may pass
    stretch: float  # how many times all demand it takes to go from one level to the other, if more than once

    def met(self, values: Floats) -> Floats:
        """μ = min(1, (value − worst) / (best − worst)), and 1 where the two levels are equal."""
        return np.minimum(1.0, self.base + self.slope * values)

    def aggregate(self, values: Floats) -> float:
        """γ min μ + (1 − γ) Σ weight μ."""
        met = self.met(values)
        return float(self.compensation * met.min() + (1 - self.compensation) * (self.weights @ met))


def levels_of(problem: Tables, data: Data, network: Network) -> Levels:
    """The user's levels, and where there are none, the extremes over all feasible plans."""
    table, given = problem.goals, problem.parameters
    rows = [table.row_of.get(goal, -1) for goal in data.goals]
    best, worst = (np.append(table.crisp(name, data.degree), np.nan)[rows] for name in ("best", "worst"))
    can_pass, sense = ~np.isnan(best), data.senses
    # A cost counts in a goal's scale only on an arc that is used, so a prohibitive one on a closed arc does no harm.
    per_unit = np.where(can_pass & ~np.isnan(worst), _largest_terms(network, network.capacity > 0), 0.0)
    wanted = [(best, goal, sense[goal]) for goal in np.flatnonzero(np.isnan(best))]
    wanted += [(worst, goal, -sense[goal]) for goal in np.flatnonzero(np.isnan(worst))]
    for done, (levels, goal, toward) in enumerate(wanted):
        report_step(done / len(wanted), f"finding the goals' levels: {done} of {len(wanted)}")
        levels[goal], flows = _extreme(data, network, int(goal), toward)
        per_unit[goal] = max(per_unit[goal], _largest_terms(network, flows > _SAME * network.unit)[goal])
    if faults := [*_unbounded(problem, data, "best", best), *_unbounded(problem, data, "worst", worst)]:
        raise InputError(*faults)
    noise = _SAME * np.maximum(abs(best), network.unit * per_unit)
    if reversed_ := np.flatnonzero(sense * (best - worst) < -noise).tolist():
        raise InputError(*(_reversed(problem, rows[goal], best[goal], worst[goal]) for goal in reversed_))
    slope = np.divide(1.0, best - worst, out=np.zeros(len(best)), where=abs(best - worst) > noise)
    spans = np.divide(abs(best - worst), per_unit, out=np.zeros(len(best)), where=per_unit > 0)
    stretches = spans / max(data.demand.sum(), network.unit)
    if faults := [
        _too_far(problem, data, int(goal), best, worst) for goal in np.flatnonzero(stretches > _MOST_STRETCH)
    ]:
        raise InputError(*faults)
    sizes = [1, len(data.names["dc"]), len(data.names["retailer"])]
    weights = np.repeat(np.array([given.manufacturer_weight, given.dc_weight, given.retailer_weight]) / sizes, sizes)
    return Levels(
        best,
        worst,
        np.where(slope, -worst * slope, 1.0),
        slope,
        weights,
        given.compensation,
        can_pass,
        max(1.0, stretches.max()),
    )


def _extreme(data: Data, network: Network, goal: int, toward: float) -> tuple[float, Floats]:
    programme, flow = flow_programme(network)
    value = network.goals[[goal]] @ flow
    programme.minimise(-toward * value)
    answer = programme.solve(interior=True)
    if not (answer.is_optimal or answer.stopped_by == UNBOUNDED):
        raise InputError(f"no level was found for the goal {data.goals[goal]!r}; give it in the table goals")
    return (float(answer[value][0]), answer[flow]) if answer.is_optimal else (toward * np.inf, np.zeros(flow.size))


def _largest_terms(network: Network, counts: NDArray[np.bool_]) -> Floats:
    """For each goal, the most that a unit on one of these arcs changes it."""
    return np.asarray(abs(network.goals).multiply(counts).max(axis=1).toarray()).ravel()


def _unbounded(problem: Tables, data: Data, level: str, values: Floats) -> list[str]:
    source = problem.source_name or "the problem"
    return [
        f"{source}: the goal {goal!r} has no {level} value, since some storage or lane has no limit; "
        f"give its {level} in the table goals, or set capacities"
        for goal, value in zip(data.goals, values, strict=True)
        if np.isinf(value)
    ]


def _too_far(problem: Tables, data: Data, goal: int, best: Floats, worst: Floats) -> str:
    return (
        f"{problem.source_name or 'the problem'}: the levels of {data.goals[goal]!r}, {worst[goal]:.3g} "
        f"to {best[goal]:.3g}, take over {_MOST_STRETCH:,} times all demand, as when a huge capacity stands for no "
        "limit; give its best and worst in the table goals, or set true capacities"
    )


def _reversed(problem: Tables, row: int, best: float, worst: float) -> str:
    rule = "backorders are best when few" if best > worst else "a profit is best when high"
    given = [name for name in ("best", "worst") if not np.isnan(getattr(problem.goals, name)[row])]
    levels = [
        f"{name if name in given else f'the {name} of any plan'} is {level:,.10g}"
        for name, level in (("best", best), ("worst", worst))
    ]
    return f"{problem.goals.place(row, given[0])}: {' and '.join(levels)}, but {rule}"
