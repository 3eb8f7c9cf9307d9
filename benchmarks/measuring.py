"""What the benchmarks share: timing a command, which needs Linux or macOS, and printing tables."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable
from math import inf
from pathlib import Path
from statistics import fmean

COMMAND = [sys.executable, "-m", "deap_supply"]
SEEDS = (1, 2, 3)


def measured(arguments: list[str], cache: Path | None = None) -> tuple[str, str, float, float]:
    """A command's output, its messages, its seconds, and its peak memory in MB."""
    # A fresh small parent, since a child's peak counts the memory of the process that it was forked from.
    parent = (
        "import resource, subprocess, sys; status = subprocess.run(sys.argv[1:]).returncode; "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status > 1)"
    )
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", parent, *COMMAND, *arguments],
        capture_output=True,
        text=True,
        check=True,
        env=os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {}),
    )
    if "Traceback" in done.stderr:  # a crash exits 1, as a run without a feasible plan does
        raise RuntimeError(done.stderr)
    output, _, peak = done.stdout.rstrip().rpartition("\n")
    return output, done.stderr, time.perf_counter() - started, int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def on_one_core() -> None:
    """For this process and its children, so that no solver gains from threads."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def spread(values: Iterable[float], form: str = "z.2%") -> str:
    """The mean, and the range in brackets where it shows. An infinite value is a run without a feasible plan."""
    values = list(values)
    found = [value for value in values if value < inf]
    if not found:
        return "none"
    mean, low, high = (format(value, form) for value in (fmean(found), min(found), max(found)))
    failed = f", none in {len(values) - len(found)}" * (len(found) < len(values))
    return (mean if low == high else f"{mean} ({low.rstrip('%')} to {high.rstrip('%')})") + failed


def table(*header: str) -> None:
    print(f"\n| {' | '.join(header)} |\n|---|" + "--:|" * (len(header) - 1))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
