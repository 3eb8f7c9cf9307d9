"""A result or a study as one web page that needs no other file."""

import io
import shlex
from base64 import b64encode
from collections.abc import Callable, Mapping
from dataclasses import asdict

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from deap_supply.core import registry
from deap_supply.core.wording import label
from deap_supply.report import plots
from deap_supply.report.maps import drawing_of
from deap_supply.report.summary import READING, Block, Summary, block, summarise_result
from deap_supply.rules.rulebook import SUMMARY as RULES
from deap_supply.solving.result import Result
from deap_supply.tables.columns import plain
from deap_supply.tables.formats.memory import name_value_columns
from deap_supply.version import __version__

_TEMPLATES = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
_MOST_ROWS = 2_000
_COMMAND_OPTIONS = {"time_limit", "generations", "evaluations", "population", "bound", "bound_time", "jobs"}


def page(result: Result, panels: Mapping[str, Callable[[Axes], None]]) -> str:
    problem, best, summary = result.problem, result.best, summarise_result(result, _MOST_ROWS)
    objectives = [label(name) for name in best.objectives]
    settings = {"source": problem.source_name, "method": result.method, "seed": str(result.seed)}
    settings |= asdict(result.settings) if result.settings else {}
    settings |= {"changed": ", ".join(result.edits) or None}
    plan_titles = {label(name) for name in best.plan_sheets() if name != RULES}
    sizes = ", ".join(f"{label(name)} ({len(rows):,})" for name, rows in problem.named_tables().items() if len(rows))
    itineraries = registry.find(problem.model).itineraries
    journeys = itineraries(problem, best) if itineraries else None
    replaced = journeys.replaces if journeys else ()
    return _TEMPLATES.get_template("result.html").render(
        journeys=journeys,
        drawing=journeys and drawing_of(journeys),
        title=problem.model.replace("-", " ").capitalize(),
        about=f"The rows of each table in {problem.source_name or 'the data'}: {sizes}",
        feasible=best.feasible,
        headline=[fact for fact in summary.facts if fact[0] in (*objectives, "gap")],
        facts=[fact for fact in summary.facts if fact[0] not in (*objectives, "gap", "feasible")],
        violations=[each for each in summary.blocks if each.title == "violations"],
        overview=[each for each in summary.blocks if each.title not in {*plan_titles, "violations", READING}],
        reading=[each for each in summary.blocks if each.title == READING],
        tables=[each for each in summary.blocks if each.title in plan_titles and each.title not in replaced],
        pictures={label(name): _picture(panels[name]) for name in sorted(panels, key="convergence".__eq__)},
        settings=[
            _exact(name, values)
            for name, values in (("settings", settings), ("parameters", problem.parameters.to_dict()))
            if values
        ],
        repeat=_how_to_repeat(result),
        is_timed=result.stopped_by in ("time limit", "interrupted"),
        release=__version__,
    )


def study_page(summary: Summary, panels: Mapping[str, Callable[[Axes], None]]) -> str:
    title, _, about = summary.title.partition(": ")
    pictures = {name: _picture(panel) for name, panel in panels.items()}
    return _TEMPLATES.get_template("study.html").render(
        title=title, about=about, facts=summary.facts, tables=summary.blocks, pictures=pictures, release=__version__
    )


def _exact(title: str, values: Mapping[str, object]) -> Block:
    texts = {name: str(plain(value)) for name, value in values.items() if value is not None}
    return block(title, name_value_columns(texts), _MOST_ROWS)


def _picture(panel: Callable[[Axes], None]) -> str:
    """An SVG whose text is text, so that the browser's fonts can show any name."""
    figure, file = Figure(), io.BytesIO()
    plots.draw_panels(figure, {"": panel}, 1, (6.4, 4.8))
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}), plots.any_letters():
        figure.savefig(file, format="svg", metadata={"Date": None})
    return b64encode(file.getvalue()).decode()


def _how_to_repeat(result: Result) -> str:
    """The command, or where no command can say it, the Python."""
    problem, options = result.problem, dict(result.options)
    if "plan" in result.edits:
        return "The plan was edited after the run, so no run gives it."
    if problem.source_name and not result.edits and result.method != "custom" and options.keys() <= _COMMAND_OPTIONS:
        words = ["deap-supply", "solve", problem.source_name, "--method", result.method, "--seed", str(result.seed)]
        words += ["--no-bound"] * (not options.pop("bound", True))
        words += [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", str(value))]
        for flag, values in (("--set", problem.overrides), ("--map", problem.names), ("--within", result.limits)):
            words += [word for name, value in values.items() for word in (flag, f"{name}={value}")]
        return shlex.join(words)
    arguments = ["toolbox=toolbox" if result.edits or result.method == "custom" else repr(result.method)]
    arguments += [
        f"{name}={'start' if name == 'start' else value}" for name, value in ({"seed": result.seed} | options).items()
    ]
    within = ", ".join(f"{name}={limit}" for name, limit in result.limits.items())
    return f"deap_supply.solve(problem, {', '.join(arguments)})" + f".within({within})" * bool(within)
