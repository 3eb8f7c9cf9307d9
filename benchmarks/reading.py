"""How long a problem with many lanes takes to read, in each format. Run it with nothing else running.

python benchmarks/reading.py
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measuring import row, spread, table

import deap_supply

DISTRIBUTORS = 100
# In a process of its own, under a small parent, so that the peak is that of reading.
LOAD = (
    "import resource, sys, time; from deap_supply import load; import deap_supply.models.distribution;"
    "started = time.perf_counter(); problem = load(sys.argv[1]);"
    "print(len(problem.outbound), time.perf_counter() - started, resource.getrusage(0).ru_maxrss / 1000)"
)
PARENT = "import subprocess, sys; sys.exit(subprocess.run(sys.argv[1:]).returncode)"


def write(folder: Path, lanes: int) -> dict[str, Path]:
    depots = pd.Index([f"D{number}" for number in range(DISTRIBUTORS)], name="distributor")
    shops = pd.Index([f"C{number}" for number in range(lanes // DISTRIBUTORS)], name="consumer")
    matrix = pd.DataFrame(np.random.default_rng(1).uniform(1, 99, (len(shops), len(depots))).round(2), shops, depots)
    problem = deap_supply.load(
        {
            "manufacturers": [{"manufacturer": "M"}],
            "distributors": depots.to_frame(),
            "consumers": shops.to_frame().assign(demand=5),
            "inbound": [{"unit_cost": 1}],
            "outbound": matrix,
        }
    )
    paths = {"JSON": "x.json", "CSV": "rows", "CSV matrix, decimal commas": "matrix", "workbook": "x.xlsx"}
    for name in paths.values():
        problem.save(folder / name)
    matrix.to_csv(folder / "matrix" / "outbound.csv", sep=";", decimal=",")
    return {label: folder / name for label, name in paths.items()}


if __name__ == "__main__":
    table("format", "lanes", "seconds", "peak MB")
    for lanes in (100_000, 1_000_000):
        with TemporaryDirectory() as scratch:
            for label, path in write(Path(scratch), lanes).items():
                command = [sys.executable, "-c", PARENT, sys.executable, "-c", LOAD, str(path)]
                read, seconds, peaks = np.array([subprocess.check_output(command).split() for _ in range(3)], float).T
                row(label, f"{read[0]:,.0f}", spread(seconds, ".1f"), f"{peaks.max():,.0f}")
