"""A rule, a function and another selection together, on a bicycle plant's data.

The limit on shipments is a formula, so it is a rule. The rent of a cage is looked up in the landlord's price list, so
it is a function on the toolbox. Make the toolbox from the problem that has the rule.

python problems/lot_sizing/customize.py
"""

from pathlib import Path

from deap import tools

import deap_supply
from deap_supply.models import lot_sizing

MOST_SHIPMENTS = 8  # the vendors will not keep a lot waiting for more collections than this
FRAMES_ON_THE_RACK = 60  # the frames beyond these go to a rented cage
CAGE_RENTS = {0: 0, 10: 450, 25: 900, 60: 1800}  # a year, by the frames that a cage holds
WAREHOUSE_RENT = 5000  # where no cage is large enough

problem = deap_supply.load(Path(__file__).with_name("bicycle_plant"))
ruled = problem.with_rule("collections", f"shipments <= {MOST_SHIPMENTS}")
toolbox = lot_sizing.toolbox(ruled)


def cage_rent(individual):
    frames = toolbox.decode(individual).quantities["Frames"] - FRAMES_ON_THE_RACK
    return min((rent for size, rent in CAGE_RENTS.items() if size >= frames), default=WAREHOUSE_RENT)


toolbox.register("select", tools.selTournament, tournsize=3)
toolbox.decorate("evaluate", deap_supply.extra_cost("cage rent", cage_rent))

if __name__ == "__main__":
    plain = deap_supply.solve(problem, seed=1)
    edited = deap_supply.solve(ruled, toolbox=toolbox, seed=1, stall=8)
    print(edited)
    print(
        f"\nWithout the two changes the optimum is {plain.best.value:,.2f}, with {plain.best.plan.shipments} shipments "
        f"and {plain.best.plan.quantities['Frames']} frames a trip."
        f"\nThey cost {edited.best.value - plain.best.value:,.2f} a year."
    )
