"""Inventory routing: a vendor's batches, buyers' safety stocks and delivery routes, with cost against shortage."""

from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core.model import Model
from deap_supply.models.inventory_routing.exact.bound import bound
from deap_supply.models.inventory_routing.generate import generate
from deap_supply.models.inventory_routing.plan import Plan
from deap_supply.models.inventory_routing.problem import Problem
from deap_supply.models.inventory_routing.toolbox import constraints, paper, tuned
from deap_supply.models.routing import plots
from deap_supply.models.routing.formats.route_sheets import route_sheets

__all__ = ["MODEL", "Plan", "Problem", "constraints", "example", "generate", "toolbox"]

MODEL = Model(
    Problem,
    toolboxes={"tuned": tuned, "paper": paper},
    bound=bound,
    generator=generate,
    examples=Path(__file__).with_name("examples"),
    plots={"map": plots.route_map, "timeline": plots.timeline},
    itineraries=route_sheets,
)


def example(name: str | None = None) -> Problem:
    """The paper's data, "paper"."""
    return Problem.read(MODEL.example_book(name))


def toolbox(problem: Problem, method: str = "tuned", **options: Any) -> base.Toolbox:
    """A plain DEAP toolbox: "tuned", or "paper" for the published set-up."""
    return MODEL.toolbox(problem, method, **options)
