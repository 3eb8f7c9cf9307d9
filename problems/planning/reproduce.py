"""The paper's experiment: each goal's satisfaction by HGA and PGA at its two sizes, and its t-test on violations.

python problems/planning/reproduce.py [--runs 30] [--generations 100]

The paper prints no data, so the instances are generated: compare the methods, not the numbers.
"""

import argparse

import pandas as pd
from scipy.stats import ttest_ind

import deap_supply
from deap_supply.models import planning

# The manufacturer, the two DCs and the three retailers.
PUBLISHED = {
    "small": {
        "Lingo": (0.85, 0.94, 0.92, 0.95, 0.75, 0.87),
        "HGA": (0.63, 0.75, 0.72, 0.75, 0.61, 0.65),
        "PGA": (0.66, 0.80, 0.76, 0.79, 0.69, 0.71),
    },
    "large": {"HGA": (0.59, 0.71, 0.68, 0.72, 0.60, 0.67), "PGA": (0.60, 0.70, 0.69, 0.74, 0.62, 0.69)},
}


def outcome(problem, method, seed, generations):
    limit = {"generations": generations} if method in ("basic", "paper") else {}
    best = deap_supply.solve(problem, method, seed=seed, bound=False, **limit).best
    met = dict(zip(best.details["goals"]["goal"], best.details["goals"]["satisfaction"], strict=True))
    violation = sum(each.amount for each in best.violations)
    return met | {"TH": best.value, "violation": violation, "feasible": best.feasible}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--generations", type=int, default=100, help="of basic and paper")
    parser.add_argument("--sizes", nargs="+", choices=PUBLISHED, default=list(PUBLISHED))
    options = parser.parse_args()
    for size in options.sizes:
        problem, count = planning.example(f"generated-{size}"), max(2, options.runs)
        runs = {
            method: pd.DataFrame(outcome(problem, method, seed + 1, options.generations) for seed in range(times))
            for method, times in (("milp", 1), ("tuned", 1), ("basic", count), ("paper", count))
        }
        published = pd.DataFrame(PUBLISHED[size], index=problem.data.goals).T.rename(lambda name: f"published {name}")
        table = pd.concat([pd.DataFrame({method: frame.mean() for method, frame in runs.items()}).T, published])
        print(f"\n{size}: means of {count} runs of basic (HGA) and paper (PGA), and one of the others")
        print(table.to_string(float_format="{:,.2f}".format, na_rep=""))
        test = ttest_ind(runs["paper"].violation, runs["basic"].violation, equal_var=False, alternative="less")
        verdict = "appears" if test.pvalue < 0.05 else "does not appear"
        print(f"PGA's lower violation (published p = 0.045) {verdict}: one-sided Welch test, p = {test.pvalue:.3f}")
