"""Lot sizing with a shared truck: several vendors supply one manufacturer, and one truck collects from them all."""

from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core.model import Model
from deap_supply.models.lot_sizing import plots
from deap_supply.models.lot_sizing.exact.milp import milp
from deap_supply.models.lot_sizing.generate import generate
from deap_supply.models.lot_sizing.plan import Plan
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.models.lot_sizing.toolbox import constraints, paper, tuned

__all__ = ["MODEL", "Plan", "Problem", "constraints", "example", "generate", "toolbox"]

MODEL = Model(
    Problem,
    toolboxes={"tuned": tuned, "paper": paper},
    milp=milp,
    generator=generate,
    examples=Path(__file__).with_name("examples"),
    default_example="capacitated",
    plots={"cycles": plots.cycles},
)


def example(name: str | None = None) -> Problem:
    """The paper's data, with the small truck ("capacitated", the default) or the large one ("uncapacitated")."""
    return Problem.read(MODEL.example_book(name))


def toolbox(problem: Problem, method: str = "tuned", **options: Any) -> base.Toolbox:
    """A plain DEAP toolbox: "tuned", or "paper" for the published set-up."""
    return MODEL.toolbox(problem, method, **options)
