"""A digest of a setting or a function that stays the same from one process to the next, and changes when it does."""

import dis
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from hashlib import sha256
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType

import numpy as np

from deap_supply.tables import Dataset


def identity(value: object) -> str:
    """A function counts with its code and defaults, and the numbers, texts and functions of its module that it uses."""
    return sha256("\0".join(_parts(value, set())).encode(errors="replace")).hexdigest()[:16]


def _parts(value: object, seen: set[int]) -> Iterator[str]:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | bytes | int | float | range | slice | PurePath):
        yield repr(value)
    elif isinstance(value, Dataset):
        yield value.fingerprint()
    elif isinstance(value, set | frozenset):
        yield from sorted(map(identity, value))
    elif id(value) not in seen:
        yield getattr(value, "__qualname__", type(value).__qualname__).rpartition(".")[2]
        for member in _members(value):
            yield from _parts(member, seen | {id(value)})


def _members(value: object) -> list[object]:
    if isinstance(value, Mapping):
        return [(key, value[key]) for key in sorted(value, key=str)]
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        return [] if _is_of_a_library(value) else _function_members(value)
    if _is_of_a_library(value if isinstance(value, type) else type(value)):
        return []
    own = {name: each for name, each in getattr(value, "__dict__", {}).items() if callable(each) or name[0] != "_"}
    return [own] if isinstance(value, type) else [own, type(value)]


def _function_members(function: FunctionType) -> list[object]:
    names = sorted(_global_names(function.__code__) & function.__globals__.keys())
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    used = [*cells, *(function.__globals__[name] for name in names)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *used]


def _global_names(code: CodeType) -> set[str]:
    names = {each.argval for each in dis.get_instructions(code) if each.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return names.union(*(_global_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _is_of_a_library(value: object) -> bool:
    name = getattr(value, "__module__", None) or ""
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name.partition(".")[0] in {"deap_supply", *sys.stdlib_module_names} - {"__main__"} or (
        "site-packages" in file and name != "__main__"
    )
