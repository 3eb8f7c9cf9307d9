"""The paper's experiment: its crossover by groups against the baseline, 50 runs on each of its three sizes.

python problems/distribution/reproduce.py [--runs 50] [--generations 200]

The paper prints no data, so the instances are generated: compare the gains, not the costs.
"""

import argparse

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

import deap_supply
from deap_supply.models import distribution

# Manufacturers, distributors and consumers: the mean costs of the baseline and of the paper's method.
PUBLISHED = {"2x5x10": (10_753, 10_617), "2x5x20": (19_476, 19_239), "2x5x40": (32_728, 31_913)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--generations", type=int, default=200)
    options = parser.parse_args()

    rows, verdicts = [], []
    for size, (published_basic, published_paper) in PUBLISHED.items():
        problem, costs = distribution.example(f"generated-{size}"), {}
        optimum = deap_supply.solve(problem, "milp").best.value
        for method in ("basic", "paper"):
            found = [
                deap_supply.solve(problem, method, seed=seed, generations=options.generations, bound=False).best
                for seed in range(1, max(2, options.runs) + 1)
            ]
            cost = costs[method] = np.array([best.value for best in found])
            feasible = f"{sum(best.feasible for best in found)} of {len(found)}"
            rows.append((size, method, feasible, cost.min(), cost.mean(), cost.std(ddof=1), optimum))
        gain = 1 - costs["paper"].mean() / costs["basic"].mean()
        chance = ttest_ind(costs["paper"], costs["basic"], equal_var=False, alternative="less").pvalue
        verdict = "appears" if chance < 0.05 else "does not appear"
        verdicts.append(
            f"{size}: {gain:+.2%} against the published {1 - published_paper / published_basic:+.1%} "
            f"(one-sided Welch test, p = {chance:.3f}); the paper's gain {verdict}."
        )
    frame = pd.DataFrame(rows, columns=["size", "method", "feasible", "best", "mean", "deviation", "LP optimum"])
    print(frame.to_string(index=False, float_format="{:,.2f}".format), *verdicts, sep="\n")


if __name__ == "__main__":
    main()
