"""What `solve` gives back."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from deap_supply.core import Problem, Solution
from deap_supply.core.door import views
from deap_supply.errors import InputError
from deap_supply.solving import result_files
from deap_supply.solving.alternatives import different_plans
from deap_supply.solving.front import read_limits
from deap_supply.solving.outcome import Outcome
from deap_supply.tables.formats.files import (
    TABLE_FORMATS,
    PathLike,
    check_folder,
    check_target,
    format_of,
    staged,
    write_tables,
)
from deap_supply.tables.formats.memory import to_frames

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PICTURE_FORMATS = (".png", ".svg", ".pdf")
PAGE = ".html"


def check_output(path: Path, problem: Problem, *inputs: Path) -> None:
    """Refuse a path that a result of this problem cannot be saved to, or that is its file or another input."""
    formats = (*TABLE_FORMATS, PAGE, *PICTURE_FORMATS, *problem.plan_formats)
    check_target(path, formats, [*inputs, *([problem.source] if problem.source else [])])
    check_folder(path, result_files.sheet_names(problem))


class Result(Outcome):
    """The audited answer of one run, to choose from, plot and save. `Outcome` describes its fields."""

    def within(self, **limits: float) -> Result:
        """The same front, with `best` the best plan within limits on some of the objectives.

        `within(shortage=0.01)` is the cheapest plan with that service, and `within(total_cost=70_000)` the best service
        for that budget. `within()` is the knee. It is an error if no plan is within them.
        """
        result = replace(self, limits=read_limits(self.problem, limits.items(), "within", self.added_objectives))
        if result.front and result.front.shortfall:
            raise InputError(result.front.shortfall)
        return result

    def alternatives(self, k: int = 3, difference: float = 0.1) -> list[Solution]:
        """`best`, and then the best other feasible plans of the run that really differ, up to `k` in all.

        Any two differ in at least the share `difference` of their quantities, or in routing of their legs and
        vehicles. There is a warning if the run met fewer.
        """
        return different_plans(self.problem, self.best, self.solutions, self.archive, k, difference)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the saved workbook, as DataFrames."""
        return to_frames(result_files.sheets(self))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return result_files.document(self)

    def plot(self, *names: str) -> Figure:
        """A figure with the plots named, or with all: "front" if there is one, "convergence", "costs", the model's."""
        return views().plot(self, names)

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
            else:
                views().save(self, draft)

    def __repr__(self) -> str:
        return views().text(self)

    def _repr_html_(self) -> str:
        return views().html(self)
