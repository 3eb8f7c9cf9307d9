"""One change as a rule and as a function: a dairy pays for its inbound transport by the whole truck.

As a rule, the cost is data: the MILP can take it and prove a bound. As a function it is Python, which could as well
ask a haulier's own software. The search then learns the cost from its answers, but nothing can be proved.

python problems/distribution/customize.py
"""

from pathlib import Path

import numpy as np

import deap_supply
from deap_supply.models import distribution

PALLETS_A_TRUCK = 33
TRUCK_HIRE = 900  # for each truck from a plant to a depot, however empty

problem = deap_supply.load(Path(__file__).with_name("dairy_network"))
ruled = problem.with_rule("trucks", f"sum(inbound, {TRUCK_HIRE} * ceil(quantity / {PALLETS_A_TRUCK}))")


def truck_cost(plan):
    return TRUCK_HIRE * np.ceil(plan.inbound.quantity / PALLETS_A_TRUCK - 1e-6).sum()


toolbox = distribution.toolbox(problem)
toolbox.decorate("evaluate", deap_supply.extra_cost("trucks", lambda ind: truck_cost(toolbox.decode(ind))))

if __name__ == "__main__":
    blind = deap_supply.solve(problem, "milp")
    exact = deap_supply.solve(ruled, "milp")
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1, stall=10)
    print(edited)
    print(f"\nThe plan that ignores the trucks costs {ruled.check(blind).value:,.2f} with them.")
    print(f"With the rule, the MILP finds {exact.best.value:,.2f} and proves that no plan is below {exact.bound:,.2f}.")
    print(f"With the function, evolution finds {edited.best.value:,.2f}.")
