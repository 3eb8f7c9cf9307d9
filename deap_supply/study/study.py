"""What `compare` gives back."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from deap_supply.errors import InputError
from deap_supply.report.html import summary_html
from deap_supply.report.terminal import summary_text
from deap_supply.study.analysis import Analysis
from deap_supply.study.store import DESIGN, Store, read_study
from deap_supply.study.views import summarise
from deap_supply.tables.formats.files import JSON, PathLike, format_of, reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Study(Analysis):
    """The runs of instances × contenders × seeds with their statistics, to plot and save."""

    def plot(self, *names: str) -> Figure:
        """A figure with the plots named, or with all: "boxes" and "convergence", or for a sweep "sweep"."""
        from matplotlib import pyplot

        from deap_supply.report.plots import NotebookFigure
        from deap_supply.study import plots

        return plots.draw(pyplot.figure(FigureClass=NotebookFigure), self, names)

    def save(self, path: PathLike) -> None:
        """Write .csv (the runs), .xlsx, .tex, .html, .json, .png, .svg, .pdf, or, without an ending, a CSV folder."""
        from deap_supply.study.exports import save

        save(self, Path(path))

    def __repr__(self) -> str:
        return summary_text(summarise(self))

    def _repr_html_(self) -> str:
        return summary_html(summarise(self))


def load_study(path: PathLike) -> Study:
    """Read a study's folder, with the runs that it has so far, or a study that was saved as .json."""
    path = Path(path)
    if path.is_file() and format_of(path) != JSON:
        raise InputError(f"{path}: a study is read from its folder, or from a .json file")
    with reading(path / DESIGN if path.is_dir() else path):
        document = read_study(path / DESIGN if path.is_dir() else path)
        store = Store(path if path.is_dir() else path.parent)
        found = document.get("records") or {key: store.record(key) for *_, key in document["trials"]}
    design = {name: document[name] for name in ("instances", "contenders", "budget", "measure", "swept", "trials")}
    return Study(design, {key: record for key, record in found.items() if record is not None})
