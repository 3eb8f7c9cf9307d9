"""The paper's experiment: NSGA-II on its instance, with our measures beside its Table 8.

python problems/inventory_routing/reproduce.py [--runs 10] [--jobs 2]

The paper does not define its measures, and our reading of its model may differ from its code, so no match is claimed.
"""

import argparse

import deap_supply
from deap_supply.models import inventory_routing

TABLE_8 = {"seconds": 85.23, "nos": 100, "diversity": 166_130, "spacing": 1_001.5, "mid": 211_970}
CORNER = (400_000, 1.0)  # beyond the useful part of every front


def measures(result):
    return result.front.measures(CORNER)._asdict() | {"cheapest": result.solutions[0].value}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--generations", type=int, help="in place of each method's own limit")
    parser.add_argument("--jobs", type=int, default=1)
    options = vars(parser.parse_args())

    problem = inventory_routing.example("paper")
    study = deap_supply.compare(problem, ["paper", "tuned"], measure=measures, corner=CORNER, **options)
    means = study.summary.set_index("contender")[[*TABLE_8, "hypervolume", "cheapest"]]
    means.loc["Table 8"] = TABLE_8
    print(f"Means of {options['runs']} runs")
    print(means.to_string(float_format="{:,.1f}".format, na_rep="", index_names=False))
