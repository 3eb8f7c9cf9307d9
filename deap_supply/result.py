"""What `solve` gives back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from deap import tools

from deap_supply import result_files
from deap_supply.errors import InputError, unknown
from deap_supply.evolution import Settings
from deap_supply.front import Front, read_limits
from deap_supply.models import Problem, Solution, registry
from deap_supply.report.html import summary_html
from deap_supply.report.summary import summarise_result
from deap_supply.report.terminal import summary_text
from deap_supply.tables.files import (
    TABLE_FORMATS,
    PathLike,
    check_folder,
    check_target,
    format_of,
    staged,
    write_tables,
)
from deap_supply.tables.memory import to_frames

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURE_FORMATS = (".png", ".svg", ".pdf")
PAGE = ".html"


def check_output(path: Path, problem: Problem, *inputs: Path) -> None:
    """Refuse a path that a result of this problem cannot be saved to, or that is its file or another input."""
    formats = (*TABLE_FORMATS, PAGE, *PICTURE_FORMATS, *problem.plan_formats)
    check_target(path, formats, [*inputs, *([problem.source] if problem.source else [])])
    check_folder(path, result_files.sheet_names(problem))


@dataclass(frozen=True, repr=False)
class Result:
    """The audited answer of one run.

    solutions: the best plan alone, or with several objectives the Pareto front, in order of the first.
    seconds: of search alone; loading, compiling and the bound come on top.
    bound: a value of the objective that no plan can beat, if one was proved.
    better: a better plan that the work on the bound came across, if it did.
    proved_infeasible: whether the work on the bound proved that no plan is feasible.
    edits: the toolbox's operators that the user changed.
    own_objective: whether the objective and the constraints are the user's and not only the model's.
    limits: those by which `best` was chosen from a front; see `within`.
    options: the limits and rates that `solve` was given.
    """

    problem: Problem
    method: str
    seed: int
    solutions: list[Solution]
    seconds: float
    stopped_by: str
    evaluations: int = 0
    logbook: tools.Logbook = field(default_factory=tools.Logbook)
    settings: Settings | None = None
    bound: float | None = None
    better: Solution | None = None
    edits: tuple[str, ...] = ()
    own_objective: bool = False
    proved_infeasible: bool = False
    limits: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, object] = field(default_factory=dict)

    @property
    def best(self) -> Solution:
        """The best plan. On a front it is the knee, unless `within` has chosen another."""
        return self.solutions[self.front.chosen if self.front else 0]

    @cached_property
    def front(self) -> Front | None:
        """With several objectives: the points, their `measures()`, and which is chosen."""
        return Front(self.problem, self.solutions, self.limits) if len(self.problem.objectives) > 1 else None

    def within(self, **limits: float) -> Result:
        """The same front, with `best` the best plan within limits on some of the objectives.

        `within(shortage=0.01)` is the cheapest plan with that service, and `within(total_cost=70_000)` the best service
        for that budget. `within()` is the knee. It is an error if no plan is within them.
        """
        result = replace(self, limits=read_limits(self.problem, limits.items(), "within"))
        if result.front and result.front.shortfall:
            raise InputError(result.front.shortfall)
        return result

    @property
    def gap(self) -> float | None:
        """How far at most the plan lies from the optimum, as a fraction. None without a bound or a feasible plan."""
        return self.problem.gap(self.best, self.bound) if self.bound is not None and self.best.feasible else None

    @property
    def optimal(self) -> bool:
        """Whether the best plan meets the bound."""
        return self.gap == 0

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the saved workbook, as DataFrames."""
        return to_frames(result_files.sheets(self))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return result_files.document(self)

    def plot(self, *names: str) -> Figure:
        """A figure with the plots named, or with all: "front" if there is one, "convergence", "costs", the model's."""
        from matplotlib import pyplot

        from deap_supply.report import plots

        panels = self._panels()
        if strangers := [name for name in names if name not in panels]:
            raise InputError(unknown("plot", strangers[0], panels))
        figure = pyplot.figure(FigureClass=plots.NotebookFigure)
        return plots.draw(figure, self, {name: panels[name] for name in names or panels})

    def save(self, path: PathLike) -> None:
        """Write .json, .xlsx, .html, .png, .svg, .pdf, .sol (routing), or, without an ending, a CSV folder."""
        path = Path(path)
        check_output(path, self.problem)
        if format_of(path) in TABLE_FORMATS:
            write_tables(path, self.to_dict(), result_files.sheets(self))
            return
        with staged(path) as draft:
            if own := self.problem.plan_formats.get(format_of(path)):
                own.write(self.problem, self.best, draft)
            elif format_of(path) == PAGE:
                from deap_supply.report.page import page

                draft.write_text(page(self, self._panels()), encoding="utf-8")
            else:
                from deap_supply.report import plots

                plots.save(plots.draw(plots.NotebookFigure(), self, self._panels()), draft)

    def _panels(self) -> dict[str, Callable[[Axes], None]]:
        from deap_supply.report import plots

        panels: dict[str, Callable[[Axes], None]] = {}
        if self.front:
            panels["front"] = partial(plots.pareto_front, front=self.front)
        if self.logbook:
            panels["convergence"] = partial(plots.hypervolume if self.front else plots.convergence, result=self)
        if self.best.cost_parts:
            panels["costs"] = partial(plots.cost_parts, result=self)
        for name, plot in registry.find(self.problem.model).plots.items():
            panels[name] = partial(self._draw_own, plot)
        return panels

    def _draw_own(self, plot: Callable[[Axes, Any, Solution], None], axes: Axes) -> None:
        plot(axes, self.problem, self.best)

    def __repr__(self) -> str:
        return summary_text(summarise_result(self))

    def _repr_html_(self) -> str:
        return summary_html(summarise_result(self))
