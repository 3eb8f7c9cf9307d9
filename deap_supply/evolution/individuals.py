"""Individuals that stock operators cannot corrupt, and that any process can import."""

from __future__ import annotations

import pickle
from array import array
from collections.abc import Hashable, Iterable, Sequence
from copy import deepcopy
from typing import Any, ClassVar, Self, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.fitness import Fitness, FitnessMin

AnyIndividual = TypeVar("AnyIndividual")


class Individual(array):  # type: ignore[type-arg]  # array takes no subscript at run time before Python 3.12
    """A flat genome of real numbers whose cost is minimised.

    A subclass changes `fitness_type`, or sets `gene_type` to "q" for whole numbers. Slices of an `array` are copies,
    as DEAP's crossovers assume; those of a NumPy array are views.
    """

    gene_type: ClassVar[str] = "d"
    fitness_type: ClassVar[type[Fitness]] = FitnessMin
    fitness: Fitness

    def __new__(cls, genes: Iterable[float] = ()) -> Self:
        content = genes.astype(cls.gene_type).tobytes() if isinstance(genes, np.ndarray) else genes
        individual = array.__new__(cls, cls.gene_type, content)
        individual.fitness = cls.fitness_type()
        return individual

    def __deepcopy__(self, memo: dict[int, Any] | None) -> Self:
        twin = array.__new__(type(self), self.gene_type, self)
        if len(self.__dict__) > 1:  # attributes that the user's operators added
            twin.__dict__ = deepcopy(self.__dict__, memo)
        else:
            twin.__dict__ = {"fitness": self.fitness.__deepcopy__(memo)}
        return twin

    def __copy__(self) -> Self:
        return self.__deepcopy__(None)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return type(self), (self[:],), self.__dict__

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.tolist()})"


def clone(individual: AnyIndividual) -> AnyIndividual:
    """`copy.deepcopy`, without its overhead where the individual is ours."""
    return individual.__deepcopy__(None) if isinstance(individual, Individual) else deepcopy(individual)


def content_of(individual: Any, with_genes: bool = True) -> Hashable:
    """Equal for individuals with the same genes and the same attributes of the user's."""
    own = {name: value for name, value in vars(individual).items() if name != "fitness"}
    try:
        genes = individual.tobytes() if isinstance(individual, Individual) else pickle.dumps(list(individual))
        return genes * with_genes + (pickle.dumps(own) if own else b"")
    except (pickle.PicklingError, AttributeError, TypeError):
        return object()


def refuse_nan(individuals: Sequence[Any], operators: str) -> None:
    """A kernel would read NaN as some number, and the search would go on with a plan that nobody meant."""
    real = [each for each in individuals if isinstance(each, Individual) and each.typecode == "d"]
    if np.isnan(np.frombuffer(b"".join(real))).any():
        gene = next(at for each in real for at, gene in enumerate(each) if gene != gene)
        raise ValueError(f"gene {gene} of an individual is NaN after {operators}")


def genes_of(individual: Individual) -> NDArray[Any]:
    """The genes as a NumPy view: writing to it changes the individual."""
    try:
        return np.frombuffer(individual, individual.typecode)
    except AttributeError:
        raise TypeError(f"expected an Individual, not a {type(individual).__name__}; wrap the genes in one") from None
