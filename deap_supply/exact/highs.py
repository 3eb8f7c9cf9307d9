"""Calling HiGHS so that it stays silent and Ctrl-C still works."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from threading import Thread
from typing import Any

import numpy as np

INFEASIBLE = "proved infeasible"

_STDOUT = 1


def solve_milp(costs: Any, seconds: float, gap: float = 0.0, **model: Any) -> Any:
    """`scipy.optimize.milp`, run to a relative `gap` or for `seconds`."""
    from scipy.optimize import milp

    # HiGHS's tolerances are absolute: with very small costs it would call a poor plan optimal.
    unit = min(1.0, float(np.median(np.abs(costs[costs != 0])))) if costs.any() else 1.0
    options = {"time_limit": max(seconds, 0.01), "mip_rel_gap": gap}
    found = _aside(partial(milp, costs / unit, **model, options=options))
    found.update({name: found[name] * unit for name in ("fun", "mip_dual_bound") if found[name] is not None})
    return found


def solve_lp(costs: Any, seconds: float = np.inf, **model: Any) -> Any:
    """`scipy.optimize.linprog` by interior points, which on large flow problems is ten times as fast as simplex."""
    from scipy.optimize import linprog

    run = partial(linprog, costs, **model, options={"time_limit": max(seconds, 0.01)})
    found = _aside(partial(run, method="highs-ipm"))
    return found if found.status in (0, 1) else _aside(partial(run, method="highs-ds"))  # surer of what is wrong


def _aside(solver: Callable[[], Any]) -> Any:
    answer: Future[Any] = Future()

    def work() -> None:
        try:
            answer.set_result(solver())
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
