"""A model: its problem, its methods, its examples and its pictures."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from deap import base

from deap_supply.core.itineraries import Itineraries
from deap_supply.core.plan import Plan
from deap_supply.core.problem import Problem
from deap_supply.core.ruled_toolbox import apply_rules
from deap_supply.core.solution import Solution
from deap_supply.errors import InputError, unknown
from deap_supply.evolution.individuals import Individual, content_of
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.files import read_book

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MILP = "milp"

Plot: TypeAlias = Callable[["Axes", Any, Solution], None]


class Proof(NamedTuple):
    """What mathematical programming found: its best plan, and a value that no plan can beat.

    plan: may be None only from a model's `bound`.
    notes: what the bound leaves out, or why there is none.
    """

    plan: Plan | None
    bound: float | None
    stopped_by: str
    notes: tuple[str, ...] = ()


class Provenance(NamedTuple):
    """What a toolbox was made for, and as what: kept as `toolbox.provenance`, so that `solve` can tell edits."""

    problem: Problem
    method: str
    operators: Mapping[str, Callable[..., object]]
    options: Mapping[str, object]

    def edits(self, toolbox: base.Toolbox) -> tuple[str, ...]:
        now = operators_of(toolbox)
        return tuple(name for name in {**self.operators, **now} if now.get(name) is not self.operators.get(name))


@dataclass(frozen=True)
class Model:
    """All that the rest of the package knows of a model.

    toolboxes: for each evolutionary method, a function from a problem and options to a toolbox. The first is the
        default.
    milp: a function from a problem, seconds and the best feasible plan known (or None) to a `Proof`.
    bound: a function like `milp`, to bound a search's result with in its place. It adds no method.
    generator: a function from sizes and `seed`, all with defaults, to a problem.
    examples: a folder of JSON files. Unless `default_example` names one, the first by name is the default.
    plots: for each name, a function that draws a solution of a problem on the axes given.
    itineraries: for a model whose plans are journeys, a function that gives the web page a map and their sheets.
    readers: for each ending of a kind of problem file that only this model has, a function that reads one.
    """

    problem: type[Problem]
    toolboxes: Mapping[str, Callable[..., base.Toolbox]]
    milp: Callable[[Any, float, Any], Proof] | None = None
    generator: Callable[..., Problem] | None = None
    examples: Path | None = None
    default_example: str | None = None
    plots: Mapping[str, Plot] = field(default_factory=dict)
    readers: Mapping[str, Callable[[Path], Book]] = field(default_factory=dict)
    itineraries: Callable[[Any, Solution], Itineraries] | None = None
    bound: Callable[[Any, float, Any], Proof] | None = None

    @property
    def name(self) -> str:
        return self.problem.model

    @property
    def methods(self) -> list[str]:
        return [*self.toolboxes, *([MILP] if self.milp else [])]

    def toolbox(self, problem: Problem, method: str | None = None, **options: Any) -> base.Toolbox:
        """A new toolbox for the problem. `options` go to the method's function in the model's toolbox.py."""
        method = self.methods[0] if method is None else method
        if method == MILP and self.milp:
            raise InputError(f"the method {MILP!r} has no toolbox; use solve(problem, method={MILP!r})")
        if method not in self.toolboxes:
            raise InputError(f"{self.name}: {unknown('method', method, self.methods)}")
        build = self.toolboxes[method]
        _check_names(f"{self.name}, method {method}", "option", options, list(inspect.signature(build).parameters)[1:])
        toolbox = build(problem, **options)
        if hasattr(toolbox, "decode") and not hasattr(toolbox, "inner"):  # a two-level search remembers for itself
            toolbox.register("decode", _DecodedOnce(toolbox.decode))
        apply_rules(toolbox, problem)
        for name in ("evaluate", "mate", "mutate"):
            # `decorate` unwraps one partial. A second hides the problem, which DEAP's own decorators would take for
            # the individual.
            if getattr(getattr(toolbox, name), "args", ()):
                toolbox.register(name, getattr(toolbox, name))
        toolbox.provenance = Provenance(problem, method, operators_of(toolbox), options)
        return toolbox

    def sizes(self) -> dict[str, Any]:
        """The generator's arguments, with their defaults."""
        parameters = inspect.signature(self.generator).parameters if self.generator else {}
        return {name: parameter.default for name, parameter in parameters.items() if name != "seed"}

    def generate(self, seed: int, **sizes: Any) -> Problem:
        if self.generator is None:
            raise InputError(f"{self.name} has no generator")
        _check_names(self.name, "size", sizes, list(self.sizes()))
        return self.generator(seed=seed, **sizes)

    def example_names(self) -> list[str]:
        return sorted(path.stem for path in self.examples.glob("*.json")) if self.examples else []

    def example_book(self, name: str | None = None) -> Book:
        names = self.example_names()
        if self.examples is None or (name and name not in names):
            raise InputError(f"{self.name}: {unknown('example', name, names)}")
        name = name or self.default_example or names[0]
        return read_book(self.examples / f"{name}.json", label=f"example:{self.name}/{name}")


class _DecodedOnce:
    """Keeps the last plan, since each of the decorators on `evaluate` asks for it. Plans cannot be changed."""

    __slots__ = ("__wrapped__", "_last")

    def __init__(self, decode: Callable[[Any], Any]) -> None:
        self.__wrapped__ = decode
        self._last: tuple[object, Any] = (None, None)

    def __call__(self, individual: Any) -> Any:
        if not isinstance(individual, Individual):
            return self.__wrapped__(individual)
        content, last = content_of(individual), self._last
        if content == last[0]:
            return last[1]
        if isinstance(plan := self.__wrapped__(individual), Plan):
            self._last = content, plan
        return plan

    def __reduce__(self) -> tuple[Any, ...]:
        return _DecodedOnce, (self.__wrapped__,)


def operators_of(toolbox: base.Toolbox) -> dict[str, Callable[..., object]]:
    # `map` changes where the work is done, not what it is.
    own = {name: value for name, value in vars(toolbox).items() if callable(value) and name != "map"}
    inner = operators_of(toolbox.inner) if hasattr(toolbox, "inner") else {}
    return own | {f"inner.{name}": value for name, value in inner.items()}


def _check_names(place: str, kind: str, given: Iterable[str], known: list[str]) -> None:
    if faults := [f"{place}: {unknown(kind, name, known)}" for name in given if name not in known]:
        raise InputError(*faults)
