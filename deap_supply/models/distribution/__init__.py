"""Three-level distribution: manufacturers ship to distributors, who ship to consumers, at the least cost."""

from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core.model import Model
from deap_supply.models.distribution import plots
from deap_supply.models.distribution.exact.milp import milp
from deap_supply.models.distribution.generate import generate
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.problem import Problem
from deap_supply.models.distribution.toolbox import basic, constraints, paper, tuned

__all__ = ["MODEL", "Plan", "Problem", "constraints", "example", "generate", "toolbox"]

MODEL = Model(
    Problem,
    toolboxes={"tuned": tuned, "paper": paper, "basic": basic},
    milp=milp,
    generator=generate,
    examples=Path(__file__).with_name("examples"),
    default_example="generated-charges",
    plots={"network": plots.network, "sites": plots.sites},
)


def example(name: str | None = None) -> Problem:
    """Generated data: at the paper's sizes ("generated-2x5x10" and so on), or by default "generated-charges"."""
    return Problem.read(MODEL.example_book(name))


def toolbox(problem: Problem, method: str = "tuned", **options: Any) -> base.Toolbox:
    """A plain DEAP toolbox: "tuned", "paper" for the published set-up, or "basic" for its baseline."""
    return MODEL.toolbox(problem, method, **options)
