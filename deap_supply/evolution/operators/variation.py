"""Thin wrappers that let DEAP's stock crossovers and mutations work on parts of a flat genome.

Each takes and returns individuals as the operator inside does: two for a crossover, one for a mutation.
"""

from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from deap import tools
from numpy.typing import NDArray

from deap_supply.evolution.individuals import Individual, genes_of
from deap_supply.evolution.operators.repairs import Operator

Genes: TypeAlias = MutableSequence[Any]


def on_segment(segment: slice, operator: Operator, **settings: Any) -> Operator:
    """Apply `operator` to one stretch of the genes, as in `on_segment(SHARES, tools.cxUniform, indpb=0.5)`."""
    return partial(_on_segment, segment, partial(operator, **settings))


def on_linked(segments: Sequence[slice], operator: Operator, **settings: Any) -> Operator:
    """Apply `operator` to equally long segments as one, so that genes at the same place in each move together.

    The operator sees each place as a tuple of its genes.
    """
    return partial(_on_linked, segments, partial(operator, **settings))


def in_turn(*operators: Operator) -> Operator:
    """Apply several operators one after another, say one for each segment."""
    return partial(_in_turn, operators)


def as_permutation(operator: Operator, **settings: Any) -> Operator:
    """Let a permutation operator work on any distinct genes; DEAP's need the whole numbers 0 to n − 1."""
    return partial(_as_permutation, partial(operator, **settings))


def cross_groups(one: Individual, other: Individual, groups: NDArray[np.int64]) -> tuple[Individual, Individual]:
    """Uniform crossover of whole groups of genes, which need not be adjacent. `groups` numbers each gene's from 0."""
    size = int(groups.max()) + 1
    mask = np.array(tools.cxUniform([False] * size, [True] * size, indpb=0.5)[0])[groups]
    first, second = genes_of(one), genes_of(other)
    first[mask], second[mask] = second[mask], first[mask]
    return one, other


def mutate_polynomial(
    individual: Genes, eta: float, low: float | Sequence[float], up: float | Sequence[float], indpb: float
) -> tuple[Genes]:
    """`mutPolynomialBounded` that leaves alone a gene whose limits meet, on which DEAP's divides by zero."""
    lowest, highest = np.broadcast_to(low, len(individual)), np.broadcast_to(up, len(individual))
    free = np.flatnonzero(lowest < highest)
    genes = np.clip(np.asarray(individual), lowest, highest)[free].tolist()
    tools.mutPolynomialBounded(genes, eta, lowest[free].tolist(), highest[free].tolist(), indpb)
    _write(individual, free, genes)
    return (individual,)


def overwrite(individual: Genes, segment: slice, genes: Iterable[Any]) -> None:
    """`individual[segment] = genes`, which by itself an `array` allows only for another `array`."""
    individual[segment] = array(individual.typecode, genes) if isinstance(individual, array) else list(genes)


def _on_segment(segment: slice, operator: Operator, *individuals: Genes) -> Sequence[Genes]:
    parts = [list(individual[segment]) for individual in individuals]
    if len(parts[0]) >= len(parts):  # a crossover needs two genes to cut between, a mutation one
        for individual, part in zip(individuals, operator(*parts), strict=True):
            overwrite(individual, segment, part)
    return individuals


def _on_linked(segments: Sequence[slice], operator: Operator, *individuals: Genes) -> Sequence[Genes]:
    parts = [list(zip(*(individual[segment] for segment in segments), strict=True)) for individual in individuals]
    if len(parts[0]) >= len(parts):
        for individual, part in zip(individuals, operator(*parts), strict=True):
            for segment, genes in zip(segments, zip(*part, strict=True), strict=True):
                overwrite(individual, segment, genes)
    return individuals


def _in_turn(operators: Sequence[Operator], *individuals: Genes) -> Sequence[Genes]:
    children: Sequence[Genes] = individuals
    for operator in operators:
        children = operator(*children)
    return children


def _as_permutation(operator: Operator, *individuals: Genes) -> Sequence[Genes]:
    labels = sorted(individuals[0])
    if len(labels) > 1:
        rank = {label: index for index, label in enumerate(labels)}
        orders = operator(*([rank[gene] for gene in individual] for individual in individuals))
        for individual, order in zip(individuals, orders, strict=True):
            _write(individual, range(len(labels)), [labels[index] for index in order])
    return individuals


def _write(individual: Genes, positions: Iterable[Any], genes: Iterable[Any]) -> None:
    for position, gene in zip(positions, genes, strict=True):
        individual[position] = gene
