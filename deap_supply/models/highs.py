"""Calling HiGHS so that it stays silent and Ctrl-C still works."""

import ctypes
import os
import sys
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Any

import numpy as np

INFEASIBLE = "proved infeasible"

_STDOUT = 1


def solve_milp(costs: Any, seconds: float, gap: float = 0.0, **model: Any) -> Any:
    """`scipy.optimize.milp`, run to a relative `gap` or for `seconds`."""
    from scipy.optimize import milp

    answer: Future[Any] = Future()
    # HiGHS's tolerances are absolute: with very small costs it would call a poor plan optimal.
    unit = min(1.0, float(np.median(np.abs(costs[costs != 0])))) if costs.any() else 1.0

    def work() -> None:
        try:
            found = milp(costs / unit, **model, options={"time_limit": max(seconds, 0.01), "mip_rel_gap": gap})
            found.update({name: found[name] * unit for name in ("fun", "mip_dual_bound") if found[name] is not None})
            answer.set_result(found)
        except Exception as error:
            answer.set_exception(error)

    # Python handles Ctrl-C only in its main thread, and not while that is inside HiGHS. After one, the thread
    # runs on to its time limit; as a daemon it could abort the process while Python shuts down.
    with _silenced():
        Thread(target=work, name="HiGHS").start()
        while True:
            with suppress(TimeoutError):
                return answer.result(timeout=0.1)


def ending(answer: Any) -> str:
    """Why HiGHS stopped, in a result's words."""
    return {0: "search complete", 1: "time limit", 2: INFEASIBLE}.get(answer.status, str(answer.message))


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS prints stray lines whatever its options say, and they would spoil the output of --json."""
    sys.stdout.flush()
    kept = os.dup(_STDOUT)
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), _STDOUT)
    try:
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, _STDOUT)
        os.close(kept)
