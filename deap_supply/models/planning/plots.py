"""Pictures of a production and distribution plan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from deap_supply.core.charts import ACCENT, FAINT, MAIN, MOST_BARS, named_bars, short_names
from deap_supply.core.solution import Solution
from deap_supply.models.planning.problem import Problem
from deap_supply.tables import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PLANTS = 10


def goals(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Each goal's satisfaction, with the least marked. Of many goals, the least satisfied."""
    names, met = solution.details["goals"]["goal"], np.array(solution.details["goals"]["satisfaction"])
    shown = np.sort(np.argsort(met)[:MOST_BARS])
    colours = [ACCENT if value < met.min() + 5e-4 else MAIN for value in met[shown]]
    named_bars(axes, [names[goal] for goal in shown], met[shown].tolist(), colours, "{:.3f}")
    title = "Goals" if len(shown) == len(met) else f"The {len(shown)} least satisfied of {len(met):,} goals"
    axes.set(title=title, xlabel="satisfaction (the least in orange)", xlim=(min(0, 1.4 * met.min()), 1.2))
    axes.set_xticks([0, 0.5, 1])


def production(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Production by plant, against demand."""
    data, table, totals = problem.data, solution.plan.production, solution.details["periods"]
    made = np.zeros(data.shape(("plant", "period")))
    np.add.at(made, tuple(data.positions(table, ("plant", "period"))), table.quantity.clip(0))
    names = short_names(data.listed["plant"])
    if len(names) > _MOST_PLANTS:
        made, names = made.sum(axis=0, keepdims=True), [f"all {len(names):,} plants"]
    from matplotlib import colormaps

    shades = colormaps["tab10" if len(names) > 5 else "Blues_r"]
    colours = [shades(index if len(names) > 5 else 0.1 + 0.16 * index) for index in range(len(names))]
    handles = _stacked(axes, totals["period"], list(made), colours)
    handles += axes.plot(totals["period"], totals["demand"], "o-", color=ACCENT, markersize=4)
    _finish(axes, solution, "Production", handles, [*names, "demand"])


def stocks(axes: Axes, problem: Problem, solution: Solution) -> None:
    """Stock above the line, and backorders below it."""
    totals = solution.details["periods"]
    layers = [np.array(totals[f"{site}_stock"]) for site in ("plant", "dc", "retailer")]
    handles = _stacked(axes, totals["period"], layers, [MAIN, "#7fb0d8", FAINT])
    handles += _stacked(axes, totals["period"], [-np.array(totals["backorders"])], [ACCENT])
    axes.axhline(0, color="black", linewidth=0.8)
    _finish(axes, solution, "Stock and backorders", handles, ["at plants", "at DCs", "at retailers", "backorders"])


def _stacked(axes: Axes, periods: list[int], layers: list[Floats], colours: list[Any]) -> list[Any]:
    bottoms = np.cumsum([np.zeros(len(periods)), *layers[:-1]], axis=0)
    return [
        axes.bar(periods, layer, bottom=bottom, color=colour)
        for layer, bottom, colour in zip(layers, bottoms, colours, strict=True)
    ]


def _finish(axes: Axes, solution: Solution, title: str, handles: list[Any], names: list[str]) -> None:
    axes.set(title=title, xlabel="period", ylabel="units, of all items")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    if periods := solution.period_names[: len(solution.details["periods"]["period"])]:
        step = 1 + (len(periods) - 1) // 12
        axes.set_xticks(range(1, len(periods) + 1, step), short_names(periods[::step]), rotation=45, ha="right")
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.legend(handles, names, frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
