"""Production and distribution planning with fuzzy goals: the compromise that satisfies all parties most."""

from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core.model import Model
from deap_supply.models.planning import plots
from deap_supply.models.planning.exact.milp import milp
from deap_supply.models.planning.generate import generate
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem
from deap_supply.models.planning.toolbox import basic, constraints, paper, tuned

__all__ = ["MODEL", "Plan", "Problem", "constraints", "example", "generate", "toolbox"]

MODEL = Model(
    Problem,
    toolboxes={"tuned": tuned, "paper": paper, "basic": basic},
    milp=milp,
    generator=generate,
    examples=Path(__file__).with_name("examples"),
    default_example="generated-small",
    plots={"goals": plots.goals, "production": plots.production, "stocks": plots.stocks},
)


def example(name: str | None = None) -> Problem:
    """Generated data at the paper's sizes: "generated-small" (the default), "generated-large" or "generated-fuzzy"."""
    return Problem.read(MODEL.example_book(name))


def toolbox(problem: Problem, method: str = "tuned", **options: Any) -> base.Toolbox:
    """A plain DEAP toolbox: "tuned", "paper" for the published PGA, or "basic" for its baseline, HGA."""
    return MODEL.toolbox(problem, method, **options)
