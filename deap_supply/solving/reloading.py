"""From a saved result back to a `Result`."""

import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from math import inf
from pathlib import Path
from typing import Any

from deap import tools

from deap_supply.core import Problem, Solution, Violation
from deap_supply.errors import InputError, InputWarning
from deap_supply.evolution import Settings
from deap_supply.solving.loading import EXAMPLE, load
from deap_supply.solving.result import Result
from deap_supply.solving.result_files import LOGBOOK, read_facts
from deap_supply.tables.formats.files import PathLike


def load_result(path: PathLike, problem: Problem | None = None) -> Result:
    """Read a result that was saved as .json, as .xlsx or as a CSV folder. Its plans are audited anew.

    A result does not hold its problem's data. Without `problem`, the file that it was solved from must be beside it or
    in the working folder. If the problem has changed since, there is a warning and no bound.
    """
    path = Path(path)
    facts = read_facts(path)
    try:
        return _result(path, facts, problem or _problem(path, facts))
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the saved result is damaged ({type(error).__name__}: {error})") from None


def _problem(path: Path, facts: Mapping[str, Any]) -> Problem:
    name = facts.get("source") or ""
    places = [place for folder in (path.absolute().parent, Path()) if (place := folder / Path(name).name).exists()]
    places = [place for place in places if not place.samefile(path)]
    if not name or not (name.startswith(EXAMPLE) or places):
        reason = f"its problem {name!r} is not beside it" if name else "it does not name its problem's file"
        raise InputError(f"{path}: {reason}; give that too, as in load_result(path, problem)")
    return load(name if name.startswith(EXAMPLE) else places[0], **facts["overrides"])


def _result(path: Path, facts: Mapping[str, Any], problem: Problem) -> Result:
    chosen, *others = problem.read_plans(path)
    plans = [*others[: facts.get("chosen", 0)], chosen, *others[facts.get("chosen", 0) :]]
    is_same_problem = facts.get("problem_fingerprint") in (None, problem.fingerprint())
    is_same_plan = facts.get("plan_fingerprint") in (None, chosen.fingerprint())
    if not is_same_problem:
        warnings.warn(f"{path} was solved for other data or parameters than it is audited with", InputWarning, 3)
    solutions = [problem.audit_with_rules(plan) for plan in plans]
    own_objective = bool(facts.get("own_objective")) and is_same_problem and is_same_plan
    added = facts.get("added_objectives", {}) if own_objective else {}
    if own_objective:
        solutions = [_as_saved(*pair, added) for pair in zip(solutions, facts["solutions"], strict=True)]
    logbook, columns = tools.Logbook(), facts.get(LOGBOOK, {})
    for row in zip(*columns.values(), strict=True):
        logbook.record(**{name: inf if value is None else value for name, value in zip(columns, row, strict=True)})
    logbook.header = list(columns) if logbook else None
    settings = {
        each.name: facts["settings"][each.name]
        for each in fields(Settings)
        if each.name in (facts.get("settings") or ())
    }
    return Result(
        problem=problem,
        method=facts["method"],
        seed=int(facts["seed"]),
        solutions=solutions,
        seconds=float(facts["seconds"]),
        stopped_by=facts["stopped_by"],
        evaluations=int(facts["evaluations"]),
        logbook=logbook,
        settings=Settings(**settings) if settings else None,
        bound=float(facts["bound"]) if is_same_problem and facts.get("bound") is not None else None,
        edits=(*facts.get("edits", ()), *["plan"] * (not is_same_plan)),
        own_objective=own_objective,
        proved_infeasible=is_same_problem and bool(facts.get("proved_infeasible")),
        limits=facts.get("limits", {}),
        options=facts.get("options", {}),
        added_objectives=added,
    )


def _as_saved(audited: Solution, saved: Mapping[str, Any], added: Mapping[str, str]) -> Solution:
    """With the objective and the constraints of the user's `evaluate`, which no audit knows."""
    seen = {violation.constraint for violation in audited.violations}
    broken = [Violation(**each) for each in saved.get("violations", ()) if each["constraint"] not in seen]
    return replace(
        audited,
        objectives={name: float(saved["objectives"][name]) for name in (*audited.objectives, *added)},
        violations=(*audited.violations, *broken),
        cost_parts=saved.get("cost_parts", audited.cost_parts),
    )
