"""From a file, a folder, an example or DataFrames to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deap_supply.core import Problem, registry
from deap_supply.errors import InputError
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.files import TABLE_FORMATS, PathLike, format_of, read_book, reading
from deap_supply.tables.formats.memory import read_mapping

EXAMPLE = "example:"


def load(source: PathLike | Mapping[str, Any], /, **parameters: object) -> Problem:
    """Read and validate a problem.

    `source` is a .json file, an .xlsx workbook, a folder of CSV files, a VRPLIB or Solomon file,
    "example:MODEL[/NAME]", or a dict of tables, each a DataFrame or a list of rows. Keywords override entries of
    `parameters`, `model` among them.
    """
    return load_overridden(source, parameters, "parameter")


def load_overridden(source: PathLike | Mapping[str, Any], parameters: Mapping[str, object], label: str) -> Problem:
    """`load`, with messages about the overriding parameters starting with `label`."""
    book, path = _read(source)
    if "solutions" in book.sheets or book.sheets.keys() >= {"summary", "violations"}:
        raise InputError(f"{book.source}: this is a saved result, but a problem is needed here; load_result reads it")
    book = book.overridden(parameters, label)
    book.check_format()
    return registry.find_for(book).problem.read(book, path)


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
