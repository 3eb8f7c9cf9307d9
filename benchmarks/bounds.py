"""Hold the bound against the best known value of every instance in a folder. It exits 1 if a bound passes one.

python benchmarks/bounds.py FOLDER [--bound-time S] [--set rounding=truncate] [--only 'R1*']

The values come from FOLDER/best_known.csv, with the columns instance and best_cost, or from the field "best" of
FOLDER/references/NAME.json. An instance is the file or the folder of that name.
"""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from measuring import SEEDS, on_one_core, row, spread, table

import deap_supply
from deap_supply.core.problem import Problem
from deap_supply.solving.result import Result

ROUNDING = 1e-5  # published values have about six digits
ENDINGS = ("", ".json", ".xlsx", ".vrp", ".txt")


def known_values(folder: Path) -> Iterator[tuple[Path, float]]:
    values = {path.stem: json.loads(path.read_text()).get("best") for path in sorted(folder.glob("references/*.json"))}
    if (table := folder / "best_known.csv").exists():
        with table.open(newline="") as file:
            values |= {row["instance"]: float(row["best_cost"]) for row in csv.DictReader(file)}
    for name, value in values.items():
        path = next((path for ending in ENDINGS if (path := folder / f"{name}{ending}").exists()), None)
        if path and value is not None:
            yield path, value


def proved(problem: Problem, seed: int, given: argparse.Namespace) -> Result:
    return deap_supply.solve(
        problem, seed=seed, time_limit=given.time_limit, bound_time=given.bound_time, progress=False
    )


def shortfalls(path: Path, known: float, given: argparse.Namespace) -> list[float]:
    """Print a row, and give each seed's distance from the best value to its bound. A wrong bound's is negative."""
    problem = deap_supply.load(path, **dict(each.split("=", 1) for each in given.set or ()))
    results = [proved(problem, seed, given) for seed in SEEDS]
    if unbounded := [result for result in results if result.bound is None]:
        row(path.stem, f"{known:,.8g}", "; ".join(unbounded[0].bound_notes) or "no bound")
        return []
    plans = [result.better or result.best_in_first for result in results]
    best = min(
        [known, *(plan.value for plan in plans if plan.feasible)], key=lambda value: problem.worse_by(value, known)
    )
    base = (problem.gap_base(plans[0]) or 1.0) - problem.worse_by(plans[0].value, best)
    shares = [problem.worse_by(best, result.bound) / base for result in results]
    row(path.stem, f"{best:,.8g}", spread(shares))
    return shares


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--bound-time", type=float, default=5.0)
    parser.add_argument("--time-limit", type=float, default=5.0, help="seconds of search before the bound")
    parser.add_argument("--set", action="append", metavar="NAME=VALUE")
    parser.add_argument("--only", default="*", metavar="PATTERN")
    parser.add_argument("--scale", type=float, default=1.0, help="the files' costs, in multiples of the known ones")
    given = parser.parse_args()
    cases = [(path, given.scale * value) for path, value in known_values(given.folder) if path.match(given.only)]
    if not cases:
        parser.error(f"{given.folder} has no instance with a known value")
    on_one_core()
    table("instance", "best known", "distance to the bound")
    shares = [each for case in cases if (each := shortfalls(*case, given))]
    if shares:
        row(f"mean of {len(shares)} of {len(cases)}", "", spread(map(fmean, zip(*shares, strict=True))))
    wrong = sum(min(each) < -ROUNDING for each in shares)
    print(f"\nInstances with a wrong bound: {wrong}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
