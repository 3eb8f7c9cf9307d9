"""The standard MILP forms of conditions, maxima, rounding and products, over a table's rows or a rule's groups.

Every value is 0 in a row that the plan does not use, so a constant there is that constant times the row's binary (the
perspective form, which has the tightest LP).

`push` says how the rule wants a value. If SMALL, the MILP gains nothing by overstating it, so it need only be held from
below; if LARGE, only from above. This spares most binaries.

A MILP has no "less than". Its rows say "at most", which keeps the bound sound, and `margins` gathers the stricter rows
that a plan needs if it would otherwise sit exactly on such an edge.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from deap_supply.exact import Linear, Programme, Rows
from deap_supply.rules.linear.candidates import Candidates
from deap_supply.rules.linear.refusals import ObstacleError
from deap_supply.rules.linear.values import Value, common_step, is_whole, span_of_product
from deap_supply.rules.tree import COMPARING_SLACK, ROUNDING_SLACK
from deap_supply.tables import Floats

SMALL, EXACT, LARGE = 1, 0, -1
_MARGIN = 1e-5  # of a value's range: ten times what the solver's tolerance on a binary can let through


@dataclass
class Frame:
    programme: Programme
    name: str
    margins: list[Rows]
    candidates: Candidates

    @property
    def size(self) -> int:
        return self.candidates.rows.size

    @cached_property
    def one(self) -> Linear:
        """1 in the rows that the plan uses."""
        if self.candidates.used is None:
            return Linear.of(np.ones(self.size))
        used = self.candidates.used()
        if amount := self.candidates.amount:
            self.margins.append(amount.terms >= _MARGIN * amount.typical * used)
        return used

    def whole_of(self, value: Value) -> Linear:
        """The value with its constant."""
        return value.terms + value.constant * self.one if value.constant.any() else value.terms

    def require(self, rows: Rows) -> None:
        self.programme.require(self.name, rows)

    def new(self, low: Floats, high: Floats, step: Floats | float = 0.0) -> Value:
        """A variable for each row."""
        shape = Value.of(Linear.of(np.zeros(self.size)), low, high, step)
        limits = (low, high) if self.candidates.used is None else (low.clip(max=0), high.clip(min=0))
        # Only binaries are declared whole, so that products can be taken with them: the others are whole anyway.
        is_binary = (shape.step == 1) & (low >= 0) & (high <= 1)
        terms = self.programme.variables(self.name, self.size, *limits, whole=is_binary, unit=shape.typical)
        return replace(shape, terms=terms)

    def binaries(self) -> Value:
        chosen = self.new(np.zeros(self.size), np.ones(self.size), 1.0)
        self.require(chosen.terms <= self.one)
        return chosen

    def is_positive(self, value: Value, push: int) -> Value:
        """1 if the value is above 0."""
        low, high = limited(value)
        has_steps = np.isfinite(value.step) & (value.step > 0)
        step = np.where(has_steps, value.step, 1.0)
        # The most at which it is not positive, and the least at which it is.
        down = np.where(has_steps, value.constant + step * np.floor((COMPARING_SLACK - value.constant) / step), 0.0)
        up = down + step * has_steps
        always, never = low > COMPARING_SLACK, high <= COMPARING_SLACK
        truth, whole = self.binaries(), self.whole_of(value)
        yes, no = truth.terms, self.one - truth.terms
        self.require((always * no + never * yes)[always | never] <= 0)
        is_open = ~(always | never)
        if push != LARGE:
            self.require((whole - high * yes - down * no)[is_open] <= 0)
        if push != SMALL:
            self.require((whole - low * no - up * yes)[is_open] >= 0)
            margin = np.minimum(_MARGIN * (high - low), high)
            self.margins.append((whole - low * no - margin * yes)[is_open & ~has_steps] >= 0)
        return truth

    def larger(self, one: Value, other: Value, push: int) -> Value:
        low, high = np.maximum(one.low, other.low), np.maximum(one.high, other.high)
        most = self.new(low, high, common_step(one.grain, other.grain))
        first, second = self.whole_of(one), self.whole_of(other)
        if push != LARGE:
            self.require(most.terms >= first)
            self.require(most.terms >= second)
        if push != SMALL:
            (least, largest), is_second = limited(other - one), self.binaries().terms
            self.require(most.terms <= first + largest.clip(0) * is_second)
            self.require(most.terms <= second + (-least).clip(0) * (self.one - is_second))
        return most

    def ceiling(self, value: Value, push: int) -> Value:
        low, high = (np.ceil(limit - ROUNDING_SLACK) for limit in (value.low, value.high))
        limits = (low, high) if self.candidates.used is None else (low.clip(max=0), high.clip(min=0))
        count, whole = self.programme.variables(self.name, self.size, *limits, whole=True), self.whole_of(value)
        if push != LARGE:
            self.require(count >= whole)
        if push != SMALL:
            step = common_step(value.grain, np.ones(self.size))
            self.require(count <= whole + (1 - np.where(step > ROUNDING_SLACK, step, 0.0)) * self.one)
            self.margins.append((count - whole - (1 - _MARGIN) * self.one)[step <= ROUNDING_SLACK] <= 0)
        return Value.of(count, low, high, 1.0)

    def product(self, one: Value, other: Value) -> Value:
        """One of the two must be made of conditions. Each of those times the other is a variable (McCormick)."""
        if not self.programme.are_binary(one.terms.column):
            one, other = other, one
        if not self.programme.are_binary(one.terms.column):
            raise ObstacleError("it multiplies two quantities of the plan, and neither is a condition")
        row, switch, whole = one.terms.entry, Linear.variables(one.terms.column), self.whole_of(other)
        low, high = (limit[row] for limit in limited(other))
        low, high = low.clip(max=0), high.clip(min=0)
        is_binary = (is_whole(other.grain) & (other.grain > 0))[row] & (low == 0) & (high <= 1)
        part = self.programme.variables(self.name, len(row), low, high, whole=is_binary, unit=other.typical[row])
        for share, amount in ((switch, part), (1 - switch, whole[row] - part)):
            self.require(amount >= low * share)
            self.require(amount <= high * share)
        terms = (one.terms.factor * part).sum_by(row, self.size) + (one.constant + one.terms.constant) * whole
        grains = one.grain, other.grain
        step = np.multiply(*grains, out=np.full(self.size, np.inf), where=np.isfinite(grains).all(axis=0))
        return Value.of(terms, *span_of_product((one.low, one.high), (other.low, other.high)), step)


def limited(value: Value) -> tuple[Floats, Floats]:
    if not (np.isfinite(value.low).all() and np.isfinite(value.high).all()):
        raise ObstacleError("it has a condition on a quantity, and the data set no limit to that quantity")
    return value.low, value.high
