"""Pictures of a supplier-selection plan."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from deap_supply.core.charts import MAIN, MOST_BARS, capacity_bars, short_names
from deap_supply.core.solution import Solution
from deap_supply.models.supplier_selection.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED = 10


def shares(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Who supplies what: a row for each supplier in use, a column for each item."""
    rows, items = solution.plan.allocations, problem.items.item
    suppliers = {name: number for number, name in enumerate(dict.fromkeys(rows.supplier))}
    grid = np.full((max(1, len(suppliers)), len(items)), np.nan)
    grid[[suppliers[name] for name in rows.supplier], problem.items.rows_of(rows.item)] = 100 * rows.share
    image = axes.imshow(grid, cmap="Blues", vmin=-12, vmax=100, aspect="auto", interpolation="nearest")
    if max(grid.shape) <= _MOST_NUMBERED:
        for row, column in np.argwhere(grid > 0):
            share = grid[row, column]
            text = f"{share:.0f}" if share >= 1 else "<1"
            axes.text(column, row, text, ha="center", va="center", color="white" if share > 55 else "black")
    else:
        axes.figure.colorbar(image, ax=axes, boundaries=np.linspace(0, 100, 51), ticks=range(0, 101, 25))
    for axis, names in ((axes.xaxis, items), (axes.yaxis, list(suppliers))):
        step = 1 + len(names) // MOST_BARS
        axis.set_ticks(range(0, len(names), step), short_names(names[::step]), fontsize="small")
    if sum(map(len, items)) > 30:
        axes.tick_params(axis="x", labelrotation=90)
    axes.set(title="Share of each item, %")


def loads(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Each supplier's load against its capacity, the fullest first."""
    table = solution.details["loads"]
    order = np.argsort(np.negative(table["capacity_used_percent"]).round(6), kind="stable")
    names, used = [table["supplier"][row] for row in order], [table["capacity_used_percent"][row] for row in order]
    capacity_bars(axes, names, used, [MAIN] * len(names), "% of capacity")
    axes.set(title="Suppliers' loads")
