"""Editing a toolbox: another selection, a constraint and an extra cost, on a bicycle plant's data.

python problems/lot_sizing/customize.py
"""

from pathlib import Path

from deap import tools

import deap_supply
from deap_supply.models import lot_sizing

MOST_SHIPMENTS = 8  # the vendors will not keep a lot waiting for more collections than this
FRAMES_ON_THE_RACK = 60  # the frames beyond these go to a rented cage
CAGE_RENT = 45  # a year, for each frame that the cage must hold

problem = deap_supply.load(Path(__file__).with_name("bicycle_plant"))
toolbox = lot_sizing.toolbox(problem)


def shipments_too_many(individual):
    return toolbox.decode(individual).shipments - MOST_SHIPMENTS


def cage_rent(individual):
    frames = toolbox.decode(individual).quantities["Frames"]
    return CAGE_RENT * max(0, frames - FRAMES_ON_THE_RACK)


toolbox.register("select", tools.selTournament, tournsize=3)
toolbox.decorate(
    "evaluate",
    deap_supply.constraint(f"at most {MOST_SHIPMENTS} shipments", shipments_too_many),
    deap_supply.extra_cost("cage rent", cage_rent),
)

if __name__ == "__main__":
    plain = deap_supply.solve(problem, seed=1)
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1)
    print(edited)
    print(
        f"\nWithout the two rules the optimum is {plain.best.value:,.2f}, with {plain.best.plan.shipments} shipments "
        f"and {plain.best.plan.quantities['Frames']} frames a trip."
        f"\nThey cost {edited.best.value - plain.best.value:,.2f} a year."
    )
