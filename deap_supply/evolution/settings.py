"""The sizes, rates and limits of one run."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from math import inf
from typing import Any

from deap_supply.errors import InputError
from deap_supply.tables.columns import Column, Number, Whole

_LIMITS = ("generations", "time_limit", "stall", "evaluations")
_ALLOWED: dict[str, Column[Any, Any]] = {
    "population": Whole("individuals in a generation", at_least=2),
    "crossover_rate": Number("the chance that two parents are crossed", at_most=1),
    "mutation_rate": Number("the chance that a child is mutated", at_most=1),
    "climb": Whole("mutations tried on each child where `evaluate` was changed, each kept if it helps"),
    "generations": Whole("generations after the first population"),
    "time_limit": Number("seconds of search", above=0),
    "stall": Whole("generations in a row without a better individual", at_least=1),
    "evaluations": Whole("calls of `evaluate`", at_least=1),
    "least_gain": Number("the share by which a value must improve to end a stall"),
    "target": Number("a value of the first objective that is good enough", at_least=-inf, at_most=inf),
}


@dataclass(frozen=True)
class Settings:
    """A run ends at the first of its limits that it reaches. A toolbox keeps its defaults as `toolbox.settings`."""

    population: int = 100
    crossover_rate: float = 0.8
    mutation_rate: float = 0.3
    generations: int | None = None
    time_limit: float | None = None
    stall: int | None = None
    target: float | None = None
    climb: int = 0
    least_gain: float = 0.0
    evaluations: int | None = None

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if getattr(self, field.name) is not None):
            object.__setattr__(self, name, _ALLOWED[name].checked(name.replace("_", " "), getattr(self, name)))
        if all(getattr(self, name) is None for name in _LIMITS):
            object.__setattr__(self, "stall", 100)
        if self.evaluations and not (self.crossover_rate or self.mutation_rate):
            raise InputError("evaluations: with both rates at 0 no child is new, so the budget would never be spent")

    @property
    def counts_work(self) -> bool:
        """Whether a limit counts generations or evaluations. A run that it ends must repeat exactly."""
        return any(limit is not None for limit in (self.generations, self.evaluations, self.stall))

    def overridden(self, **choices: Any) -> Settings:
        """A copy with the choices that are not None. A chosen limit replaces all the default limits."""
        chosen = {name: value for name, value in choices.items() if value is not None}
        if chosen.keys() & _LIMITS:
            chosen = dict.fromkeys(_LIMITS) | chosen
        return replace(self, **chosen)
