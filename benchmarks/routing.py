"""`tuned` beside PyVRP, on one core and in equal time. It needs the `bench` extra, and nothing else running.

python benchmarks/routing.py FOLDER --rounding truncate --seconds 10 --files "*.vrp"

Each file needs its best known routes as a .sol file. Our audit judges both sides' routes.
"""

import argparse
import json
import os
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import pyvrp
from measuring import measured

import deap_supply
from deap_supply.models import routing

PYVRP_ROUNDING = {"none": "exact", "nearest": "round", "truncate": "dimacs"}


def ours(path: Path, rounding: str, seconds: float, seed: int, cache: Path) -> tuple[dict, float]:
    """The result, and the peak memory in MB."""
    limits = ["--seed", str(seed), "--time-limit", str(seconds), "--set", f"rounding={rounding}"]
    output, _, _, peak = measured(["solve", str(path), "--json", "--no-bound", *limits], cache)
    return json.loads(output), peak


def theirs(path: Path, problem: routing.Problem, seconds: float, seed: int) -> dict:
    """PyVRP's plan, at its default settings."""
    data = pyvrp.read(path, round_func=PYVRP_ROUNDING[problem.parameters.rounding])
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, display=False, collect_stats=False).best
    visits = [
        {"route": number, "vehicle": problem.vehicles.vehicle[route.vehicle_type()], "stop": str(visit.idx + 1)}
        for number, route in enumerate(best.routes(), 1)
        for visit in route
        if visit.is_client()
    ]
    return {"visits": visits}


def compare(paths: list[Path], rounding: str, seconds: float, seeds: range, cache: Path) -> None:
    print("| file | stops | tuned | PyVRP | tuned: seconds | peak MB |\n|---|" + "--:|" * 5)
    gaps = []
    for path in paths:
        problem = deap_supply.load(path, rounding=rounding)
        known = problem.check(path.with_suffix(".sol")).value
        runs = [ours(path, rounding, seconds, seed, cache) for seed in seeds]
        sides = [result for result, _ in runs], [theirs(path, problem, seconds, seed) for seed in seeds]
        audits = [[problem.check(plan) for plan in side] for side in sides]
        gaps.append(
            [fmean(each.value / known - 1 if each.feasible else float("inf") for each in side) for side in audits]
        )
        longest, peak = max(result["seconds"] for result, _ in runs), max(peak for _, peak in runs)
        cells = [path.stem, problem.roads.depot, *(f"{gap:z.2%}" for gap in gaps[-1]), f"{longest:.2f}", f"{peak:.0f}"]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    print(f"| mean | | {' | '.join(f'{fmean(side):z.2%}' for side in zip(*gaps, strict=True))} | | |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--files", default="*.vrp", help="a pattern of names")
    parser.add_argument("--rounding", choices=PYVRP_ROUNDING, default="none")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    paths = sorted(options.folder.glob(options.files)) or parser.error(f"{options.folder} has no {options.files}")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # one core for both
    with TemporaryDirectory() as folder:
        ours(paths[0], options.rounding, 0.5, 1, Path(folder))  # compile
        compare(paths, options.rounding, options.seconds, range(1, options.seeds + 1), Path(folder))
