"""`tuned` beside PyVRP, on one core and in equal time. It needs the `bench` extra, and nothing else running.

python benchmarks/routing.py FOLDER --rounding truncate --seconds 10 --files "*.vrp"

Each file needs its best known routes as a .sol file. Our audit judges both sides' routes.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pyvrp
from measuring import SEEDS, measured, on_one_core, row, spread, table

import deap_supply
from deap_supply.models import routing

PYVRP_ROUNDING = {"none": "exact", "nearest": "round", "truncate": "dimacs"}


def ours(path: Path, rounding: str, seconds: float, seed: int) -> dict:
    limits = ["--seed", str(seed), "--time-limit", str(seconds), "--set", f"rounding={rounding}"]
    return json.loads(measured(["solve", str(path), "--json", "--no-bound", *limits])[0])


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


def compare(paths: list[Path], rounding: str, seconds: float) -> None:
    table("file", "tuned", "PyVRP")
    gaps = []
    for path in paths:
        problem = deap_supply.load(path, rounding=rounding)
        known = problem.check(path.with_suffix(".sol")).value
        plans = [(ours(path, rounding, seconds, seed), theirs(path, problem, seconds, seed)) for seed in SEEDS]
        audits = [map(problem.check, pair) for pair in plans]
        gaps.append([[each.value / known - 1 if each.feasible else np.inf for each in pair] for pair in audits])
        row(path.stem, *map(spread, np.transpose(gaps[-1])))
    row("mean of the files", *map(spread, np.mean(gaps, axis=0).T))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--files", default="*.vrp", help="a pattern of names")
    parser.add_argument("--rounding", choices=PYVRP_ROUNDING, default="none")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    paths = sorted(options.folder.glob(options.files)) or parser.error(f"{options.folder} has no {options.files}")
    on_one_core()
    compare(paths, options.rounding, options.seconds)
