"""The paper's experiment: several shipments a cycle against one, on its seven sizes.

python problems/supplier_selection/reproduce.py [--sizes 2x2 3x5 ...] [--seed 1] [--jobs 2]

The paper prints no data, so the instances are generated: the gains can agree with its Table 1 in kind, not in value.
"""

import argparse

import pandas as pd

import deap_supply
from deap_supply.models import supplier_selection

# Items by suppliers: the gain in percent, and the seconds with several shipments and with one.
TABLE_1 = {
    "2x2": (0.266464, 49.59, 30.40),
    "3x5": (9.17146, 190.8, 116.27),
    "4x4": (0.58149, 157.2, 88.98),
    "2x3": (0.047277, 75.02, 70.04),
    "3x2": (0.113537, 97.18, 45.92),
    "3x3": (1.411862, 93.96, 70.97),
    "5x5": (0.153624, 175.038, 101.34),
}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", nargs="+", choices=TABLE_1, default=list(TABLE_1))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    def outcomes(**changes):
        """Each size's benefit, if it is feasible, and seconds, by method."""
        problems = {size: supplier_selection.example(f"generated-{size}").replace(**changes) for size in options.sizes}
        contenders = {"paper": ("paper", {"inner_seed": options.seed}), "tuned": "tuned"}
        study = deap_supply.compare(problems, contenders, [options.seed], jobs=options.jobs)
        return study.summary.pivot(index="instance", columns="contender", values=["best", "seconds"])

    several, one = outcomes(), outcomes(max_shipments=1)
    published = pd.DataFrame(TABLE_1, ["gain", "several", "one"]).T
    columns = {
        "gain, %": (100 * (several["best"] / one["best"] - 1)).assign(published=published["gain"]),
        "seconds, several": several["seconds"].assign(published=published["several"]),
        "seconds, one": one["seconds"].assign(published=published["one"]),
        "benefit, several": several["best"],
    }
    frame = pd.concat(columns, axis=1).loc[options.sizes]
    frame.loc["mean"] = frame.mean()
    print(frame.to_string(float_format="{:,.2f}".format, index_names=False))
    print("\nThe published seconds are from another machine, and the published gains from other data.")
