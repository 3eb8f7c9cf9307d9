"""The paper's experiment: each goal's satisfaction by HGA and PGA at its two sizes, and its t-test on violations.

python problems/planning/reproduce.py [--runs 30] [--generations 100] [--jobs 2]

The paper prints no data, so the instances are generated: compare the methods, not the numbers.
"""

import argparse

import pandas as pd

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


def goals(result):
    """Each goal's satisfaction, and their aggregate, whether or not the plan is feasible."""
    return result.best.tables["goals"].set_index("goal")["satisfaction"].to_dict() | {"TH": result.best.value}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--generations", type=int, default=100, help="of basic and paper")
    parser.add_argument("--sizes", nargs="+", choices=PUBLISHED, default=list(PUBLISHED))
    parser.add_argument("--jobs", type=int, default=1)
    options = vars(parser.parse_args())

    problems = {size: planning.example(f"generated-{size}") for size in options.pop("sizes")}
    ours = deap_supply.compare(problems, ["milp", "tuned"], runs=1, measure=goals)
    theirs = deap_supply.compare(problems, ["basic", "paper"], measure=goals, **options)
    names = list(planning.example().data.goals)
    rows = {(size, f"published {name}"): row for size in problems for name, row in PUBLISHED[size].items()}
    means = pd.concat([ours.summary, theirs.summary]).set_index(["instance", "contender"])
    table = pd.concat([means, pd.DataFrame(rows, names).T]).loc[list(problems), [*names, "TH", "violation", "feasible"]]
    print(f"Means of {options['runs']} runs of basic (HGA) and paper (PGA), and one of the others")
    print(table.to_string(float_format="{:,.2f}".format, na_rep="", index_names=False))

    test = theirs.welch("paper", "basic", of="violation", alternative="less")
    test["PGA's lead"] = (test["p"] < 0.05).map({True: "appears", False: "does not appear"})
    print("\nA one-sided Welch test that PGA violates less than HGA; the paper has p = 0.045")
    print(test.rename(columns={"one": "PGA", "other": "HGA"}).to_string(float_format="{:,.3f}".format))
