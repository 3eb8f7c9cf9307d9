"""`tuned` against `paper` in equal time, with the memory that each takes. Run it with nothing else running.

python benchmarks/inventory_routing.py
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measuring import measured

from deap_supply.evolution.measures import corner_of, dominated_volume
from deap_supply.models import inventory_routing


def solved(source: Path, method: str, seconds: float) -> tuple[dict, float]:
    """The result, and the peak memory in MB."""
    command = ["solve", str(source), "--json", "--seed", "1", "--method", method, "--time-limit", str(seconds)]
    output, _, _, peak = measured(command, source.with_name("cache"))
    return json.loads(output), peak


def compare(source: Path) -> None:
    print("| buyers × products | method | seconds | plans | cheapest | hypervolume | peak MB |\n|---|---|" + "--:|" * 5)
    for buyers, products, seconds in [(30, 3, 10), (300, 5, 60)]:
        inventory_routing.generate(buyers, products).save(source)
        corner = best = None
        for method in ("tuned", "paper"):
            result, peak = solved(source, method, seconds)
            points = np.array([list(each["objectives"].values()) for each in result["solutions"] if each["feasible"]])
            corner = corner_of(points) if corner is None else corner
            best = best or dominated_volume(points, corner)
            cheapest, share = f"{points[0, 0]:,.0f}" if len(points) else "", dominated_volume(points, corner) / best
            cells = f"{result['seconds']:.1f} | {len(points)} | {cheapest} | {share:.0%} | {peak:.0f}"
            print(f"| {buyers} × {products} | {method} | {cells} |", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        inventory_routing.generate().save(path)
        solved(path, "tuned", 1)  # compile
        compare(path)
