"""Gaps, time and memory on supplier selection. Run it with nothing else running.

python benchmarks/supplier_selection.py
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import measured

import deap_supply
from deap_supply.models import supplier_selection

# Items, suppliers, the share of the items that a supplier offers, and each method's seconds (None: its own limit).
CASES = [
    (5, 5, 1.0, {"paper": None, "tuned": None, "milp": None}),
    (20, 15, 1.0, {"paper": 10, "tuned": 10, "milp": 10}),
    (60, 40, 0.5, {"tuned": 20, "milp": 20}),
    (200, 100, 1.0, {"tuned": 30, "milp": 30}),
]


def main() -> None:
    print("| items × suppliers | method | seconds | feasible | gap to the MILP's bound | peak MB |")
    print("|---|---|--:|---|--:|--:|")
    with TemporaryDirectory() as folder:
        source, saved, cache = Path(folder, "problem.json"), Path(folder, "result.json"), Path(folder, "cache")
        measured(["solve", "example:supplier-selection"], cache)  # compile
        for items, suppliers, offered, limits in CASES:
            supplier_selection.generate(items, suppliers, offered).save(source)
            problem, runs = deap_supply.load(source), {}
            for method, seconds in limits.items():
                command = ["solve", str(source), "--method", method, "--seed", "1", "--no-bound", "--out", str(saved)]
                *_, peak = measured(command + (["--time-limit", str(seconds)] if seconds else []), cache)
                runs[method] = json.loads(saved.read_text()), peak
            for method, (result, peak) in runs.items():
                best = problem.check(result)
                gap = f"{problem.gap(best, runs['milp'][0]['bound']):.2%}" if best.feasible else ""
                cells = f"{items} × {suppliers}", method, f"{result['seconds']:.1f}", "yes" if best.feasible else "no"
                print(f"| {' | '.join(cells)} | {gap} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
