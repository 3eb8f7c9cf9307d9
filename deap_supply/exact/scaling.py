"""Bringing a programme's numbers near 1, since HiGHS's tolerances are absolute and users' units are not.

All scales are powers of 2, so that scaling itself rounds nothing. Where a number is too large or too small for any
scale, as when 1e12 stands for "never", the programme is relaxed and never tightened, so that its bound still holds.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact.arrays import Arrays, extremes, implied_limits
from deap_supply.tables import Floats

SMALLEST_ENTRY, _LARGEST_ENTRY = 1e-9, 1e9
_TYPICAL_COST, LARGEST_COST = 64.0, 1e8
_PROHIBITIVE = 1e4  # times the next lower cost
_OUTSIZED = 1e6
_NO_RANGE = 1e-9  # of a variable's unit


class Scaled(NamedTuple):
    """A variable is `arrays.unit` times the scaled one, and a row `row_unit` times. Costs are still in money."""

    arrays: Arrays
    row_unit: Floats


def power_of_two(sizes: Any) -> Floats:
    return np.asarray(np.exp2(np.round(np.log2(sizes))))


def scaled(arrays: Arrays, *, is_final: bool = True) -> Scaled:
    """If the limits are final, variables that they leave no room are fixed, however large their factors."""
    low, high = implied_limits(arrays) if is_final else (arrays.low, arrays.high)
    is_pinned = (high - low <= _NO_RANGE * arrays.unit) & is_final
    # A variable that its rows hold in place stays in them, since their duals depend on it, unless it would do harm.
    is_pinned &= (arrays.low == arrays.high) | _is_outsized(arrays)
    size = np.maximum(abs(low), abs(high))
    narrowed = np.where(is_final & (size > _NO_RANGE * arrays.unit), np.minimum(arrays.unit, size), arrays.unit)
    unit = power_of_two(np.where(arrays.whole | is_pinned, 1.0, narrowed))
    matrix, row_low, row_high, row_unit = scaled_rows(
        arrays.matrix, arrays.row_low, arrays.row_high, unit, (low, high), is_pinned
    )
    cheapest = np.where(is_pinned, np.where(arrays.costs < 0, high, low), 0.0)
    pinned_at = np.clip(0.0, low, high)
    low, high = (np.where(is_pinned, pinned_at, limit) / unit for limit in (arrays.low, arrays.high))
    costs, offset = np.where(is_pinned, 0.0, arrays.costs * unit), arrays.offset + float(arrays.costs @ cheapest)
    return Scaled(Arrays(costs, offset, matrix, row_low, row_high, low, high, arrays.whole, unit), row_unit)


def _is_outsized(arrays: Arrays) -> NDArray[np.bool_]:
    """Whether a variable's cost, or one of its factors, is far above the least of its kind."""
    terms, costs = arrays.matrix.tocoo(), abs(arrays.costs) * arrays.unit
    entries, least = abs(terms.data) * arrays.unit[terms.col], np.full(terms.shape[0], np.inf)
    np.minimum.at(least, terms.row, entries)
    is_outsized: NDArray[np.bool_] = costs > _OUTSIZED * costs.min(where=costs > 0, initial=np.inf)
    is_outsized[terms.col[entries > _OUTSIZED * least[terms.row]]] = True
    return is_outsized


def scaled_rows(
    matrix: Any, row_low: Floats, row_high: Floats, unit: Floats, limits: tuple[Floats, Floats], is_pinned: Any
) -> tuple[Any, Floats, Floats, Floats]:
    """The matrix, the rows' limits, and their units. A term that is left out widens its row by all that it could be."""
    from scipy.sparse import csr_array

    terms, height = matrix.tocoo(), len(row_low)
    row, column, entries = terms.row, terms.col, terms.data * unit[terms.col]
    counts = ~is_pinned[column]
    logs = np.bincount(row[counts], np.log2(abs(entries[counts])), height)
    row_unit = np.exp2(logs / np.bincount(row[counts], minlength=height).clip(1))
    np.maximum.at(row_unit, row[counts], abs(entries[counts]) / _LARGEST_ENTRY)
    row_unit = power_of_two(row_unit)
    entries /= row_unit[row]
    kept = counts & (abs(entries) > SMALLEST_ENTRY)
    least, most = extremes(terms.data[~kept], *(limit[column[~kept]] for limit in limits))
    row_low, row_high = (
        row_low - np.bincount(row[~kept], most, height),
        row_high - np.bincount(row[~kept], least, height),
    )
    matrix = csr_array((entries[kept], (row[kept], column[kept])), matrix.shape)
    return matrix, row_low / row_unit, row_high / row_unit, row_unit


def cost_unit(costs: Floats, can_be_capped: Any = False) -> float:
    """The money that HiGHS takes as 1. It suits the ordinary costs, even where most are prohibitive."""
    sizes = np.sort(abs(costs[costs != 0]))
    if not len(sizes):
        return 1.0
    ordinary = sizes[: 1 + np.append(sizes[1:] > _PROHIBITIVE * sizes[:-1], True).argmax()]
    return max(float(power_of_two(np.median(ordinary) / _TYPICAL_COST)), unit_for(np.where(can_be_capped, 0.0, costs)))


def unit_for(costs: Floats) -> float:
    """The least unit of money in which none of these costs is too large."""
    return float(power_of_two(2 * abs(costs).max() / LARGEST_COST)) if costs.any() else 0.0
