"""A programme as plain arrays, and the limits that its rows imply for its variables."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.tables import Floats

_ROUNDING = 1e-13  # of a sum of floats, as a share of the size of its terms


class Arrays(NamedTuple):
    """Minimise `offset + costs @ x`, with `row_low <= matrix @ x <= row_high` and `low <= x <= high`."""

    costs: Floats
    offset: float
    matrix: Any
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    whole: NDArray[np.bool_]
    unit: Floats


def extremes(factors: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The least and the most of each factor, none of them 0, times a variable within its limits."""
    return factors * np.where(factors > 0, low, high), factors * np.where(factors > 0, high, low)


def implied_limits(arrays: Arrays, passes: int = 1) -> tuple[Floats, Floats]:
    """Bound propagation: a term can take no more than its row has left when all other terms are at their least."""
    terms, low, high = arrays.matrix.tocoo(), arrays.low.copy(), arrays.high.copy()
    for _ in range(passes):
        before = low.copy(), high.copy()
        for factor, limit in ((terms.data, arrays.row_high), (-terms.data, -arrays.row_low)):
            least, _ = extremes(factor, low[terms.col], high[terms.col])
            reach = _room(terms.row, least, limit) / factor
            np.minimum.at(high, terms.col[factor > 0], reach[factor > 0])
            np.maximum.at(low, terms.col[factor < 0], reach[factor < 0])
        low, high = (
            np.where(arrays.whole, np.ceil(low - 1e-6), low),
            np.where(arrays.whole, np.floor(high + 1e-6), high),
        )
        if (low > high).any():  # there may be no solution, but that is for HiGHS to say, with its tolerances
            return before
        if np.array_equal(before, (low, high)):
            break
    return low, high


def _room(row: NDArray[np.intp], least: Floats, limit: Floats) -> Floats:
    is_endless = np.isinf(least)
    finite = np.where(is_endless, 0.0, least)
    total, size, endless = (np.bincount(row, each, len(limit))[row] for each in (finite, abs(finite), is_endless))
    return np.where(endless > is_endless, np.inf, limit[row] - (total - finite) + _ROUNDING * size)
