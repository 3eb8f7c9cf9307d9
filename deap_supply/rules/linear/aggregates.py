"""The MILP forms of sum, count, any, max and min over a group's rows."""

import numpy as np

from deap_supply.rules.linear.frames import EXACT, LARGE, SMALL, Frame, limited
from deap_supply.rules.linear.values import Value, shared_step, summed
from deap_supply.rules.scope import Numbers


def aggregated(kind: str, term: Value, rows: Frame, groups: Frame, group: Numbers, push: int) -> Value:
    """`group` has the number of each row's group."""
    if kind == "min":
        return -_largest(-term, rows, groups, group, -push)
    if kind == "max":
        return _largest(term, rows, groups, group, push)
    if kind == "any":
        return _any(term, rows, groups, group, push)
    return summed(term, rows.whole_of(term), group, groups.size, is_always_used=rows.candidates.used is None)


def _any(condition: Value, rows: Frame, groups: Frame, group: Numbers, push: int) -> Value:
    holds, found = rows.whole_of(condition), groups.binaries()
    if push != LARGE:
        rows.require(found.terms[group] >= holds)
    if push != SMALL:
        groups.require(found.terms <= holds.sum_by(group, groups.size))
    return found


def _largest(term: Value, rows: Frame, groups: Frame, group: Numbers, push: int) -> Value:
    """It is 0 in a group without rows."""
    low, high = np.zeros((2, groups.size))
    np.minimum.at(low, group, term.low)
    np.maximum.at(high, group, term.high)
    most, each = groups.new(low, high, shared_step(term.grain)), rows.whole_of(term)
    if push == SMALL and not low.any():  # a row that is not used has 0, which does no harm
        rows.require(most.terms[group] >= each)
        return most
    limited(most)
    has_rows = _any(Value.fixed(np.ones(rows.size)), rows, groups, group, EXACT).terms
    if push != LARGE:
        rows.require(most.terms[group] >= each + low[group] * (1 - rows.one))
        groups.require(most.terms >= low * has_rows)
    if push != SMALL:
        is_largest = rows.binaries().terms
        groups.require(is_largest.sum_by(group, groups.size) == has_rows)
        rows.require(most.terms[group] <= each + (high[group] - term.low.clip(max=0)) * (1 - is_largest))
        groups.require(most.terms <= high * has_rows)
    return most
