"""What competes in a study: a method, a method with settings, or a user's function from problem to toolbox."""

import inspect
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from deap import base

from deap_supply.core import Model, Problem
from deap_supply.core.model import MILP
from deap_supply.errors import InputError, shown, unknown
from deap_supply.evolution import Settings
from deap_supply.evolution.scoring import evaluator_name
from deap_supply.study.identity import identity

Build: TypeAlias = Callable[..., base.Toolbox]
Entry: TypeAlias = str | Build | tuple[str | Build, Mapping[str, Any]] | Mapping[str, Any]
Entries: TypeAlias = Entry | Iterable[Entry] | Mapping[str, Entry]

# These go to `solve`; any other setting is an option of the method's function.
RUN_SETTINGS = ("population", "crossover_rate", "mutation_rate", "generations", "stall", "target")


@dataclass(frozen=True)
class Contender:
    name: str
    method: str | Build
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def run_settings(self) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name in RUN_SETTINGS and value is not None}

    @property
    def options(self) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name not in RUN_SETTINGS}

    def toolbox(self, model: Model, problem: Problem) -> base.Toolbox:
        if isinstance(self.method, str):
            return model.toolbox(problem, self.method, **self.options)
        toolbox = self.method(problem, **self.options)
        if not isinstance(toolbox, base.Toolbox):
            raise TypeError(f"the function must return a toolbox, not {shown(toolbox)}")
        return toolbox

    def check(self, model: Model) -> None:
        """Refuse what is plainly mistyped before any run is spent."""
        Settings().overridden(**self.run_settings)
        if not isinstance(self.method, str):
            return
        if self.method not in model.methods:
            raise InputError(f"{model.name}: {unknown('method', self.method, model.methods)}")
        own = [] if self.method == MILP else list(inspect.signature(model.toolboxes[self.method]).parameters)[1:]
        known = [] if self.method == MILP else [*RUN_SETTINGS, *own]
        if faults := [f"{self.name}: {unknown('setting', name, known)}" for name in self.settings if name not in known]:
            raise InputError(*faults)


def contenders_of(entries: Entries) -> list[Contender]:
    """From one entry, a list of them, or a dict of them by name."""
    if isinstance(entries, Mapping) and "method" not in entries:
        found = [_contender(entry, str(name)) for name, entry in entries.items()]
    else:
        is_one = isinstance(entries, str | Mapping) or callable(entries) or _is_pair(entries)
        found = [_contender(entry) for entry in ([entries] if is_one else entries)]  # type: ignore[union-attr]
    names = [each.name for each in found]
    if not names or len(set(names)) < len(names):
        raise InputError(f"a study needs contenders with different names, not {shown(names)}; a dict can name them")
    return found


def identities(contenders: list[Contender]) -> dict[str, str]:
    """Two functions that look alike may still differ, as in a file that they read, so they never share runs."""
    digests = [identity((each.method, each.settings)) for each in contenders]
    return {
        each.name: identity((digest, each.name)) if callable(each.method) and digests.count(digest) > 1 else digest
        for each, digest in zip(contenders, digests, strict=True)
    }


def method_and_settings(text: str) -> tuple[str, dict[str, Any]]:
    """Read METHOD:SETTING=VALUE:..."""
    method, *words = text.strip().split(":")
    if wrong := [word for word in words if "=" not in word]:
        raise InputError(f"{shown(text)}: expected METHOD:SETTING=VALUE, but found {shown(wrong[0])}")
    pairs = (word.split("=", 1) for word in words)
    return method, {key.replace("-", "_"): _parsed(value) for key, value in pairs}


def _is_pair(entry: object) -> bool:
    return isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], Mapping) and "method" not in entry[1]


def _contender(entry: Any, name: str | None = None) -> Contender:
    if isinstance(entry, str):
        return Contender(name or entry.strip(), *method_and_settings(entry))
    if isinstance(entry, Mapping) and "method" in entry:
        entry = entry["method"], {key: value for key, value in entry.items() if key != "method"}
    method, settings = entry if _is_pair(entry) else (entry, {})
    if not (isinstance(method, str) or callable(method)):
        raise InputError(f"{shown(entry)} is no contender: give a method's name, or a function from problem to toolbox")
    if isinstance(method, str):
        method, written = method_and_settings(method)
        settings = written | dict(settings)
    words = [_name(method), *(f"{key}={_name(value)}" for key, value in settings.items())]
    return Contender(name or ":".join(words), method, settings)


def _name(value: Any) -> str:
    """Without a memory address, which would differ at the next start."""
    return evaluator_name(value) if callable(value) or " at 0x" in str(value) else str(value)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text
