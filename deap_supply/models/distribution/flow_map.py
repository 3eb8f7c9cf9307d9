"""A map of a plan's flows, for a network whose sites have coordinates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from deap_supply.core.charts import FAINT, MOST_BARS, short_names
from deap_supply.core.geography import projected
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.tables import ENDS, Tables
from deap_supply.tables import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST = 7.0
_MARKERS = {"manufacturers": "s", "distributors": "^", "consumers": "o"}
_CLEARING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5}


def has_map(problem: Tables) -> bool:
    return all(np.isfinite(problem.points(level)).all() for level in problem.sites)


def lanes_in_use(plan: Plan) -> list[tuple[tuple[str, str], tuple[str, str], float]]:
    """Each one's two sites, as a level and a name, and its quantity."""
    return [
        ((levels[0], start), (levels[1], end), quantity)
        for name, levels in ENDS.items()
        for (start, end), quantity in zip(getattr(plan, name).key_rows(), getattr(plan, name).quantity, strict=True)
        if quantity > 0
    ]


def flow_map(axes: Axes, problem: Tables, plan: Plan) -> None:
    """Lanes are as wide as their quantities, in the colour of the site that serves; inbound ones are grey."""
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    places, lanes = _places(problem), lanes_in_use(plan)
    palette = [colormaps["tab10"](index) for index in range(10) if index != 7]  # without its grey
    serving = dict.fromkeys(start for start, end, _ in lanes if end[0] == "consumers")
    colour = {site: palette[rank % len(palette)] for rank, site in enumerate(serving)}
    largest = max((quantity for *_, quantity in lanes), default=1.0)
    lines = LineCollection(
        [np.array([places[start], places[end]]) for start, end, _ in lanes],
        linewidths=[max(0.5, _WIDEST * quantity / largest) for *_, quantity in lanes],
        colors=[colour[start] if end[0] == "consumers" else FAINT for start, end, _ in lanes],
        alpha=0.8,
        capstyle="round",
    )
    axes.add_collection(lines)
    _draw_sites(axes, problem, places, {site for lane in lanes for site in lane[:2]})
    labels = ("x", "y") if "x" in problem.axes else ("km east", "km north")
    axes.set(title="Flows", xlabel=labels[0], ylabel=labels[1])
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=4, frameon=False, fontsize="x-small")


def _places(problem: Tables) -> dict[tuple[str, str], Floats]:
    points = np.vstack([problem.points(level) for level in problem.sites])
    sites = [(level, name) for level, table in problem.sites.items() for name in table.names]
    return dict(zip(sites, points if "x" in problem.axes else projected(points), strict=True))


def _draw_sites(axes: Axes, problem: Tables, places: dict[tuple[str, str], Floats], used: set[tuple[str, str]]) -> None:
    idle_label = "not used"
    for level, table in problem.sites.items():
        busy = [name for name in table.names if (level, name) in used]
        idle = [name for name in table.names if (level, name) not in used]
        size = 45 if level != "consumers" else 12 if len(table) < 200 else 3
        if busy:
            x, y = np.transpose([places[level, name] for name in busy])
            axes.scatter(x, y, size, "black", marker=_MARKERS[level], lw=0.5, ec="white", zorder=3, label=level)
        if idle:
            x, y = np.transpose([places[level, name] for name in idle])
            axes.scatter(x, y, size * 0.7, "white", marker=_MARKERS[level], ec="grey", zorder=2, label=idle_label)
            idle_label = ""
        named = table.names if len(places) <= MOST_BARS else busy if level != "consumers" else []
        for name, text in zip(named, short_names(named), strict=True) if len(named) <= MOST_BARS else ():
            x, y = places[level, name]
            above = 6 if level != "consumers" else -11
            axes.annotate(
                text, (x, y), (0, above), textcoords="offset points", ha="center", fontsize="x-small", bbox=_CLEARING
            )
