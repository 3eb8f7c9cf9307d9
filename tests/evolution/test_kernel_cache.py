"""Compiled code is never stale, and a cache that cannot be used costs only a compilation."""

import os
import subprocess
import sys
from pathlib import Path

from deap_supply.evolution.kernels import NOTICE

OUTER = """
from deap_supply.evolution.kernels import kernel
from inner import scaled
from rates import OFFSET

@kernel
def total(x):
    return scaled(x) + OFFSET
"""
INNER = """
from deap_supply.evolution.kernels import kernel

@kernel
def scaled(x):
    return {} * x
"""


def total_of_one(folder, **variables):
    """The kernel's answer in a new process, and whether it was compiled there."""
    root = str(Path(__file__).parents[2])
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": root, **variables}
    command = [sys.executable, "-B", "-c", "from outer import total; print(total(1))"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)
    return int(done.stdout), NOTICE in done.stderr


def write_kernels(folder):
    for name, text in {"outer": OUTER, "inner": INNER.format(2), "rates": "OFFSET = 10"}.items():
        (folder / f"{name}.py").write_text(text)


def test_a_kernel_is_compiled_again_when_a_callee_or_a_constant_changes(tmp_path):
    write_kernels(tmp_path)
    assert [total_of_one(tmp_path), total_of_one(tmp_path)] == [(12, True), (12, False)]
    (tmp_path / "inner.py").write_text(INNER.format(3))
    assert total_of_one(tmp_path) == (13, True)
    (tmp_path / "rates.py").write_text("OFFSET = 20")
    assert total_of_one(tmp_path) == (23, True)


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    write_kernels(tmp_path)
    (blocked := tmp_path / "__pycache__").touch()  # a file, since permissions do not stop the superuser
    assert total_of_one(tmp_path, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (12, True)
    assert not list(tmp_path.rglob("*.nbi"))
