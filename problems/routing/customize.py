"""A function on the toolbox: a bakery wants its drivers' hours to be even.

This cost is also a formula, `0.5 * (max(routes, duration) - min(routes, duration))`, and as a rule it would be saved
with the data. The function is the place to start from if fairness depends on a roster that is in your own code.

python problems/routing/customize.py
"""

from pathlib import Path

import deap_supply
from deap_supply.models import routing

COST_OF_UNFAIRNESS = 0.5  # for each minute between the longest and the shortest round

problem = deap_supply.load(Path(__file__).with_name("bakery_round"))
toolbox = routing.toolbox(problem)


def minutes(plan):
    """Each driver's travel, service and set waiting."""
    return problem.audit(plan).details["routes"]["duration"]


def uneven(individual):
    hours = minutes(toolbox.decode(individual))
    return COST_OF_UNFAIRNESS * (max(hours) - min(hours))


toolbox.decorate("evaluate", deap_supply.extra_cost("uneven hours", uneven))

if __name__ == "__main__":
    plain = deap_supply.solve(problem, seed=1, bound=False)
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1, start=plain)
    print(edited)
    for name, result in (("\nThe cheapest rounds", plain), ("With even hours they", edited)):
        print(f"{name} cost {problem.check(result).value:,.2f} and take {sorted(minutes(result.best.plan))} minutes.")
