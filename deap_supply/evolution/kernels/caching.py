"""Keeping compiled kernels on disk, under a key that changes with all that went into them.

Numba watches only a kernel's own file. After an edit or an upgrade it would keep the old code of a kernel that this one
calls, and the old values of the constants that it reads. It has no public way to watch more.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache


class KernelCache(FunctionCache):
    """A cache that cannot be read or written costs a compilation, and never the run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # an index from another release may name classes that have moved
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), fingerprint(self._py_func))


def fingerprint(function: FunctionType) -> str:
    """A digest of the compiler's options, and of the files, constants and data layouts that a kernel reaches."""
    parts, reached = {_digest_of(str(Path(__file__).with_name("compiling.py")))}, [function]
    for each in reached:  # the list grows
        parts.add(_digest_of(each.__code__.co_filename))
        for name, value in _globals_of(each):
            if called := getattr(value, "py_func", None):
                reached += [called] * (called not in reached)
            elif isinstance(value, np.ndarray):
                parts.add(f"{name}={sha256(value.tobytes()).hexdigest()}")
            elif isinstance(value, int | float | str | tuple | np.dtype | np.generic):
                parts.add(f"{name}={value!r}")
        parts |= {f"{kind.__name__}{kind._fields}" for kind in each.__globals__.values() if _is_named_tuple(kind)}
    return sha256(repr(sorted(parts)).encode()).hexdigest()


@cache
def _digest_of(file: str) -> str:
    try:
        return sha256(Path(file).read_bytes()).hexdigest()
    except OSError:  # a notebook's cell, whose name Numba's own key has
        return file


def _globals_of(function: FunctionType) -> Iterator[tuple[str, object]]:
    """The global values that a function names, and those that it may take from a module, as in `moves.insert`."""
    names = set(_names_in(function.__code__))
    for name in names & function.__globals__.keys():
        value = function.__globals__[name]
        if not isinstance(value, ModuleType):
            yield name, value
        elif value is not np:
            yield from ((member, vars(value)[member]) for member in names & vars(value).keys())


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names_in(inner) if isinstance(inner, CodeType) else ()


def _is_named_tuple(value: object) -> bool:
    return isinstance(value, type) and hasattr(value, "_fields")
