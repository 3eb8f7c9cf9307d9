"""Pictures of a lot-sizing plan."""

from __future__ import annotations

from typing import TYPE_CHECKING

from deap_supply.core.charts import ACCENT, MAIN, MOST_BARS, named_bars
from deap_supply.core.solution import Solution
from deap_supply.models.lot_sizing.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def cycles(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Each party's time from one production run to the next; for many vendors, a histogram."""
    days = solution.details["deliveries"]["cycle_days"]
    manufacturer = solution.figures["manufacturer_cycle_days"]
    if len(days) < MOST_BARS:
        names = ["manufacturer", *problem.vendors.vendor]
        named_bars(axes, names, [manufacturer, *days], [ACCENT] + [MAIN] * len(days), "{:,.1f}")
    else:
        span = 0.95 * min(*days, manufacturer), 1.05 * max(*days, manufacturer)
        axes.hist(days, bins=30, range=span, color=MAIN, edgecolor="white", label=f"{len(days):,} vendors")
        axes.axvline(manufacturer, color=ACCENT, linewidth=2, label="manufacturer")
        axes.set_ylabel("vendors")
        axes.legend(frameon=False)
    axes.set(title="Cycle times", xlabel="days between production runs")
