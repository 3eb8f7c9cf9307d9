"""Timing a command, with its peak memory. It needs Linux or macOS."""

import os
import subprocess
import sys
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "deap_supply"]


def measured(arguments: list[str], cache: Path) -> tuple[str, str, float, float]:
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
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
    )
    if "Traceback" in done.stderr:  # a crash exits 1, as a run without a feasible plan does
        raise RuntimeError(done.stderr)
    output, _, peak = done.stdout.rstrip().rpartition("\n")
    return output, done.stderr, time.perf_counter() - started, int(peak) / (1e6 if sys.platform == "darwin" else 1e3)
