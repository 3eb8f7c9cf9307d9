"""The decisions that answer a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deap_supply.core.stored import Stored
from deap_supply.errors import InputError
from deap_supply.tables.columns import plain
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.files import JSON, PathLike, format_of, read_book, reading
from deap_supply.tables.formats.json_file import read_json
from deap_supply.tables.formats.memory import read_mapping
from deap_supply.tables.sheet import Grid

FRONT = "front"  # a saved front's sheet; `front_visits` and the like hold the tables of all its plans


class Plan(Stored):
    """A model's subclass declares the plan's tables. `to_dict()` is the JSON form, and `tables` has DataFrames."""


def plan_books(source: Plan | Mapping[str, Any] | PathLike) -> list[Book]:
    """The plans in a source: a bare plan, one audited solution, or all of a saved result's, with the chosen first."""
    if isinstance(source, Plan):
        return _from_document(source.stamp() | source.to_dict(), "the plan")
    if isinstance(source, Mapping):
        return _from_document(source, "the plan")
    path = Path(source)
    if format_of(path) != JSON:
        return _with_front(read_book(path))
    with reading(path):
        return _from_document(read_json(path), str(path))


def _from_document(document: Mapping[str, Any], source: str) -> list[Book]:
    if "solutions" not in document and "plan" not in document:
        return [read_mapping(document, source)]
    stamp = {name: document[name] for name in ("model", "format") if name in document}
    read_mapping(stamp, source).check_format()
    solutions = document.get("solutions", [document])
    if not (isinstance(solutions, list) and solutions and all(map(_has_plan, solutions))):
        raise InputError(f"{source}: expected 'solutions' to be a list of entries that each have a 'plan'")
    if len(solutions) == 1:
        return [read_mapping({**stamp, **solutions[0]["plan"]}, source)]
    order = sorted(range(len(solutions)), key=lambda at: at != document.get("chosen"))
    return [read_mapping({**stamp, **solutions[at]["plan"]}, f"{source}, plan {at + 1}") for at in order]


def _with_front(book: Book) -> list[Book]:
    """A workbook's own plan, which is the chosen one and may have been edited, and then those of its front."""
    plans: dict[object, list[tuple[str, Grid]]] = {}
    for name, grid in book.sheets.items():
        if name.startswith(f"{FRONT}_") and isinstance(grid, Grid) and grid.rows:
            rows_of: dict[object, list[int]] = {}
            for row in range(1, len(grid.rows)):
                rows_of.setdefault(str(plain(grid.rows[row][0])), [0]).append(row)
            for plan, rows in rows_of.items():
                own = grid._replace(rows=[grid.rows[row] for row in rows], numbers=[grid.numbers[row] for row in rows])
                plans.setdefault(plan, []).append((name.removeprefix(f"{FRONT}_"), own))
    return [book, *(Book.from_grids(f"{book.source}, plan {plan}", grids) for plan, grids in plans.items())]


def _has_plan(solution: object) -> bool:
    return isinstance(solution, Mapping) and isinstance(solution.get("plan"), Mapping)
