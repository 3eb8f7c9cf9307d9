"""The arguments that several commands take, and reading their words."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from deap_supply.cli.own_code import import_each, imported
from deap_supply.errors import InputError, shown

if TYPE_CHECKING:
    from deap_supply.core import Problem
    from deap_supply.tables.formats.book import Book

Source = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A workbook, a .json or .csv file, a folder of tables, a .vrp or Solomon file, or example:MODEL[/NAME].",
    ),
]
Overrides = Annotated[list[str] | None, Option("--set", metavar="PARAMETER=VALUE", help="Override a parameter.")]
ModelName = Annotated[str | None, Option("--model", metavar="MODEL", help="The model, if the tables do not tell it.")]
Names = Annotated[
    list[str] | None,
    Option("--map", metavar="THEIRS=OURS", help="Say what a sheet, column or name means. THEIRS= leaves it unused."),
]
Strict = Annotated[bool, Option("--strict", help="Make unused data an error.")]
Within = Annotated[
    list[str] | None,
    Option(metavar="OBJECTIVE=LIMIT", help="On a front, choose the best plan within this limit, and not the knee."),
]
Imports = Annotated[
    list[Path] | None,
    Option("--import", metavar="FILE.py", callback=import_each, help="Run this file first, as to register a model."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of the summary.")]
ProblemOut = Annotated[
    Path | None, Option(metavar="FILE", help="A .json file, an .xlsx workbook, or a folder for CSV files.")
]


def load_problem(
    source: str,
    overrides: list[str] | None,
    model: str | None = None,
    names: list[str] | None = None,
    strict: bool = False,
    is_quiet: bool = False,
) -> "Problem":
    """Tells what was read as what, unless it `is_quiet` because a summary will."""
    from deap_supply.solving.loading import problem_from
    from deap_supply.tables.reading import NOT_USED, worth_telling

    problem = problem_from(*read_source(source, overrides, model, names, strict))
    for note in () if is_quiet else worth_telling(problem.reading):
        if note.found and note.read_as != NOT_USED:  # the others are warnings
            print(f"note: {note}", file=sys.stderr)
    return problem


def read_source(
    source: str, overrides: list[str] | None, model: str | None, names: list[str] | None, strict: bool
) -> "tuple[Book, Path | None]":
    from deap_supply.core import registry
    from deap_supply.solving.loading import book_of

    parameters = read_assignments("--set", "PARAMETER=VALUE", overrides)
    parameters |= {"model": registry.find(model, "--model").name} if model else {}
    pairs = [word.rpartition("=") for word in names or ()]
    if faults := [f"--map {shown(''.join(pair))}: expected THEIRS=OURS" for pair in pairs if not pair[0].strip()]:
        raise InputError(*faults)
    return book_of(source, parameters, "--set", {theirs: ours for theirs, _, ours in pairs}, strict)


def read_contender(word: str) -> Any:
    """A method as it is written, or the function that FILE.py:FUNCTION names, with its settings."""
    from deap_supply.errors import unknown
    from deap_supply.study.contenders import method_and_settings

    file, is_file, rest = word.partition(".py:")
    if word.endswith(".py"):
        raise InputError(f"{word}: name the function too, as in {word}:toolbox")
    if not is_file:
        return word
    path, (name, settings) = Path(f"{file}.py"), method_and_settings(rest)
    functions = {key: value for key, value in vars(imported(path)).items() if callable(value)}
    if name not in functions:
        raise InputError(f"{path}: {unknown('function', name, functions)}")
    return functions[name], settings


def read_within(problem: "Problem", within: list[str] | None, added: Iterable[str] = ()) -> dict[str, float]:
    from deap_supply.solving.front import read_limits

    return read_limits(problem, read_assignments("--within", "OBJECTIVE=LIMIT", within).items(), "--within", added)


def read_assignments(option: str, form: str, words: list[str] | None) -> dict[str, str]:
    values = {}
    for word in words or ():
        name, _, value = word.partition("=")
        if not (name.strip() and value.strip()):
            raise InputError(f"{option} {shown(word)}: expected {form}")
        values[name] = value
    return values


def read_sizes(words: list[str], defaults: dict[str, Any]) -> dict[str, Any]:
    """Read `--name value` and `--name=value`, each as the type of its default."""
    parts = [part for word in words for part in word.split("=", 1)]
    sizes = {}
    for index in range(0, len(parts), 2):
        name = parts[index].removeprefix("--").replace("-", "_")
        if index + 1 == len(parts):
            options = " ".join(f"--{known.replace('_', '-')} {value}" for known, value in defaults.items())
            raise InputError(f"{shown(parts[index])}: give each size a name and a value, as in {options}")
        kind = type(defaults.get(name, ""))
        try:
            sizes[name] = kind(parts[index + 1])
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise InputError(f"{parts[index]}: {shown(parts[index + 1])} is not {wanted}") from None
    return sizes
