"""The paper's experiment: NSGA-II on its instance, with our measures beside its Table 8.

python problems/inventory_routing/reproduce.py [--runs 10]

The paper does not define its measures, and our reading of its model may differ from its code, so no match is claimed.
"""

import argparse

import numpy as np
from deap import tools

import deap_supply
from deap_supply.evolution.measures import measures
from deap_supply.models import inventory_routing

TABLE_8 = (85.23, 100, 166_130, 1_001.5, 211_970)
CORNER = (400_000, 1.0)  # beyond the useful part of every front

problem = inventory_routing.example("paper")


def run(method, seed, generations):
    """Seconds, the measures, and the cheapest plan's cost. For `paper` the front is the last population's own."""
    toolbox, last = inventory_routing.toolbox(problem, method), {}
    toolbox.register("observe", lambda population: last.update(population=population))
    result = deap_supply.solve(problem, toolbox=toolbox, seed=seed, generations=generations)
    points = result.front.points
    if method == "paper":
        (front,) = tools.sortNondominated(last["population"], len(last["population"]), first_front_only=True)
        points = np.unique([member.fitness.values for member in front], axis=0)
    return result.seconds, *measures(points, CORNER), points[0, 0]


def row(name, values):
    print(f"{name:8}" + "".join(f"{value:13,.1f}" for value in values), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--generations", type=int, help="in place of each method's own limit")
    options = parser.parse_args()
    header = ("seconds", "NOS", "diversity", "spacing", "MID", "hypervolume", "cheapest")
    print(f"Means of {options.runs} runs\n{'':8}" + "".join(f"{name:>13}" for name in header))
    row("Table 8", TABLE_8)
    for method in ("paper", "tuned"):
        row(method, np.mean([run(method, seed + 1, options.generations) for seed in range(options.runs)], axis=0))
