"""The paper's experiment: its crossover by groups against the baseline, 50 runs on each of its three sizes.

python problems/distribution/reproduce.py [--runs 50] [--generations 200] [--jobs 2]

The paper prints no data, so the instances are generated: compare the gains, not the costs.
"""

import argparse

import pandas as pd

import deap_supply
from deap_supply.models import distribution

# By manufacturers, distributors and consumers: the mean costs.
PUBLISHED = pd.DataFrame(
    {"basic": (10_753, 19_476, 32_728), "paper": (10_617, 19_239, 31_913)}, index=["2x5x10", "2x5x20", "2x5x40"]
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=1)
    options = vars(parser.parse_args())

    problems = {size: distribution.example(f"generated-{size}") for size in PUBLISHED.index}
    study = deap_supply.compare(problems, ["basic", "paper"], **options)
    print(study)

    test = study.welch("paper", "basic", alternative="less")
    gains = {
        "LP optimum": deap_supply.compare(problems, "milp", runs=1).summary.set_index("instance")["best"],
        "gain, %": 100 * (1 - test["one"] / test["other"]),
        "published gain, %": 100 * (1 - PUBLISHED["paper"] / PUBLISHED["basic"]),
        "one-sided Welch p": test["p"],
        "the paper's gain": (test["p"] < 0.05).map({True: "appears", False: "does not appear"}),
    }
    print("", pd.DataFrame(gains).to_string(float_format="{:,.3f}".format, index_names=False), sep="\n")
