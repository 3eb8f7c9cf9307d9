"""From a file, a folder, an example or DataFrames to a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from deap_supply.core import Problem, registry
from deap_supply.errors import InputError
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.csv_folder import csv_files
from deap_supply.tables.formats.files import TABLE_FORMATS, PathLike, format_of, read_book, reading
from deap_supply.tables.formats.limits import without_collector
from deap_supply.tables.formats.memory import read_mapping
from deap_supply.tables.reading import Reading, as_columns, within
from deap_supply.tables.recognition.steps import recognise
from deap_supply.tables.recognition.wishes import checked
from deap_supply.tables.sheet import to_rows

EXAMPLE = "example:"


def load(
    source: PathLike | Mapping[str, Any],
    /,
    *,
    names: Mapping[str, str | None] | None = None,
    strict: bool = False,
    **parameters: object,
) -> Problem:
    """Read and validate a problem. Its `reading` tells what was read as what, and what was not used.

    `source` is a workbook, a .json or .csv file, a folder of CSV files or workbooks, a VRPLIB or Solomon file,
    "example:MODEL[/NAME]", or a dict of tables, each a DataFrame or a list of rows. `names` says what your own names
    mean, as in `{"Weight": "demand"}`, and `strict` makes unused data an error. Other keywords override entries of
    `parameters`, `model` among them.
    """
    return problem_from(*book_of(source, parameters, "parameter", names, strict))


def load_overridden(source: PathLike | Mapping[str, Any], parameters: Mapping[str, object], label: str) -> Problem:
    """`load`, with messages about the overriding parameters starting with `label`."""
    return problem_from(*book_of(source, parameters, label))


@without_collector()
def book_of(
    source: PathLike | Mapping[str, Any],
    parameters: Mapping[str, object],
    label: str,
    names: Mapping[str, str | None] | None = None,
    strict: bool = False,
) -> tuple[Book, Path | None]:
    """What a source holds, and its path. Messages about the overriding parameters start with `label`."""
    book, path = _read(source)
    if "solutions" in book.sheets or book.sheets.keys() >= {"summary", "violations"}:
        raise InputError(f"{book.source}: this is a saved result, but a problem is needed here; load_result reads it")
    book = replace(book.overridden(parameters, label), names=checked({} if names is None else names), is_strict=strict)
    book.check_format()
    return book, path


@without_collector()
def problem_from(book: Book, path: Path | None) -> Problem:
    try:
        return registry.find_for(book).problem.read(book, path)
    except InputError as error:
        if path and format_of(path) == ".csv" and csv_files(path.parent) != [path]:
            hint = f"if this is one table of several, give the folder that holds them all, {str(path.parent)!r}"
            error.faults = (*error.faults, f"{book.source}: {hint}")
        raise


class Inspection(NamedTuple):
    """How a source is read. Where it has `faults`, there is no problem, and `model` is the nearest one."""

    source: str
    model: str
    reading: Reading
    faults: Sequence[str]
    problem: Problem | None = None

    @property
    def left_blank(self) -> dict[str, list[str]]:
        """By table, the columns that the source does not have."""
        if self.problem is None:
            return {}
        given = {note.read_as for note in self.reading}
        matrices = {note.table for note in self.reading if note.found.startswith("matrix")}
        absent = {
            title: [name for name in table.value_columns()[title in matrices :] if f"{title}.{name}" not in given]
            for title, table in self.problem.named_tables().items()
            if any(note.table == title for note in self.reading)
        }
        return {title: names for title, names in absent.items() if names}

    def to_dict(self) -> dict[str, Any]:
        sizes = {name: len(table) for name, table in self.problem.named_tables().items()} if self.problem else {}
        reading = to_rows(as_columns(self.reading))
        return {"model": self.model, "rows": sizes, "reading": reading, "faults": list(self.faults)}


def inspected(book: Book, path: Path | None) -> Inspection:
    kind = (registry.nearest_to(book)[0]).problem
    try:
        problem = problem_from(book, path)
    except InputError as error:
        reading = getattr(error, "reading", None)
        if reading is None:
            reading = within(book.source, recognise(book, kind.table_types(), kind.record_type()).book.reading)
        return Inspection(book.source, kind.model, reading, error.faults)
    return Inspection(book.source, problem.model, problem.reading, (), problem)


def _read(source: PathLike | Mapping[str, Any]) -> tuple[Book, Path | None]:
    if isinstance(source, Mapping):
        return read_mapping(source), None
    if isinstance(source, str) and source.startswith(EXAMPLE):
        model, _, name = source.removeprefix(EXAMPLE).partition("/")
        return registry.find(model, source).example_book(name), None
    return _read_file(Path(source)), Path(source).absolute()


def _read_file(path: Path) -> Book:
    if (ending := format_of(path)) not in TABLE_FORMATS:
        for model in map(registry.find, registry.names()):
            if ending in model.readers:
                with reading(path):
                    return model.readers[ending](path)
    return read_book(path)
