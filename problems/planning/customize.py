"""Replacing `evaluate`: a set-up cost for each production run; and a sweep of γ.

A flat cost like this one is simpler as the rule `3000 * count(production)` with the objective `manufacturer`, which the
MILP takes too. Write a function, as here, if a goal's value needs your own code, such as a sequence of wash-downs.

python problems/planning/customize.py
"""

from pathlib import Path

import deap_supply
from deap_supply.models import planning

SET_UP = 3_000  # for washing the tanks, whenever a plant makes an item in a month

problem = deap_supply.load(Path(__file__).with_name("paint_maker"))
toolbox = planning.toolbox(problem)


def with_set_ups(individual):
    """The manufacturer pays for the set-ups, and so the compromise between the parties shifts."""
    values = toolbox.goal_values(individual)
    values["manufacturer"] -= SET_UP * len(toolbox.decode(individual).production)
    return values


toolbox.register("evaluate", lambda individual: (problem.satisfaction(with_set_ups(individual)),))
toolbox.register("improve", toolbox.improve, goals=with_set_ups)

if __name__ == "__main__":
    blind = deap_supply.solve(problem, "milp").best.plan
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1, start=blind, generations=60)
    (blind_value,) = toolbox.evaluate(toolbox.encode(blind))
    print(f"The plan that ignores the set-ups: {len(blind.production)} runs, satisfaction {blind_value:.3f}.")
    print(f"Evolution: {len(edited.best.plan.production)} runs, satisfaction {edited.best.value:.3f}.")

    print("\nWithout set-ups, a larger γ lifts the least satisfied party at the others' cost:")
    print(f"{'γ':>5}{'least':>8}{'weighted':>10}")
    sweep = {}
    for gamma in (0.0, 0.1, 0.25, 0.5, 0.9):
        figures = sweep[gamma] = deap_supply.solve(problem.replace(compensation=gamma), "milp").best.figures
        print(f"{gamma:5.2f}{figures['least_satisfaction']:8.3f}{figures['weighted_satisfaction']:10.3f}")
