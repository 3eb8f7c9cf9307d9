"""Numba's dispatchers, changed so that a search of many small kernels compiles in half the time."""

from functools import cached_property
from typing import Any

from numba import types
from numba.core.registry import CPUDispatcher


class Entry(CPUDispatcher):
    """A kernel as Python calls it. Other kernels call a twin, which needs no code to unpack Python's objects."""

    @cached_property
    def _twin(self) -> CPUDispatcher:
        return _Callee(self.py_func, targetoptions=self.targetoptions | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._twin)


class _Callee(CPUDispatcher):
    """Numba would compile a kernel anew for each width of whole number, and for each constant, that it is given."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(_widened, args)), kws)


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Boolean):
        return types.boolean
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind
