"""The six models, one folder each. The names here are those that a model of your own is made of."""

from deap_supply.core import Model, Plan, Problem, Proof, Solution, Violation, breaks, register

__all__ = ["Model", "Plan", "Problem", "Proof", "Solution", "Violation", "breaks", "register"]
