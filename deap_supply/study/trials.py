"""One run of a study, as it is sent to a worker, and the record that comes back."""

import traceback
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from deap_supply.core import Model, Problem, register
from deap_supply.core.model import MILP
from deap_supply.errors import InputWarning
from deap_supply.evolution.seeding import seeded
from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.rules.rulebook import SUMMARY as RULES
from deap_supply.solving.parallel.workers import Record
from deap_supply.solving.result import Result
from deap_supply.solving.running import solve
from deap_supply.study.contenders import Contender
from deap_supply.tables.columns import plain
from deap_supply.tables.sheet import to_rows

Measure: TypeAlias = Callable[[Result], Mapping[str, float | None]]

_CURVE_POINTS = 200


@dataclass(frozen=True)
class Trial:
    """`key` changes with all that decides the outcome. With `keeps_result`, the record has the whole result too."""

    key: str
    model: Model
    problem: Problem
    contender: Contender
    seed: int
    budget: Mapping[str, Any]
    measure: Measure | None
    keeps_result: bool


def run_trial(trial: Trial) -> Record:
    """An error is part of the record."""
    try:
        result = _solved(trial)
        if result.stopped_by == INTERRUPTED:
            raise KeyboardInterrupt  # a run that was cut short must not count
        errors = list(result.best.standard_errors.values())
        noise = {"standard_error": errors[0]} if len(errors) == 1 else {}
        measured = _rule_figures(result) | noise | dict(trial.measure(result) if trial.measure else {})
        measures = {str(name): None if value is None else plain(float(value)) for name, value in measured.items()}
        # The instance's bound says nothing of a run with another objective or other data.
        changed = {"is_changed": True} if result.own_objective or result.problem != trial.problem else {}
        return (
            _record(result)
            | changed
            | {"measures": measures}
            | ({"result": result.to_dict()} if trial.keeps_result else {})
        )
    except (Exception, SystemExit) as error:
        return {"error": f"{type(error).__name__}: {error}", "traceback": traceback.format_exc()}


def _solved(trial: Trial) -> Result:
    register(trial.model)  # a model from a notebook is new to a worker
    contender, seed = trial.contender, trial.seed
    if contender.method == MILP:
        return solve(trial.problem, MILP, seed=seed, time_limit=trial.budget.get("time_limit"))
    with seeded(seed), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the problem was read once, and warned of then
        toolbox = contender.toolbox(trial.model, trial.problem)
    # The function may have made its toolbox for a changed problem, such as one with other parameters.
    problem = getattr(getattr(toolbox, "provenance", None), "problem", trial.problem)
    own = contender.run_settings
    settings = own | {name: min(limit, own.get(name, limit)) for name, limit in trial.budget.items()}
    return solve(problem, toolbox=toolbox, seed=seed, bound=False, progress=False, **settings)


def _rule_figures(result: Result) -> dict[str, float | None]:
    """Each rule's cost, or the least slack of a constraint."""
    figures: dict[str, Any] = {}
    for row in to_rows(result.best.details.get(RULES, {})):
        if row["kind"] != "constraint":
            figures[f"{row['rule']} cost"] = row.get("value")
        elif (slack := row.get("slack")) is not None:  # a chain such as 10 <= x <= 20 has two rows
            figures[f"{row['rule']} slack"] = min(slack, figures.get(f"{row['rule']} slack", slack))
    return figures


def _record(result: Result) -> Record:
    best, feasible = result.best, [each for each in result.solutions if each.feasible]
    return {
        "feasible": best.feasible,
        "value": plain(best.value),
        "violation": plain(float(sum(each.amount for each in best.violations))),
        "gap_base": plain(result.problem.gap_base(best)),
        "bound": plain(result.bound),
        "seconds": result.seconds,
        "evaluations": result.evaluations,
        "stopped_by": result.stopped_by,
        "points": [list(map(plain, each.objectives.values())) for each in feasible] if result.front else None,
        "curve": _curve(result),
        **({"objectives": result.objectives} if result.added_objectives else {}),
    }


def _curve(result: Result) -> list[list[Any]]:
    """Evaluations, seconds and the best feasible value so far, wherever that changes. For a front, its hypervolume."""
    points: list[list[Any]] = []
    for entry in result.logbook:
        value = None if entry["violation"] else plain(entry.get("hypervolume", entry["best"]))
        if value is not None and (not points or value != points[-1][2]):
            points.append([entry["evaluations"], entry["seconds"], value])
    return [*points[: -1 : 1 + len(points) // _CURVE_POINTS], *points[-1:]]
