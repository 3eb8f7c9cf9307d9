"""What lies behind `core.door`: the views that problems, solutions and results ask for."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from deap_supply.core import Solution
from deap_supply.core.stored import Stored
from deap_supply.errors import InputError, unknown
from deap_supply.report.html import summary_html, tables_html
from deap_supply.report.progress import exact_bar, progress_bar
from deap_supply.report.summary import Summary, summarise_result, summarise_solution
from deap_supply.report.terminal import summary_text
from deap_supply.solving.result import PAGE, Result
from deap_supply.tables.formats.files import format_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["exact_bar", "html", "plot", "progress_bar", "save", "text"]


def text(shown: Solution | Result) -> str:
    return summary_text(_summary(shown))


def html(shown: Stored | Solution | Result) -> str:
    if isinstance(shown, Stored):
        return tables_html(repr(shown).strip("<>"), shown.to_sheets())
    return summary_html(_summary(shown))


def plot(result: Result, names: tuple[str, ...]) -> Figure:
    from matplotlib import pyplot

    from deap_supply.report import plots

    panels = plots.panels_of(result)
    if strangers := [name for name in names if name not in panels]:
        raise InputError(unknown("plot", strangers[0], panels))
    figure = pyplot.figure(FigureClass=plots.NotebookFigure)
    return plots.draw(figure, result, {name: panels[name] for name in names or panels})


def save(result: Result, path: Path) -> None:
    """Write a page or a picture. Matplotlib is slow to import, so that waits until now."""
    from deap_supply.report import page, plots

    if format_of(path) == PAGE:
        path.write_text(page.page(result, plots.panels_of(result)), encoding="utf-8")
    else:
        plots.save(plots.draw(plots.NotebookFigure(), result, plots.panels_of(result)), path)


def _summary(shown: Solution | Result) -> Summary:
    return summarise_solution(shown) if isinstance(shown, Solution) else summarise_result(shown)
