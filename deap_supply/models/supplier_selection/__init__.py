"""Supplier selection: who supplies what share of each item, in how many shipments an order cycle."""

from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core.model import Model
from deap_supply.models.supplier_selection import plots
from deap_supply.models.supplier_selection.exact.milp import milp
from deap_supply.models.supplier_selection.generate import generate
from deap_supply.models.supplier_selection.plan import Plan
from deap_supply.models.supplier_selection.problem import Problem
from deap_supply.models.supplier_selection.toolbox import constraints, paper, tuned

__all__ = ["MODEL", "Plan", "Problem", "constraints", "example", "generate", "toolbox"]

MODEL = Model(
    Problem,
    toolboxes={"tuned": tuned, "paper": paper},
    milp=milp,
    generator=generate,
    examples=Path(__file__).with_name("examples"),
    default_example="generated-5x5",
    plots={"shares": plots.shares, "loads": plots.loads},
)


def example(name: str | None = None) -> Problem:
    """Generated data at one of the paper's sizes, items by suppliers; by default "generated-5x5"."""
    return Problem.read(MODEL.example_book(name))


def toolbox(problem: Problem, method: str = "tuned", **options: Any) -> base.Toolbox:
    """A plain DEAP toolbox: "tuned", or "paper" for the published two-level set-up."""
    return MODEL.toolbox(problem, method, **options)
