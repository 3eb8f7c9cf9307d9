"""Hold the bound against the best known value of every instance in a folder. It exits 1 if a bound passes one.

python benchmarks/bounds.py FOLDER [--bound-time S] [--set rounding=truncate] [--only 'R1*']

The values come from FOLDER/best_known.csv, with the columns instance and best_cost, or from the field "best" of
FOLDER/references/NAME.json. An instance is the file or the folder of that name.
"""

import argparse
import csv
import json
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import deap_supply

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


def shortfall(path: Path, known: float, given: argparse.Namespace) -> float | None:
    """Print a row, and give the distance from the best value to the bound. It is negative if the bound is wrong."""
    problem = deap_supply.load(path, **dict(each.split("=", 1) for each in given.set or ()))
    found = deap_supply.solve(problem, seed=1, time_limit=given.time_limit, bound=False, progress=False)
    started = time.perf_counter()
    result = deap_supply.solve(problem, seed=1, generations=0, population=2, start=found, bound_time=given.bound_time)
    seconds, ours = time.perf_counter() - started - result.seconds, result.better or result.best_in_first
    if result.bound is None:
        print(f"| {path.stem} | {known:,.8g} | | | {'; '.join(result.bound_notes) or 'no bound'} |", flush=True)
        return None
    best = ours.value if ours.feasible and problem.worse_by(ours.value, known) < 0 else known
    share = problem.worse_by(best, result.bound) / (problem.gap_base(ours) or 1.0)
    print(f"| {path.stem} | {best:,.8g} | {result.bound:,.8g} | {share:.2%} | {seconds:.1f} s |", flush=True)
    return share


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
    print("| instance | best known | bound | distance | time |\n|---|--:|--:|--:|--:|")
    shares = [share for case in cases if (share := shortfall(*case, given)) is not None]
    wrong = sum(share < -ROUNDING for share in shares)
    mean = f", on average {statistics.mean(shares):.2%} from the best known" if shares else ""
    print(f"\n{len(shares)} of {len(cases)} instances have a bound{mean}; {wrong} of the bounds are wrong.")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
