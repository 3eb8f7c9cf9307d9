"""Compiling kernels: once, with a notice, and off the search's clock."""

import sys
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from deap_supply.evolution.kernels.caching import KernelCache
from deap_supply.evolution.kernels.dispatching import Entry

Records: TypeAlias = NDArray[np.void]
Function = TypeVar("Function", bound=Callable[..., Any])

_QUICK_MAX = {"nnan", "nsz"}  # without NaN and signed zeros to mind, max and min are single instructions

NOTICE = "Compiling the kernels. This happens once; later runs start at once."


def kernel(function: Function) -> Function:
    """Compile with Numba at the first call, and keep the machine code on disk.

    Kernels write into arrays that they are given and return only numbers: returning an array runs Python code, in
    which Numba turns a Ctrl-C into a SystemError.
    """
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It then need not count references to them, which can cost more than its work.

    One that returns a view may be called only by other lean kernels: any other would free what it does not own.
    """
    return _compiled(function, _nrt=False, fastmath=_QUICK_MAX)


def inner_kernel(function: Function) -> Function:
    """A lean kernel that is always compiled into its callers, for the innermost loops."""
    return _compiled(function, _nrt=False, fastmath=_QUICK_MAX, forceinline=True)


def strict_kernel(function: Function) -> Function:
    """A lean kernel that minds NaN, which the others assume away."""
    return _compiled(function, _nrt=False, fastmath=False)


def strict_inner_kernel(function: Function) -> Function:
    return _compiled(function, _nrt=False, fastmath=False, forceinline=True)


def _compiled(function: Function, **options: object) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = Entry(function, targetoptions=options)
    _notice.kernels.add(compiled)
    with suppress(RuntimeError):  # no folder can be written, so each process compiles for itself
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def search_clock() -> float:
    """Seconds, on a clock that stands still while Numba compiles or loads a kernel."""
    return perf_counter() - _stopwatch.seconds


class _Notice(event.Listener):
    def __init__(self) -> None:
        self.kernels: set[object] = set()
        self._given = False

    def on_start(self, happening: Any) -> None:
        if not self._given and happening.data["dispatcher"] in self.kernels:
            self._given = True
            print(NOTICE, file=sys.stderr, flush=True)

    def on_end(self, happening: Any) -> None:
        pass


class _Stopwatch(event.Listener):
    def __init__(self) -> None:
        self.seconds = 0.0
        self._starts: list[float] = []

    def on_start(self, happening: Any) -> None:
        self._starts.append(perf_counter())

    def on_end(self, happening: Any) -> None:
        started = self._starts.pop()
        if not self._starts:  # the lock is taken again for each kernel that a kernel calls
            self.seconds += perf_counter() - started


_notice, _stopwatch = _Notice(), _Stopwatch()
event.register("numba:compile", _notice)
event.register("numba:compiler_lock", _stopwatch)
