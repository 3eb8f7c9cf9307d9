"""The value of a part of a formula, in each row or group, as a linear expression with what is known of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.exact import Linear
from deap_supply.rules.scope import Numbers
from deap_supply.tables import Floats


@dataclass(frozen=True, eq=False)
class Value:
    """`terms + constant`, from `low` to `high`, in a row that the plan uses. In any other, `terms` is 0.

    step: the terms are a whole multiple of it, which makes "more than" exact. It is 0 if they can be anything, and
        infinite if there are none.
    """

    terms: Linear
    constant: Floats
    low: Floats
    high: Floats
    step: Floats

    @classmethod
    def fixed(cls, numbers: Floats) -> Value:
        return cls(Linear.of(np.zeros(len(numbers))), numbers, numbers, numbers, np.full(len(numbers), np.inf))

    @classmethod
    def of(cls, terms: Linear, low: ArrayLike, high: ArrayLike, step: ArrayLike = 0.0) -> Value:
        return cls(terms, *(np.broadcast_to(np.asarray(each, float), terms.size) for each in (0.0, low, high, step)))

    @property
    def grain(self) -> Floats:
        """The step of the whole value, its constant included."""
        return common_step(self.step, np.where(self.constant == 0, np.inf, abs(self.constant)))

    @property
    def typical(self) -> Floats:
        """A size by which to scale a variable that stands for this value."""
        size = np.maximum(abs(self.low), abs(self.high))
        return np.where(np.isfinite(size) & (size > 0), size, 1.0)

    def __add__(self, other: Value) -> Value:
        limits = self.low + other.low, self.high + other.high
        step = common_step(self.step, other.step)
        return Value(self.terms + other.terms, self.constant + other.constant, *limits, step)

    def __neg__(self) -> Value:
        return Value(-self.terms, -self.constant, -self.high, -self.low, self.step)

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def times(self, factors: Floats) -> Value:
        low, high = span_of_product((self.low, self.high), (factors, factors))
        step = np.multiply(self.step, abs(factors), out=np.full(len(factors), np.inf), where=factors != 0)
        return Value(self.terms * factors, self.constant * factors, low, high, step)


def summed(value: Value, expression: Linear, group: Numbers, count: int, *, is_always_used: bool) -> Value:
    """The sum in each group of `expression`, which is `value` in the rows that are used and 0 in the others."""
    limits = (value.low, value.high) if is_always_used else (value.low.clip(max=0), value.high.clip(min=0))
    low, high = (np.bincount(group, limit, count) for limit in limits)
    return Value.of(expression.sum_by(group, count), low, high, shared_step(value.grain))


def span_of_product(one: tuple[Floats, Floats], other: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    with np.errstate(invalid="ignore"):
        corners = np.array([np.where((a == 0) | (b == 0), 0.0, a * b) for a in one for b in other])
    return corners.min(axis=0), corners.max(axis=0)


def shared_step(steps: Floats) -> Floats:
    distinct = np.unique(steps)
    if len(distinct) > 100:
        return np.asarray(float(is_whole(distinct[np.isfinite(distinct)]).all() and distinct[0] > 0))
    return reduce(common_step, distinct, np.asarray(np.inf))


def common_step(one: Floats, other: Floats) -> Floats:
    """A number of which both are whole multiples, or 0 if none is plain."""
    small, large = np.minimum(one, other), np.maximum(one, other)
    with np.errstate(invalid="ignore", divide="ignore"):
        divides = np.isinf(large) | is_whole(large / small)
    return np.where(divides | (small == 0), small, 1.0 * (is_whole(small) & is_whole(large) & (small > 0.5)))


def is_whole(numbers: Floats) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.asarray((abs(numbers - np.round(numbers)) <= 1e-12 * abs(numbers)) & (abs(numbers) < 1e9))
