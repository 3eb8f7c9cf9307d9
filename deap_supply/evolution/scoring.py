"""Decorators for `evaluate`: constraints, extra costs and further objectives.

They are classes, because closures cannot be sent to worker processes. They take the individual from the end of the
arguments, because `toolbox.decorate` hands over the registered arguments too.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from math import copysign, isnan
from typing import Any, ClassVar, TypeAlias

import numpy as np

from deap_supply.errors import InputWarning
from deap_supply.evolution.fitness import Fitness, Score

TOLERANCE = 1e-6
CONSTRAINT, COST, OBJECTIVE = "constraint", "cost", "objective"

Evaluate: TypeAlias = Callable[..., Sequence[float]]
Measure: TypeAlias = Callable[[Any], float]

_readings: ContextVar[dict[int, tuple[str, str, float]] | None] = ContextVar("readings", default=None)


def constraint(name: str, excess: Measure) -> Callable[[Evaluate], Evaluate]:
    """A decorator for `evaluate`. The constraint holds when `excess(individual)` is at most 1e-6.

    Return by how much the limit is passed, so that the search has a slope to follow. True counts as 1, and so as
    broken, which is the opposite of DEAP's `DeltaPenalty`; a function that returns True or False earns a warning.
    """
    return partial(_Constrained, name, excess)


def extra_cost(name: str, cost: Measure) -> Callable[[Evaluate], Evaluate]:
    """A decorator for `evaluate` that charges `cost(individual)` to the first objective.

    The cost is added to an objective that is minimised, and taken off one that is maximised.
    """
    return partial(_Charged, name, cost)


def further_objective(name: str, measure: Measure) -> Callable[[Evaluate], Evaluate]:
    """A decorator for `evaluate` that appends `measure(individual)` to its values."""
    return partial(_Extended, name, measure)


def recorded(evaluate: Evaluate, individual: Any) -> Sequence[float]:
    """`evaluate(individual)`, with the name, the kind and the value of each of its terms as `readings`."""
    readings: dict[int, tuple[str, str, float]] = {}
    token = _readings.set(readings)
    try:
        values = evaluate(individual)
    finally:
        _readings.reset(token)
    if not isinstance(values, tuple | list | np.ndarray):
        return values  # for the fitness to refuse
    score = Score.of(values, like=values)
    # Only its own: it may have called another `evaluate`, as that of a two-level search does.
    score.readings = tuple(readings[id(layer)] for layer in layers(evaluate) if id(layer) in readings)
    return score


def evaluator_name(evaluate: Evaluate) -> str:
    """The name of the function beneath a toolbox's partials and our decorators."""
    while hasattr(evaluate, "func"):
        evaluate = evaluate.func
    return getattr(evaluate, "__name__", type(evaluate).__name__)


def layers(evaluate: Any) -> Iterator[Any]:
    """An `evaluate`, and all that lies beneath its partials and decorators, from the outside in."""
    while evaluate is not None:
        yield evaluate
        evaluate = getattr(evaluate, "func", None) or getattr(evaluate, "__wrapped__", None)


def term_names(evaluate: Evaluate) -> list[str]:
    """The names of the constraints, costs and objectives on an `evaluate`, in the order in which they were put on."""
    return [name for name, _ in terms_of(evaluate)]


def terms_of(evaluate: Callable[..., object]) -> list[tuple[str, str]]:
    """The same names, each with its kind."""
    return [(layer.name, layer.kind) for layer in layers(evaluate) if isinstance(layer, _Measured)][::-1]


def described(operator: Callable[..., object]) -> str:
    """An operator's function, its plain settings and its constraints and costs, in words that any process repeats."""
    if isinstance(operator, _Measured):
        return f"{described(operator.func)} + {operator.name}"
    if isinstance(operator, partial):
        settings = [
            f"{name}={value}" for name, value in operator.keywords.items() if isinstance(value, int | float | str)
        ]
        return " ".join([described(operator.func), *sorted(settings)])
    return getattr(operator, "__name__", type(operator).__name__)


@dataclass(frozen=True, slots=True)
class _Measured:
    name: str
    measure: Measure
    func: Evaluate
    kind: ClassVar[str]
    _warned: list[bool] = field(default_factory=list, compare=False, repr=False)

    def _checked(self, amount: float) -> float:
        try:
            if not isnan(amount):
                if (readings := _readings.get()) is not None:
                    readings[id(self)] = self.name, self.kind, float(amount)
                return float(amount)
        except TypeError:
            pass
        raise ValueError(f"the function given for {self.name!r} returned {amount!r}, which is not a number")


class _Constrained(_Measured):
    __slots__ = ()
    kind = CONSTRAINT

    def __call__(self, *args: Any, **keywords: Any) -> Sequence[float]:
        values = self.func(*args, **keywords)
        excess = self.measure(args[-1])
        if type(excess) is float and excess <= TOLERANCE and _readings.get() is None:
            return values
        if isinstance(excess, bool | np.bool_) and not self._warned:
            self._warned.append(True)
            message = f"the function given for {self.name!r} returned {excess}, and True counts as BROKEN here"
            advice = "return by how much the limit is passed, such as load - limit, and 0 or less where it holds"
            warnings.warn(f"{message}; {advice}", InputWarning, stacklevel=2)
        if self._checked(excess) <= TOLERANCE:
            return values
        if not isinstance(args[-1].fitness, Fitness):
            raise TypeError(f"DEAP's own Fitness would ignore {self.name!r}; use one from deap_supply.evolution")
        score = Score.of(values, like=values)
        score.violations += ((self.name, float(excess)),)
        return score


class _Charged(_Measured):
    __slots__ = ()
    kind = COST

    def __call__(self, *args: Any, **keywords: Any) -> Sequence[float]:
        values = self.func(*args, **keywords)
        cost = self._checked(self.measure(args[-1]))
        worse = -copysign(1.0, args[-1].fitness.weights[0])
        score = Score.of((values[0] + worse * cost, *values[1:]), like=values)
        score.extra_costs += ((self.name, cost),)
        return score


class _Extended(_Measured):
    __slots__ = ()
    kind = OBJECTIVE

    def __call__(self, *args: Any, **keywords: Any) -> Sequence[float]:
        values = self.func(*args, **keywords)
        return Score.of((*values, self._checked(self.measure(args[-1]))), like=values)
