"""What a model is: a problem, a plan, an audited solution, and the methods that lead from one to the other."""

from deap_supply.core.model import Model, Proof
from deap_supply.core.plan import Plan
from deap_supply.core.problem import Problem
from deap_supply.core.registry import register
from deap_supply.core.solution import Solution, Violation, breaks

__all__ = ["Model", "Plan", "Problem", "Proof", "Solution", "Violation", "breaks", "register"]
