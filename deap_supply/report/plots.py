"""The pictures that every model has, and the figure that holds them with the model's own."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from deap_supply.core import registry
from deap_supply.core.charts import ACCENT, FAINT, MAIN, literal, named_bars
from deap_supply.core.model import Plot
from deap_supply.core.solution import FIXED
from deap_supply.core.wording import counted, label, number
from deap_supply.errors import InputWarning
from deap_supply.report.summary import summarise_result
from deap_supply.solving.front import Front
from deap_supply.solving.result import Result

_PANELS_IN_A_ROW = 3
_BROKEN = "firebrick"
_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13), "ncols": 2}


class NotebookFigure(Figure):
    """Shown once as a cell's value; a plain figure would be shown again when the cell ends."""

    def _ipython_display_(self) -> None:
        from IPython.display import Image, display
        from matplotlib import pyplot

        picture = io.BytesIO()
        self.savefig(picture, format="png")
        pyplot.close(self)
        display(Image(picture.getvalue()))


def panels_of(result: Result) -> dict[str, Callable[[Axes], None]]:
    """Each plot that a result has, as a function that draws it."""
    panels: dict[str, Callable[[Axes], None]] = {}
    if result.front:
        panels["front"] = partial(pareto_front, front=result.front)
    if result.logbook:
        panels["convergence"] = partial(hypervolume if result.front else convergence, result=result)
    if result.best.cost_parts:
        panels["costs"] = partial(cost_parts, result=result)
    for name, plot in registry.find(result.problem.model).plots.items():
        panels[name] = partial(_draw_own, plot, result)
    return panels


def _draw_own(plot: Plot, result: Result, axes: Axes) -> None:
    plot(axes, result.problem, result.best)


def draw(figure: Figure, result: Result, panels: Mapping[str, Callable[[Axes], None]]) -> Figure:
    rows = -(-len(panels) // _PANELS_IN_A_ROW)
    columns = -(-len(panels) // rows)
    draw_panels(figure, panels, columns, (4.5 + 3.3 * columns, 4.4 * rows))
    summary = summarise_result(result)
    shown = (*map(label, result.best.objectives), "gap")
    facts = [
        f"{name} {value}" if name != "gap" or result.optimal else value
        for name, value in summary.facts
        if name in shown
    ]
    colour = "black" if summary.feasible else _BROKEN
    figure.suptitle(literal(f"{summary.title}\n{'; '.join(facts)}"), color=colour, wrap=True)
    return figure


def draw_panels(
    figure: Figure, panels: Mapping[str, Callable[[Axes], None]], columns: int, inches: tuple[float, float]
) -> None:
    figure.set_size_inches(*inches)
    figure.set_layout_engine("constrained")
    for index, panel in enumerate(panels.values(), 1):
        axes = figure.add_subplot(-(-len(panels) // columns), columns, index)
        axes.spines[["top", "right"]].set_visible(False)
        panel(axes)


def save(figure: Figure, path: Path) -> None:
    with any_letters() as missing:
        figure.savefig(path, dpi=130)
    if missing:
        message = f"{path.name}: Matplotlib's font lacks some letters of the names; an .html page shows them"
        warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def any_letters() -> Iterator[list[object]]:
    """Collect Matplotlib's warnings, one for each letter that its font lacks."""
    missing: list[object] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph|Matplotlib currently does not support")
        yield missing
    for each in caught:
        if str(each.message).startswith(("Glyph", "Matplotlib currently")):
            missing.append(each)
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def convergence(axes: Axes, result: Result) -> None:
    """The best value so far, and the population's median and any violation, over the generations."""
    generation, best, median, violation = map(np.array, result.logbook.select("gen", "best", "median", "violation"))
    marker = "o" if len(generation) == 1 else None
    axes.plot(generation, median, color=FAINT, linewidth=1, marker=marker, label="population's median")
    for shown, style, name in ((violation == 0, "-", "best so far"), (violation > 0, ":", "best so far, infeasible")):
        if shown.any():
            axes.step(generation[shown], best[shown], style, where="post", color=MAIN, marker=marker, label=name, lw=2)
    if result.bound is not None:
        axes.axhline(result.bound, color=ACCENT, linestyle="--", linewidth=1.2, label="proved bound")
    axes.set(title="Convergence", xlabel="generation", ylabel=label(next(iter(result.best.objectives))))
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.yaxis.set_major_formatter("{x:,.12g}")
    lines = list(axes.lines)
    if violation.any():
        right = axes.twinx()
        lines += right.step(
            generation, violation, where="post", color=_BROKEN, marker=marker, label="violation of the best"
        )
        right.set_ylabel("violation", color=_BROKEN)
        right.set_ylim(bottom=0)
        right.spines["top"].set_visible(False)
    axes.legend(handles=lines, frameon=False, fontsize="small", **(_BELOW if violation.any() else {}))


def pareto_front(axes: Axes, front: Front) -> None:
    """The first two objectives, with the chosen plan and any limits marked."""
    names, (across, up) = list(front.objectives), front.points.T[:2]
    axes.plot(across, up, "o", color=MAIN, markersize=3, label=counted(len(across), "plan"))
    axes.plot(across[front.chosen], up[front.chosen], "*", color=ACCENT, markersize=15, label=front.choice)
    for name, line in zip(names, (axes.axvline, axes.axhline), strict=False):
        if name in front.limits:
            line(front.limits[name], color=ACCENT, linestyle="--", linewidth=1)
    axes.set(title="Pareto front", xlabel=label(names[0]), ylabel=label(names[1]))
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter("{x:,.12g}")
    axes.legend(frameon=False, fontsize="small")


def hypervolume(axes: Axes, result: Result) -> None:
    """How much the front so far dominates, over the generations."""
    generation, volume = result.logbook.select("gen", "hypervolume")
    axes.plot(generation, volume, color=MAIN, linewidth=2, marker="o" if len(generation) == 1 else None)
    axes.set(title="Convergence", xlabel="generation", ylabel="hypervolume")
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.yaxis.set_major_formatter("{x:,.12g}")


def cost_parts(axes: Axes, result: Result) -> None:
    """The parts of the cost that decisions can move. The fixed part would dwarf them, so it is only named."""
    parts = result.best.cost_parts
    moving = sorted((name for name in parts if name != FIXED), key=parts.__getitem__, reverse=True)
    costs = [parts[name] for name in moving]
    form = "{:,.0f}" if max(costs, default=0) >= 1000 else "{:,.4g}"
    named_bars(axes, [label(name) for name in moving], costs, [MAIN] * len(moving), form)
    note = f"\n(a further {number(parts[FIXED], 0)} is the same for every plan)" if FIXED in parts else ""
    axes.set(title="Cost in parts", xlabel=f"cost{note}")
