"""Decorators for `mate` and `mutate` that mend the children."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.evolution.individuals import Individual, genes_of

Operator: TypeAlias = Callable[..., Sequence[Any]]


def repair(mend: Callable[[Any], object]) -> Callable[[Operator], Operator]:
    """A decorator that calls `mend(child)` on each child. `mend` changes the child in place."""
    return partial(_Repaired, mend)


def bounds(low: ArrayLike, high: ArrayLike) -> Callable[[Operator], Operator]:
    """A decorator that clips each child's genes. Each limit is one number, or one for each gene."""
    return repair(partial(_clip, np.asarray(low), np.asarray(high)))


@dataclass(frozen=True, slots=True)
class _Repaired:
    mend: Callable[[Any], object]
    operator: Operator

    def __call__(self, *args: Any, **keywords: Any) -> Sequence[Any]:
        children = self.operator(*args, **keywords)
        for child in children:
            self.mend(child)
        return children


def _clip(low: ArrayLike, high: ArrayLike, child: Individual) -> None:
    genes = genes_of(child)
    genes[:] = np.minimum(np.maximum(genes, low), high)
