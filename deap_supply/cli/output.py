"""What a command prints or writes, and its exit status."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

if TYPE_CHECKING:
    from deap_supply.front import Front
    from deap_supply.models import Problem, Solution
    from deap_supply.report.summary import Summary

NOT_FEASIBLE, BAD_INPUT = 1, 2


def write_problem(problem: "Problem", path: Path | None) -> None:
    from deap_supply.tables.files import TABLE_FORMATS, check_target

    if path is None:
        show(problem.to_dict())
        return
    check_target(path, TABLE_FORMATS, [problem.source] if problem.source else [])
    problem.save(path)
    print(f"Wrote {path}: {problem.model}, {problem.sizes()}")


def show(output: "dict[str, Any] | Summary") -> None:
    from deap_supply.report.terminal import print_summary
    from deap_supply.tables.json_file import to_json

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
