"""Solve a folder of VRPLIB files, and compare each cost with the best known.

python problems/routing/best_known.py FOLDER --rounding truncate --seconds 10

The best known cost is the audited cost of the .sol file of the same name, so it is in the instance's own units.
"""

import argparse
from pathlib import Path
from statistics import fmean

import deap_supply


def gap_of(path, rounding, seconds, seed):
    """Print a file's row, and give its gap; None if it has no best known cost or no feasible plan."""
    problem = deap_supply.load(path, rounding=rounding)
    best = deap_supply.solve(problem, seed=seed, time_limit=seconds, bound=False).best
    known = problem.check(path.with_suffix(".sol")) if path.with_suffix(".sol").exists() else None
    row = f"{path.stem:20}{problem.roads.depot:6}{best.figures['routes']:8.0f}{best.value:15,.1f}"
    if not best.feasible:
        print(f"{row}  not feasible")
    elif known is None or not known.feasible:
        print(f"{row}  " + ("its .sol file is not feasible; is the rounding right?" if known else "no .sol file"))
    else:
        print(f"{row}{known.value:15,.1f}{best.value / known.value - 1:z9.2%}", flush=True)
        return best.value / known.value - 1
    return None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounding", choices=["none", "nearest", "truncate"], default="none")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    paths = sorted(options.folder.glob("*.vrp")) or parser.error(f"{options.folder} has no .vrp files")
    print(f"{'instance':20}{'stops':>6}{'routes':>8}{'cost':>15}{'best known':>15}{'gap':>9}")
    gaps = []
    for path in paths:
        try:
            gaps.append(gap_of(path, options.rounding, options.seconds, options.seed))
        except deap_supply.InputError as error:
            print(f"{path.stem:20}refused: {error}")
    if compared := [gap for gap in gaps if gap is not None]:
        print(f"Mean gap {fmean(compared):z.2%}, on {len(compared)} of {len(paths)} files.")
