"""A DEAP fitness that ranks feasible individuals first, and the rest by how much they violate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isnan
from operator import mul
from typing import Self

from deap import base

# An infeasible fitness has wvalues of -_INFEASIBLE * (1 + violation): below any real objective, and with the
# violation capped, still small enough for selNSGA3 to square.
_INFEASIBLE = 1e100
_WORST_VIOLATION = 1e50


class Score(tuple[float, ...]):
    """The objective values that `evaluate` returns, with the constraints broken and the extra costs included.

    `tolerated` is a violation that a published method ranks in its own way, or not at all. It is only logged.
    `readings` has what each of the user's functions returned, and `draws` the scores whose mean this is.
    """

    violations: tuple[tuple[str, float], ...] = ()
    extra_costs: tuple[tuple[str, float], ...] = ()
    tolerated = 0.0
    readings: tuple[tuple[str, str, float], ...] = ()
    draws: tuple[Score, ...] = ()

    @classmethod
    def of(cls, values: Iterable[float], like: Sequence[float]) -> Score:
        """New values that keep what `like` carries."""
        score = cls(values)
        if isinstance(like, Score):
            score.violations, score.extra_costs, score.tolerated = like.violations, like.extra_costs, like.tolerated
        return score

    @property
    def violation(self) -> float:
        return sum(amount for _, amount in self.violations)


class Fitness(base.Fitness):
    """Feasible first. A subclass sets `weights`, as in DEAP.

    `values` are always the true objectives. The violation is folded into `wvalues`, because that is all that some of
    DEAP's selections read.
    """

    weights: tuple[float, ...]
    wvalues: tuple[float, ...] = ()
    violation = 0.0
    _values: tuple[float, ...] = ()

    @property
    def values(self) -> tuple[float, ...]:
        return self._values

    @values.setter
    def values(self, values: Sequence[float]) -> None:
        if type(values) is tuple and len(values) == 1 == len(self.weights) and not isnan(values[0]):
            # The usual case, at a third of the cost: this is in the innermost loop.
            self._values, self.wvalues, self.violation = values, (values[0] * self.weights[0],), 0.0
            return
        if not hasattr(values, "__len__") or len(values) != len(self.weights):
            raise ValueError(f"evaluate must return a tuple of {len(self.weights)}, such as (cost,), not {values!r}")
        if any(map(isnan, values)):
            raise ValueError(f"evaluate returned {tuple(values)}, and NaN cannot be ranked")
        # A Score is kept whole, so that a result can name the constraints and the costs in it.
        self._values = values if isinstance(values, tuple) else tuple(values)
        self.violation = violation = values.violation if isinstance(values, Score) else 0.0
        if violation:
            self.wvalues = (-_INFEASIBLE * (1.0 + min(violation, _WORST_VIOLATION)),) * len(values)
        else:
            self.wvalues = tuple(map(mul, values, self.weights))

    @values.deleter
    def values(self) -> None:
        self._values = self.wvalues = ()
        self.violation = 0.0

    def getValues(self) -> tuple[float, ...]:
        return self.values

    def setValues(self, values: Sequence[float]) -> None:
        self.values = values

    def delValues(self) -> None:
        del self.values

    @property
    def feasible(self) -> bool:
        return bool(self.wvalues) and not self.violation

    def __gt__(self, other: Fitness) -> bool:
        return self.wvalues > other.wvalues

    def __deepcopy__(self, memo: object) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__.copy()
        return twin


class FitnessMin(Fitness):
    weights = (-1.0,)


class FitnessMax(Fitness):
    weights = (1.0,)
