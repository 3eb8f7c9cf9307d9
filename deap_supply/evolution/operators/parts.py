"""A flat genome in named parts, each with a crossover and a mutation of its own in the toolbox."""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from deap import base

from deap_supply.evolution.operators.variation import Genes, overwrite


class Part(NamedTuple):
    """Where a part stands. Its operators see a list of its genes, each made by `kind`: `float`, or `round`."""

    segment: slice
    kind: Callable[[Any], float] = float


def by_parts(
    toolbox: base.Toolbox, verb: str, parts: Mapping[str, Part], rates: Mapping[str, float], *individuals: Genes
) -> Sequence[Genes]:
    """Apply the toolbox's `mate_NAME` or `mutate_NAME`, as `verb` says, to each part with the chance in `rates`.

    They are looked up at each call, so that registering one anew takes effect.
    """
    for name, (segment, kind) in parts.items():
        if random.random() < rates[name]:
            pieces = [list(map(kind, individual[segment])) for individual in individuals]
            # DEAP's crossovers that cut need two genes to cut between.
            changed = getattr(toolbox, f"{verb}_{name}")(*pieces) if len(pieces[0]) >= len(pieces) else pieces
            for individual, piece in zip(individuals, changed, strict=True):
                overwrite(individual, segment, piece)
    return individuals
