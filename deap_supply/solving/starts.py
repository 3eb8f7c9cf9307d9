"""Warm starts: what a user may give, as plans or individuals."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from deap import base

from deap_supply.core import Plan, Problem, Solution
from deap_supply.core.problem import PlanLike
from deap_supply.core.solution import OWN_GENES
from deap_supply.errors import InputError
from deap_supply.evolution import Individual
from deap_supply.evolution.own.genes import own_genes
from deap_supply.evolution.seeding import seeded
from deap_supply.solving.result import Result
from deap_supply.solving.result_files import read_facts

Start: TypeAlias = PlanLike | Result | Individual


class Begun(NamedTuple):
    """A plan or an individual, and where the user's own genes for it may be: in a solution, or in a saved result."""

    start: Plan | Individual
    genes_in: Solution | Path | None = None


def read_starts(problem: Problem, start: Start | Sequence[Start] | None) -> list[Begun]:
    if start is None:
        return []
    if isinstance(start, Individual):
        return [Begun(start)]
    if isinstance(start, Result):
        return read_starts(problem, start.solutions)
    if isinstance(start, Plan | Solution | Mapping | str | PathLike):
        origin = Path(start) if isinstance(start, str | PathLike) else start if isinstance(start, Solution) else None
        return [Begun(plan, None if at else origin) for at, plan in enumerate(problem.read_plans(start))]
    return [each for item in start for each in read_starts(problem, item)]  # a list, or DEAP's HallOfFame


def individuals_for(toolbox: base.Toolbox, starts: Sequence[Begun]) -> list[Individual]:
    if not hasattr(toolbox, "encode") and any(isinstance(each.start, Plan) for each in starts):
        raise InputError(
            "start: this toolbox has no `encode`, so it cannot start from a plan; "
            'give it individuals, or toolbox.register("encode", a function from a plan to an individual)'
        )
    individuals = [toolbox.encode(start) if isinstance(start, Plan) else toolbox.clone(start) for start, _ in starts]
    for name, genes in own_genes(toolbox).items():
        for individual, (_, origin) in zip(individuals, starts, strict=True):
            genes.given_to(individual, _own_genes_in(origin).get(name))
    return individuals


def _own_genes_in(origin: Solution | Path | None) -> Mapping[str, Any]:
    if isinstance(origin, Path):
        with suppress(InputError):  # it is a bare plan
            facts = read_facts(origin)
            return dict(facts["solutions"][facts.get("chosen", 0)].get(OWN_GENES, {}))
    return origin.own_genes if isinstance(origin, Solution) else {}


def fingerprint_of(start: Plan | Individual) -> str:
    return start.fingerprint() if isinstance(start, Plan) else sha256(repr(list(start)).encode()).hexdigest()[:16]


def check_genes(toolbox: base.Toolbox, starts: list[Plan | Individual]) -> None:
    """Kernels trust an individual's length."""
    if lengths := {len(start) for start in starts if isinstance(start, Individual)}:
        with seeded(0):
            size = len(toolbox.individual())
        if others := lengths - {size}:
            raise InputError(f"start: an individual has {min(others)} genes, but this problem and method need {size}")
