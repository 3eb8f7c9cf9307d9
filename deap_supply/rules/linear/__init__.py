"""Rules as variables and rows of a MILP. A model says which rows its tables could have, and gets the rules' costs."""

from deap_supply.rules.linear.candidates import Candidates, Gates
from deap_supply.rules.linear.refusals import NotLinearError, can_leave_out, takes_rules
from deap_supply.rules.linear.settling import best_plans
from deap_supply.rules.linear.translation import Translation
from deap_supply.rules.linear.values import Value

__all__ = [
    "Candidates",
    "Gates",
    "NotLinearError",
    "Translation",
    "Value",
    "best_plans",
    "can_leave_out",
    "takes_rules",
]
