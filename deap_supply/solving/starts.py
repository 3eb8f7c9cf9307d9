"""Warm starts: what a user may give, as plans or individuals."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from os import PathLike
from typing import TypeAlias

from deap import base

from deap_supply.core import Plan, Problem, Solution
from deap_supply.core.problem import PlanLike
from deap_supply.errors import InputError
from deap_supply.evolution import Individual
from deap_supply.evolution.seeding import seeded
from deap_supply.solving.result import Result

Start: TypeAlias = PlanLike | Result | Individual


def read_starts(problem: Problem, start: Start | Sequence[Start] | None) -> list[Plan | Individual]:
    if start is None:
        return []
    if isinstance(start, Individual):
        return [start]
    if isinstance(start, Result):
        return read_starts(problem, start.solutions)
    if isinstance(start, Plan | Solution | Mapping | str | PathLike):
        return list(problem.read_plans(start))
    return [each for item in start for each in read_starts(problem, item)]  # a list, or DEAP's HallOfFame


def fingerprint_of(start: Plan | Individual) -> str:
    return start.fingerprint() if isinstance(start, Plan) else sha256(repr(list(start)).encode()).hexdigest()[:16]


def check_genes(toolbox: base.Toolbox, starts: list[Plan | Individual]) -> None:
    """Kernels trust an individual's length."""
    if lengths := {len(start) for start in starts if isinstance(start, Individual)}:
        with seeded(0):
            size = len(toolbox.individual())
        if others := lengths - {size}:
            raise InputError(f"start: an individual has {min(others)} genes, but this problem and method need {size}")
