"""A digest of a setting or a function that stays the same from one process to the next, and changes when it does."""

import dis
import random
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from hashlib import sha256
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from deap_supply.solving.result import Result
from deap_supply.tables import Dataset

_DEEPEST = 100
# Only their names count. A generator's state differs in every process, and the seed sets the shared ones.
_NAMED_ONLY = (BuiltinFunctionType, ModuleType, random.Random, np.random.RandomState, np.random.Generator)


def identity(value: object) -> str:
    """A function counts with its code and defaults, and with all that it reaches but the code of libraries."""
    return _digest(value, {}, 0)


def _digest(value: object, known: dict[int, tuple[object, str]], depth: int) -> str:
    """`known` holds each value too, or its id could pass to another."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bytes | int | float | range | slice | PurePath):
        return _hashed(repr(value))
    if id(value) not in known:
        name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
        name = (name if isinstance(name, str) else type(value).__qualname__).rpartition(".")[2]
        known[id(value)] = value, name  # for a cycle that leads back here
        parts = [_digest(member, known, depth + 1) for member in (_members(value) if depth < _DEEPEST else ())]
        known[id(value)] = value, _hashed(name, *(sorted(parts) if isinstance(value, set | frozenset) else parts))
    return known[id(value)][1]


def _hashed(*parts: str) -> str:
    return sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:16]


def _members(value: Any) -> list[object]:
    match value:
        case _ if isinstance(value, _NAMED_ONLY):
            return []
        case Dataset():
            return [value.fingerprint()]
        case Result():  # not its seconds
            return [solution.plan for solution in value.solutions]
        case np.ndarray():
            return [value.shape, value.tolist() if value.dtype.hasobject else sha256(value.tobytes()).hexdigest()]
        case pd.DataFrame() | pd.Series():
            return [value.to_csv()]
        case Mapping():
            return [(key, value[key]) for key in sorted(value, key=str)]
        case list() | tuple() | set() | frozenset():
            return list(value)
        case partial():
            return [value.func, value.args, value.keywords]
        case MethodType():
            return [value.__func__, value.__self__]
        case property():
            return [value.fget]
        case CodeType():
            return [value.co_code, value.co_consts, value.co_names]
        case FunctionType():
            return _function_members(value)
        case type():
            return [_class_body(each) for each in value.__mro__ if not _is_of_a_library(each.__module__)]
    return [type(value), *_state(value)]


def _function_members(function: FunctionType) -> list[object]:
    used: list[object] = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            used.append(cell.cell_contents)
    if _is_of_a_library(function.__globals__.get("__name__", "")):
        return used
    steps = list(_instructions(function.__code__))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used += [function.__globals__[name] for name in sorted(names & function.__globals__.keys())]
    attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
    for each in used:  # the list grows, so that `package.module.RATE` is reached
        if isinstance(each, ModuleType) and not _is_of_a_library(each.__name__):
            found = [vars(each)[name] for name in sorted(attributes & vars(each).keys())]
            used += [one for one in found if not (isinstance(one, ModuleType) and any(one is old for old in used))]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *used]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        yield from _instructions(inner) if isinstance(inner, CodeType) else ()


def _class_body(kind: type) -> dict[str, object]:
    return {name: each for name, each in vars(kind).items() if callable(each) or not name.startswith("__")}


def _state(value: Any) -> list[object]:
    if wrapped := getattr(value, "__wrapped__", None):  # a cached, compiled or static function
        return [wrapped]
    if is_dataclass(value):
        return [getattr(value, field.name, None) for field in fields(value) if field.compare]
    if type(value).__module__.startswith("deap_supply."):  # what our operators have learnt is reset for each run
        return []
    try:
        _, *state = value.__reduce_ex__(4)  # what pickle would save
        return [list(part) if isinstance(part, Iterator) else part for part in state]
    except Exception:
        return [] if _is_of_a_library(type(value).__module__) else [getattr(value, "__dict__", None)]


def _is_of_a_library(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    is_installed = "site-packages" in file or "dist-packages" in file
    return module != "__main__" and (
        is_installed or module.partition(".")[0] in {"deap_supply", *sys.stdlib_module_names}
    )
