"""The models, one folder each, and the shape that they share."""

from deap_supply.models.model import Model, Proof
from deap_supply.models.plan import Plan
from deap_supply.models.problem import Problem
from deap_supply.models.registry import register
from deap_supply.models.solution import Solution, Violation, breaks

__all__ = ["Model", "Plan", "Problem", "Proof", "Solution", "Violation", "breaks", "register"]
