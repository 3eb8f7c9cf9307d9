"""Editing a toolbox: paying by the whole truck, which no linear programme can express, on a dairy's network.

python problems/distribution/customize.py
"""

from pathlib import Path

import numpy as np

import deap_supply
from deap_supply.models import distribution

PALLETS_A_TRUCK = 33
TRUCK_HIRE = 900  # for each truck from a plant to a depot, however empty

problem = deap_supply.load(Path(__file__).with_name("dairy_network"))
toolbox = distribution.toolbox(problem)


def truck_cost(plan):
    return TRUCK_HIRE * np.ceil(plan.inbound.quantity / PALLETS_A_TRUCK - 1e-9).sum()


toolbox.decorate("evaluate", deap_supply.extra_cost("trucks", lambda ind: truck_cost(toolbox.decode(ind))))

if __name__ == "__main__":
    blind = deap_supply.solve(problem, "milp")
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1, start=blind, stall=100)
    print(edited)
    with_trucks = blind.best.value + truck_cost(blind.best.plan)
    print(f"\nThe MILP's plan, which cannot see the trucks, costs {with_trucks:,.2f} with them.")
    print(f"Evolution saves {with_trucks - edited.best.value:,.2f}.")
