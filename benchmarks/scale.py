"""A large problem of each model, as a whole command: its gap to the proved bound, its time and its memory.

python benchmarks/scale.py
"""

import json
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import SEEDS, measured, on_one_core, row, spread, table

from deap_supply.core import registry

SECONDS = 10
CASES = [
    ("2,000 vendors", "lot-sizing", {"vendors": 2000}),
    ("200 items, 100 suppliers", "supplier-selection", {"items": 200, "suppliers": 100}),
    ("10 × 50 × 1,000", "distribution", {"manufacturers": 10, "distributors": 50, "consumers": 1000}),
    ("1,000 stops", "routing", {"stops": 1000}),
    ("300 buyers, 5 products", "inventory-routing", {"buyers": 300, "products": 5}),
    ("30 items, 8 periods", "planning", {"items": 30, "periods": 8, "plants": 5}),
    ("6 items, no spare capacity", "planning", {"items": 6, "periods": 8, "plants": 5, "room": 1.0}),
]


def solved(source: Path, seed: int) -> tuple[float, float, float]:
    command = ["solve", str(source), "--json", "--seed", str(seed), "--time-limit", str(SECONDS)]
    output, _, seconds, peak = measured(command)
    gap = json.loads(output)["gap"]
    return inf if gap is None else gap, seconds, peak


if __name__ == "__main__":
    on_one_core()
    table("problem", "gap to the bound", "whole command, seconds", "peak MB")
    with TemporaryDirectory() as folder:
        for label, name, sizes in CASES:
            measured(["solve", f"example:{name}", "--generations", "1"])  # compile
            registry.find(name).generate(1, **sizes).save(path := Path(folder, f"{name}.json"))
            gaps, seconds, peaks = zip(*(solved(path, seed) for seed in SEEDS), strict=True)
            row(f"{name.replace('-', ' ')}, {label}", spread(gaps), spread(seconds, ".0f"), f"{max(peaks):.0f}")
