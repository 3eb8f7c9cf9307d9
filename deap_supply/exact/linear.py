"""Vectors of linear expressions, which are added, scaled, indexed and compared like NumPy arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deap_supply.tables import Floats

Indices: TypeAlias = NDArray[np.intp]


class Rows(NamedTuple):
    """The constraints `low <= expression <= high`."""

    expression: Linear
    low: ArrayLike = -np.inf
    high: ArrayLike = np.inf


@dataclass(frozen=True, eq=False)
class Linear:
    """Expression number `entry[k]` has the term `factor[k]` times variable `column[k]`, and each has a `constant`."""

    entry: Indices
    column: Indices
    factor: Floats
    constant: Floats

    __array_ufunc__ = None  # so that NumPy leaves `array * linear` to this class

    @classmethod
    def of(cls, value: Linear | ArrayLike) -> Linear:
        """Numbers as expressions without variables."""
        if isinstance(value, Linear):
            return value
        return cls(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.atleast_1d(np.asarray(value, float)))

    @classmethod
    def variables(cls, columns: Indices) -> Linear:
        """The variables with these numbers."""
        return cls(np.arange(len(columns)), columns, np.ones(len(columns)), np.zeros(len(columns)))

    @property
    def size(self) -> int:
        return len(self.constant)

    def at(self, values: Floats) -> Floats:
        """The expressions' values, given those of all variables."""
        return self.constant + np.bincount(self.entry, self.factor * values[self.column], self.size)

    def matrix(self, width: int | None = None) -> Any:
        """The factors as a sparse matrix, with a column for each variable."""
        from scipy.sparse import csr_array

        width = int(self.column.max(initial=0)) + 1 if width is None else width
        matrix = csr_array((self.factor, (self.entry, self.column)), (self.size, width))
        matrix.eliminate_zeros()
        return matrix

    def sum_by(self, groups: NDArray[np.integer], count: int) -> Linear:
        """For each of `count` groups, the sum of its expressions. One whose group is negative belongs to none."""
        group = groups[self.entry].astype(np.intp)
        constant = np.bincount(groups[groups >= 0], self.constant[groups >= 0], count).astype(float)
        return Linear(group[group >= 0], self.column[group >= 0], self.factor[group >= 0], constant)

    def kept_at_nodes(self, tail: NDArray[np.integer], head: NDArray[np.integer], nodes: int) -> Linear:
        """For the flows on a network's arcs: what enters each node less what leaves it, without the source, node 0."""
        return self.sum_by(head - 1, nodes - 1) - self.sum_by(tail - 1, nodes - 1)

    def sum(self) -> Linear:
        return self.sum_by(np.zeros(self.size, np.intp), 1)

    def spread(self, size: int) -> Linear:
        """A single expression repeated, as NumPy would broadcast it."""
        if self.size not in (1, size):
            raise ValueError(f"{self.size} expressions do not go with {size}")
        return self if self.size == size else self[np.zeros(size, np.intp)]

    def __getitem__(self, index: Any) -> Linear:
        chosen = np.atleast_1d(np.arange(self.size)[index])
        return _from_matrix(self.matrix()[chosen], self.constant[chosen])

    def __add__(self, other: Linear | ArrayLike) -> Linear:
        other = Linear.of(other)
        size = other.size if self.size == 1 else self.size
        one, two = self.spread(size), other.spread(size)
        entry, column = np.append(one.entry, two.entry), np.append(one.column, two.column)
        return Linear(entry, column, np.append(one.factor, two.factor), one.constant + two.constant)

    def __mul__(self, numbers: ArrayLike) -> Linear:
        numbers = np.asarray(numbers, float)
        one = self.spread(numbers.size) if numbers.size != 1 else self
        numbers = np.broadcast_to(numbers, one.size)
        return Linear(one.entry, one.column, one.factor * numbers[one.entry], one.constant * numbers)

    __radd__, __rmul__ = __add__, __mul__

    def __rmatmul__(self, matrix: Any) -> Linear:
        from scipy.sparse import csr_array

        if matrix.ndim == 1:
            return (self * np.asarray(matrix)).sum()
        return _from_matrix(csr_array(matrix).astype(float) @ self.matrix(), matrix @ self.constant)

    def __neg__(self) -> Linear:
        return self * -1.0

    def __sub__(self, other: Linear | ArrayLike) -> Linear:
        return self + -Linear.of(other)

    def __rsub__(self, other: ArrayLike) -> Linear:
        return -self + other

    def __truediv__(self, numbers: ArrayLike) -> Linear:
        return self * np.asarray(1 / np.asarray(numbers, float))

    def __le__(self, other: Linear | ArrayLike) -> Rows:
        return Rows(self - other, high=0.0) if isinstance(other, Linear) else Rows(self, high=other)

    def __ge__(self, other: Linear | ArrayLike) -> Rows:
        return Rows(self - other, low=0.0) if isinstance(other, Linear) else Rows(self, low=other)

    def __eq__(self, other: Linear | ArrayLike) -> Rows:  # type: ignore[override]
        return Rows(self - other, 0.0, 0.0) if isinstance(other, Linear) else Rows(self, other, other)

    __hash__ = None  # type: ignore[assignment]


def stacked(parts: Iterable[Linear | ArrayLike]) -> Linear:
    """The expressions of all parts, end to end."""
    each = [Linear.of(np.zeros(0)), *map(Linear.of, parts)]
    firsts = np.cumsum([0] + [part.size for part in each])
    entry = np.concatenate([first + part.entry for first, part in zip(firsts, each, strict=False)])
    others = (np.concatenate([getattr(part, name) for part in each]) for name in ("column", "factor", "constant"))
    return Linear(entry, *others)


def _from_matrix(matrix: Any, constant: Floats) -> Linear:
    terms = matrix.tocoo()
    return Linear(terms.row.astype(np.intp), terms.col.astype(np.intp), terms.data, np.asarray(constant, float))
