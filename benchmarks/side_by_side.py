"""Every method and peer on every model, one after another on one core. It needs the `bench` extra.

python benchmarks/side_by_side.py [MODEL ...]

It prints the table of docs/benchmarks.md.
"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measuring import SEEDS, on_one_core, row, spread, table
from peers import gaps_among, with_deap, with_pymoo
from routing import theirs as with_pyvrp

import deap_supply
from deap_supply.core import registry

MOMENT, SECONDS = 0.1, 3
CONTENDERS = ("tuned", "paper", "plain DEAP", "pymoo", "HiGHS", "PyVRP")
# The size that grows tenfold, and the others.
SIZES = {
    "lot-sizing": ("vendors", 20, {}),
    "supplier-selection": ("items", 6, {"suppliers": 10}),
    "distribution": ("consumers", 30, {}),
    "routing": ("stops", 50, {}),
    "inventory-routing": ("buyers", 15, {}),
    "planning": ("items", 3, {}),
}


def routing_file(path: Path, stops: int) -> Path:
    """A VRPLIB file with time windows, which both sides read."""
    rng = np.random.default_rng(1)
    opens = rng.integers(80, 700, stops)
    sections = {
        "NODE_COORD": [(50, 50), *rng.integers(0, 101, (stops, 2))],
        "DEMAND": [(0,), *rng.integers(5, 31, (stops, 1))],
        "TIME_WINDOW": [(0, 1000), *zip(opens, opens + rng.integers(40, 200, stops), strict=True)],
    }
    lines = [
        f"DIMENSION: {stops + 1}",
        f"VEHICLES: {stops // 2}",
        "CAPACITY: 200",
        "SERVICE_TIME: 10",
        "EDGE_WEIGHT_TYPE: EUC_2D",
    ]
    for name, rows in sections.items():
        lines += [f"{name}_SECTION", *(" ".join(map(str, (number, *row))) for number, row in enumerate(rows, 1))]
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"]))
    return path


def ours(method: str, problem, seconds: float, seed: int) -> list:
    result = deap_supply.solve(problem, method, seed=seed, time_limit=seconds, bound=False, progress=False)
    if seconds >= MOMENT and result.seconds > 1.25 * seconds:
        print(f"  {method} took {result.seconds:.2f} s of {seconds} s", file=sys.stderr)
    return result.solutions


def compare(name: str, size: int, folder: Path) -> None:
    model, (grows, _, others) = registry.find(name), SIZES[name]
    runs = {"plain DEAP": with_deap, "pymoo": with_pymoo}
    runs |= {{"milp": "HiGHS"}.get(each, each): partial(ours, each) for each in model.methods if each != "basic"}
    if name == "routing":
        problem = deap_supply.load(path := routing_file(folder / "x.vrp", size), rounding="truncate")
        runs["PyVRP"] = lambda problem, seconds, seed: [with_pyvrp(path, problem, seconds, seed)]
    else:
        problem = model.generate(1, **{grows: size}, **others)
    if "routing" in name:
        runs.pop("HiGHS", None)  # it has no plan of its own at these sizes
    columns = [("tuned", MOMENT), *((contender, SECONDS) for contender in CONTENDERS)]
    found = {}
    for contender, seconds in columns:
        if contender in runs:
            runs[contender](problem, 0.01, 1)  # load and compile
            found |= {(contender, seconds, seed): runs[contender](problem, seconds, seed) for seed in SEEDS}
    gaps = gaps_among(problem, found)
    cells = [spread(gaps[*column, seed] for seed in SEEDS) if column[0] in runs else "" for column in columns]
    row(f"{name.replace('-', ' ')}, {size} {grows}", *cells)


if __name__ == "__main__":
    on_one_core()
    table("model", f"tuned in {MOMENT} s", *CONTENDERS)
    with TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or SIZES:
            for size in (SIZES[name][1], 10 * SIZES[name][1]):
                compare(name, size, Path(scratch))
