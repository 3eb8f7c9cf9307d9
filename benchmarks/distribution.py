"""`tuned` against HiGHS in equal time, and sparse networks against dense. Run it with nothing else running.

python benchmarks/distribution.py
"""

import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import measured

from deap_supply.models import distribution

SECONDS = 10


def solved(source: Path, *arguments: str) -> tuple[dict, float]:
    """The result, and the peak memory in MB."""
    command = ["solve", str(source), "--json", "--no-bound", "--seed", "1", *arguments]
    output, _, _, peak = measured(command, source.with_name("cache"))
    return json.loads(output), peak


def against_highs(source: Path) -> None:
    print(
        "| network | seed | tuned | peak MB | milp | peak MB | milp's bound | tuned is cheaper by |\n|---|" + "--:|" * 7
    )
    for sizes in [(8, 30, 200), (10, 50, 1000)]:
        for seed in (1, 2):
            distribution.generate(*sizes, seed=seed).save(source)
            runs = [solved(source, "--method", method, "--time-limit", str(SECONDS)) for method in ("tuned", "milp")]
            costs = [result["solutions"][0]["objectives"]["total_cost"] for result, _ in runs]
            cells = [f"{cost:,.0f} | {peak:.0f}" for cost, (_, peak) in zip(costs, runs, strict=True)]
            name, bound = " × ".join(map(str, sizes)), runs[1][0]["bound"]
            print(
                f"| {name} | {seed} | {' | '.join(cells)} | {bound:,.0f} | {1 - costs[0] / costs[1]:.1%} |", flush=True
            )


def by_lanes(source: Path) -> None:
    print("| network | pairs of sites | lanes | ms an evaluation | peak MB |\n|---|--:|--:|--:|--:|")
    for distributors, lanes in [(50, 0), (50, 5), (1000, 5)]:
        problem = distribution.generate(2, distributors, 1000, lanes=lanes)
        problem.save(source)
        result, peak = solved(source, "--generations", "2")
        pairs, each = distributors * 1002, 1000 * result["seconds"] / result["evaluations"]
        print(f"| 2 × {distributors} × 1000 | {pairs:,} | {len(problem.network.lanes):,} | {each:.0f} | {peak:.0f} |")


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # one core for both
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        distribution.generate().save(path)
        solved(path)  # compile
        against_highs(path)
        print()
        by_lanes(path)
