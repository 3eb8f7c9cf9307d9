"""What a command prints or writes, and its exit status."""

import os
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

import deap_supply
from deap_supply.errors import InputError, InputWarning

if TYPE_CHECKING:
    from deap_supply.core import Problem, Solution
    from deap_supply.report.summary import Summary
    from deap_supply.solving.front import Front

NOT_FEASIBLE, BAD_INPUT = 1, 2


def write_problem(problem: "Problem", path: Path | None, keep_old: bool = False) -> None:
    from deap_supply.tables.formats.csv_folder import csv_files
    from deap_supply.tables.formats.files import TABLE_FORMATS, check_folder, check_target, keep_copy

    if path is None:
        show(problem.to_dict())
        return
    check_target(path, TABLE_FORMATS, [problem.source] if problem.source else [])
    if keep_old and (csv_files(path) if path.is_dir() else path.exists()) and not _holds(path, problem):
        check_folder(path, problem.stamped_sheets())
        print(f"Kept the old {path} as {keep_copy(path)}")
    problem.save(path)
    print(f"Wrote {path}: {problem.model}, {problem.sizes()}")


def _holds(path: Path, problem: "Problem") -> bool:
    """Whether a file has this problem and nothing else. A template that was filled in does not."""
    with warnings.catch_warnings(), suppress(InputError, InputWarning):
        warnings.simplefilter("error", InputWarning)
        return deap_supply.load(path) == problem
    return False


def show(output: "dict[str, Any] | Summary") -> None:
    from deap_supply.report.terminal import print_summary
    from deap_supply.tables.formats.json_file import to_json

    try:
        if isinstance(output, dict):
            print(to_json(output, ascii_only=True))
        else:
            print_summary(output)
        sys.stdout.flush()
    except BrokenPipeError:  # a reader such as `head` has seen enough, which says nothing about the plan
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def finish(solution: "Solution", front: "Front | None") -> NoReturn:
    if solution.feasible and front and front.shortfall:
        print(front.shortfall, file=sys.stderr)
        raise typer.Exit(NOT_FEASIBLE)
    raise typer.Exit(0 if solution.feasible else NOT_FEASIBLE)
