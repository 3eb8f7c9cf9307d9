"""Routing: a mixed fleet visits every stop within its time window, at the least cost."""

from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core.model import Model
from deap_supply.models.routing import plots
from deap_supply.models.routing.exact.milp import milp
from deap_supply.models.routing.formats import vrp_file
from deap_supply.models.routing.formats.route_sheets import route_sheets
from deap_supply.models.routing.generate import generate
from deap_supply.models.routing.plan import Plan
from deap_supply.models.routing.problem import Problem
from deap_supply.models.routing.toolbox import basic, constraints, tuned

__all__ = ["MODEL", "Plan", "Problem", "constraints", "example", "generate", "toolbox"]

MODEL = Model(
    Problem,
    toolboxes={"tuned": tuned, "basic": basic},
    milp=milp,
    generator=generate,
    examples=Path(__file__).with_name("examples"),
    default_example="small",
    plots={"map": plots.route_map, "timeline": plots.timeline},
    itineraries=route_sheets,
    readers={".vrp": vrp_file.read, ".txt": vrp_file.read},
)


def example(name: str | None = None) -> Problem:
    """Made-up data: "small" (the default), or "generated-100"."""
    return Problem.read(MODEL.example_book(name))


def toolbox(problem: Problem, method: str = "tuned", **options: Any) -> base.Toolbox:
    """A plain DEAP toolbox: "tuned", or "basic" for stock permutation operators."""
    return MODEL.toolbox(problem, method, **options)
