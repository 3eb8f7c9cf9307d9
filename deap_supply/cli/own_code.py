"""The user's Python files. Only one that is named on the command line is run, never one that a data file names."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from traceback import extract_tb
from types import ModuleType
from typing import TYPE_CHECKING, Any

from deap_supply.errors import InputError

if TYPE_CHECKING:
    from deap_supply.core import Problem


def import_each(paths: list[Path] | None) -> list[Path]:
    for path in paths or ():
        imported(path)
    return paths or []  # older releases of Typer fail on None


def imported(path: Path) -> ModuleType:
    """The file as a module. It is run once, however often it is named, and goes to workers whole."""
    from cloudpickle import register_pickle_by_value

    from deap_supply.tables.formats.files import reading

    if path.suffix != ".py":
        raise InputError(f"{path}: expected a Python file, whose name ends in .py")
    with reading(path):
        source = path.read_bytes()
    # Not under its own name, which may be that of a library.
    name = f"own_{sha256(bytes(path.resolve()) + source).hexdigest()[:12]}"
    if name not in sys.modules:
        module = ModuleType(name)
        module.__file__ = str(path)
        sys.path.append(str(path.resolve().parent))  # so that it can import the files beside it
        with _errors_told(path):
            sys.modules[name] = module
            try:
                exec(compile(source, path, "exec", dont_inherit=True), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
        register_pickle_by_value(module)
    return sys.modules[name]


def toolbox_from(
    word: str, build: Callable[..., Any], settings: Mapping[str, Any], problem: "Problem", seed: int | None
) -> tuple["Problem", Any, dict[str, Any]]:
    """The function's toolbox, the problem that it was made for, and those of the settings that are for `solve`."""
    from deap_supply.core import registry
    from deap_supply.evolution.seeding import seeded
    from deap_supply.study.contenders import Contender

    contender = Contender(word, build, settings)
    with _errors_told(Path(f"{word.partition('.py:')[0]}.py")), seeded(seed or 0):
        toolbox = contender.toolbox(registry.find(problem.model), problem)
    return getattr(getattr(toolbox, "provenance", None), "problem", problem), toolbox, contender.run_settings


@contextmanager
def _errors_told(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        lines = [f", line {each.lineno}" for each in extract_tb(error.__traceback__) if each.filename == str(path)]
        raise InputError(f"{path}{lines[-1] if lines else ''}: {type(error).__name__}: {error}") from None
