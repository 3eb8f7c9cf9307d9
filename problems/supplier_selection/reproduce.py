"""The paper's experiment: several shipments a cycle against one, on its seven sizes.

python problems/supplier_selection/reproduce.py [--sizes 2x2 3x5 ...] [--seed 1]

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


def several_and_one(size: str, method: str, seed: int) -> list[deap_supply.Result]:
    several = supplier_selection.example(f"generated-{size}")
    options = {"inner_seed": seed} if method == "paper" else {}
    return [
        deap_supply.solve(each, toolbox=supplier_selection.toolbox(each, method, **options), seed=seed, bound=False)
        for each in (several, several.replace(max_shipments=1))
    ]


def gain(several: deap_supply.Result, one: deap_supply.Result) -> float:
    return (
        100 * (several.best.value / one.best.value - 1) if several.best.feasible and one.best.feasible else float("nan")
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", nargs="+", choices=TABLE_1, default=list(TABLE_1))
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    rows = {}
    for size in options.sizes:
        paper, tuned = (several_and_one(size, method, options.seed) for method in ("paper", "tuned"))
        published_gain, several_seconds, one_seconds = TABLE_1[size]
        rows[size] = {
            ("gain, %", "published"): published_gain,
            ("gain, %", "paper"): gain(*paper),
            ("gain, %", "tuned"): gain(*tuned),
            ("seconds, several", "published"): several_seconds,
            ("seconds, several", "paper"): paper[0].seconds,
            ("seconds, several", "tuned"): tuned[0].seconds,
            ("seconds, one", "published"): one_seconds,
            ("seconds, one", "paper"): paper[1].seconds,
            ("benefit, several", "paper"): paper[0].best.value,
            ("benefit, several", "tuned"): tuned[0].best.value,
        }
    frame = pd.DataFrame.from_dict(rows, orient="index")
    frame.loc["mean"] = frame.mean()
    print(frame.to_string(float_format="{:,.2f}".format))
    print("\nThe published seconds are from another machine, and the published gains from other data.")


if __name__ == "__main__":
    main()
