"""Pictures of a distribution plan."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from deap_supply.core.charts import ACCENT, FAINT, MAIN, MOST_BARS, capacity_bars, short_names
from deap_supply.core.solution import Solution
from deap_supply.models.distribution.flow_map import flow_map, has_map, lanes_in_use
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST = 9.0


def network(axes: Axes, problem: Problem, solution: Solution) -> None:
    """The lanes in use, as wide as their quantities: on a map where all sites have coordinates, else by levels."""
    (flow_map if has_map(problem) else _by_levels)(axes, problem, solution.plan)


def _by_levels(axes: Axes, problem: Problem, plan: Plan) -> None:
    """Each site stands near its main source, so few lanes cross."""
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    levels = list(problem.sites)
    lanes = [
        ((levels.index(first), start), (levels.index(second), end), quantity)
        for (first, start), (second, end), quantity in lanes_in_use(plan)
    ]
    main_source = {end: start for start, end, _ in sorted(lanes, key=lambda lane: lane[2])}
    sites = list(dict.fromkeys(site for lane in lanes for site in lane[:2]))
    height: dict[tuple[int, str], float] = {}
    for level in range(len(levels)):
        here = sorted(
            (site for site in sites if site[0] == level),
            key=lambda site: height[main_source[site]] if main_source.get(site) in height else 0,
        )
        height |= {site: (rank + 0.5) / len(here) for rank, site in enumerate(here)}
        _draw_level(axes, level, len(levels) - 1, [name for _, name in here], [height[site] for site in here])

    palette = colormaps["tab10"]
    depots = sorted((site for site in height if site[0] == len(levels) - 2), key=height.__getitem__)
    colour = {site: palette(rank % 10) for rank, site in enumerate(depots)}
    along = np.linspace(0, 1, 16)
    bend, largest = along**2 * (3 - 2 * along), max((quantity for *_, quantity in lanes), default=1.0)
    curves = [
        np.column_stack([start[0] + (end[0] - start[0]) * along, height[start] + (height[end] - height[start]) * bend])
        for start, end, _ in lanes
    ]
    widths = [max(0.3, _WIDEST * quantity / largest) for *_, quantity in lanes]
    colours = [colour.get(start, colour.get(end, "black")) for start, end, _ in lanes]
    axes.add_collection(LineCollection(curves, linewidths=widths, colors=colours, alpha=0.75))
    axes.set(title="Flows", xlim=(-0.45, len(levels) - 0.55), ylim=(1.02, -0.02), yticks=[])
    axes.set_xticks(range(len(levels)), levels)
    axes.spines[["left", "bottom"]].set_visible(False)


def sites(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Each site's use of its capacity, manufacturers first. Where no site has a limit, its share of all demand."""
    table = solution.details["sites"]
    limited = [row for row, capacity in enumerate(table["capacity"]) if 0 < capacity < np.inf]
    rows, demand = limited or range(len(table["site"])), problem.consumers.demand.sum()
    used = [100 * table["quantity"][row] / (table["capacity"][row] if limited else demand) for row in rows]
    has_both = len(problem.sites) == 3
    colours = [FAINT if has_both and table["kind"][row] == "manufacturer" else MAIN for row in rows]
    capacity_bars(
        axes, [table["site"][row] for row in rows], used, colours, "% of capacity" if limited else "% of demand"
    )
    axes.set(title="Sites in use" + " (manufacturers in grey)" * has_both)


def _draw_level(axes: Axes, level: int, last: int, names: list[str], heights: list[float]) -> None:
    is_named = len(names) <= MOST_BARS + 4
    axes.scatter(
        [level] * len(names), heights, s=14 if is_named else 1, color=ACCENT if 0 < level < last else "black", zorder=3
    )
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.8}
    for name, height in zip(short_names(names), heights, strict=True) if is_named else ():
        side, shift = ("right", -0.04) if level == 0 else ("left", 0.04) if level == last else ("center", 0.0)
        axes.text(level + shift, height, name, ha=side, va="center", fontsize="x-small", bbox=box, zorder=4)
