"""From a saved result back to a `Result`."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from math import inf
from pathlib import Path
from typing import Any

from deap import tools

from deap_supply.core import Plan, Problem
from deap_supply.core.plan import plan_books
from deap_supply.core.solution import OWN_GENES
from deap_supply.errors import InputError, InputWarning
from deap_supply.evolution import Settings
from deap_supply.solving.loading import EXAMPLE, load
from deap_supply.solving.own_terms import as_saved, saved_terms
from deap_supply.solving.result import Result
from deap_supply.solving.result_files import LOGBOOK, read_facts
from deap_supply.tables.formats.files import PathLike


def load_result(path: PathLike, problem: Problem | None = None) -> Result:
    """Read a result that was saved as .json, as .xlsx or as a CSV folder. Its plans are audited anew.

    A result does not hold its problem's data. Without `problem`, the file that it was solved from must be beside it or
    in the working folder. If the problem has changed since, there is a warning and no bound. What your own functions
    gave is kept as it was saved, and named in `not_checked_again`.
    """
    path = Path(path)
    facts = read_facts(path)
    with _damage_told(path):
        problem = problem or _problem(path, facts)
    result = result_from(path, facts, problem)
    if not _is_of(facts, problem):
        warnings.warn(f"{path} was solved for other data or parameters than it is audited with", InputWarning, 2)
    return result


def result_from(path: Path, facts: Mapping[str, Any], problem: Problem) -> Result:
    with _damage_told(path):
        plans, chosen = _plans(path, problem, facts.get("chosen", 0)), facts.get("chosen", 0)
        is_same_problem = _is_of(facts, problem)
        is_same_plan = facts.get("plan_fingerprint") in (None, plans[chosen].fingerprint())
        solutions = {at: problem.audit_with_rules(plan) for at, plan in plans.items()}
        terms, added = saved_terms(facts, solutions[chosen]), facts.get("added_objectives", {})
        for at, audited in solutions.items():
            solutions[at] = replace(audited, own_genes=dict(facts["solutions"][at].get(OWN_GENES, {})))
        if facts.get("own_objective"):
            for at, audited in solutions.items():
                is_unchanged = is_same_problem and (is_same_plan or at != chosen)
                solutions[at] = as_saved(problem, audited, facts["solutions"][at], terms, added, is_unchanged)
        return Result(
            problem=problem,
            method=facts["method"],
            seed=int(facts["seed"]),
            solutions=list(solutions.values()),
            seconds=float(facts["seconds"]),
            stopped_by=facts["stopped_by"],
            evaluations=int(facts["evaluations"]),
            logbook=_logbook(facts.get(LOGBOOK, {})),
            settings=_settings(facts.get("settings") or {}),
            bound=float(facts["bound"]) if is_same_problem and facts.get("bound") is not None else None,
            edits=(*facts.get("edits", ()), *["plan"] * (not is_same_plan)),
            own_objective=bool(facts.get("own_objective")),
            proved_infeasible=is_same_problem and bool(facts.get("proved_infeasible")),
            bound_notes=tuple(facts.get("bound_notes", ())) if is_same_problem else (),
            clash=tuple(facts.get("clash", ())) if is_same_problem else (),
            limits=facts.get("limits", {}),
            options=facts.get("options", {}),
            added_objectives=added,
            own_terms=terms,
            not_checked_again=(terms or ("the changed evaluate",)) if facts.get("own_objective") else (),
        )


@contextmanager
def _damage_told(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the saved result is damaged ({type(error).__name__}: {error})") from None


def _is_of(facts: Mapping[str, Any], problem: Problem) -> bool:
    return facts.get("problem_fingerprint") in (None, problem.fingerprint())


def _problem(path: Path, facts: Mapping[str, Any]) -> Problem:
    name = facts.get("source") or ""
    places = [place for folder in (path.absolute().parent, Path()) if (place := folder / Path(name).name).exists()]
    places = [place for place in places if not place.samefile(path)]
    if not name or not (name.startswith(EXAMPLE) or places):
        reason = f"its problem {name!r} is not beside it" if name else "it does not name its problem's file"
        raise InputError(f"{path}: {reason}; give that too, as in load_result(path, problem)")
    return load(name if name.startswith(EXAMPLE) else places[0], names=facts.get("names"), **facts["overrides"])


def _plans(path: Path, problem: Problem, chosen: int) -> dict[int, Plan]:
    """The plans by their place on the front, however a sheet's rows were sorted. The chosen one may be edited."""
    first, *others = plan_books(path)
    problem.check_model(first)
    books = {int(book.source.rpartition(" ")[2]) - 1: book for book in others} | {chosen: first}
    return {at: problem.plan_type.from_book(books[at], problem, warn=False) for at in sorted(books)}


def _logbook(columns: Mapping[str, list[Any]]) -> tools.Logbook:
    logbook = tools.Logbook()
    for row in zip(*columns.values(), strict=True):
        logbook.record(**{name: inf if value is None else value for name, value in zip(columns, row, strict=True)})
    logbook.header = list(columns) if logbook else None
    return logbook


def _settings(saved: Mapping[str, Any]) -> Settings | None:
    known = {each.name: saved[each.name] for each in fields(Settings) if each.name in saved}
    return Settings(**known) if known else None
