"""The one way to HiGHS. A model states its variables and rows, in the user's units, and this floor does the rest.

programme = Programme()
flow = programme.variables("flow", len(lanes), unit=demand.mean())
gate = programme.variables("gate", len(lanes), high=1, whole=True)
programme.require("demand", flow.sum_by(consumer, len(demand)) == demand)
programme.require("only if open", flow <= demand[consumer] * gate)
programme.minimise(unit_cost @ flow + fixed_cost @ gate)
with Deadline(seconds) as deadline:
    answer = programme.solve(deadline)
"""

from deap_supply.exact.answer import COMPLETE, FAILED, INFEASIBLE, TIME_LIMIT, UNBOUNDED, Answer
from deap_supply.exact.deadline import Deadline
from deap_supply.exact.linear import Linear, Rows, stacked
from deap_supply.exact.programme import Programme
from deap_supply.exact.progress import report_bound
from deap_supply.exact.warm import WarmLP

__all__ = [
    "COMPLETE",
    "FAILED",
    "INFEASIBLE",
    "TIME_LIMIT",
    "UNBOUNDED",
    "Answer",
    "Deadline",
    "Linear",
    "Programme",
    "Rows",
    "WarmLP",
    "report_bound",
    "stacked",
]
