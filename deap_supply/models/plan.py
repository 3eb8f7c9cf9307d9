"""The decisions that answer a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deap_supply.errors import InputError
from deap_supply.models.stored import Stored
from deap_supply.tables.book import Book
from deap_supply.tables.files import JSON, PathLike, format_of, read_book, reading
from deap_supply.tables.json_file import read_json
from deap_supply.tables.memory import read_mapping


class Plan(Stored):
    """A model's subclass declares the plan's tables. `to_dict()` is the JSON form, and `tables` has DataFrames."""


def plan_books(source: Plan | Mapping[str, Any] | PathLike) -> list[Book]:
    """The plans in a source: a bare plan, one audited solution, or a saved result with all its solutions."""
    if isinstance(source, Plan):
        return _from_document(source.stamp() | source.to_dict(), "the plan")
    if isinstance(source, Mapping):
        return _from_document(source, "the plan")
    path = Path(source)
    if format_of(path) != JSON:
        return [read_book(path)]
    with reading(path):
        return _from_document(read_json(path), str(path))


def saved_parameters(path: Path) -> Mapping[str, Any]:
    """The problem's parameters, if the file is a result saved as JSON."""
    document = read_json(path) if format_of(path) == JSON else {}
    parameters = document.get("parameters") if "solutions" in document else None
    return parameters if isinstance(parameters, Mapping) else {}


def _from_document(document: Mapping[str, Any], source: str) -> list[Book]:
    if "solutions" not in document and "plan" not in document:
        return [read_mapping(document, source)]
    stamp = {name: document[name] for name in ("model", "format") if name in document}
    read_mapping(stamp, source).check_format()
    solutions = document.get("solutions", [document])
    if not (isinstance(solutions, list) and solutions and all(map(_has_plan, solutions))):
        raise InputError(f"{source}: expected 'solutions' to be a list of entries that each have a 'plan'")
    return [read_mapping({**stamp, **solution["plan"]}, source) for solution in solutions]


def _has_plan(solution: object) -> bool:
    return isinstance(solution, Mapping) and isinstance(solution.get("plan"), Mapping)
