"""Selections for one objective that DEAP lacks."""

import random
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from math import inf
from typing import Any

from deap_supply.evolution.individuals import Individual


def roulette(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Roulette selection that works when minimising, in any units.

    An individual that lies d behind the best gets the share 1 / (1 + d/s)², where s is the median of those distances
    that are not 0. Scaling by the median keeps the pressure up when mutation throws in very bad individuals.
    """
    fitnesses = [individual.fitness.wvalues[0] for individual in individuals]
    best = max(fitnesses)
    behind = [0.0 if fitness == best else best - fitness for fitness in fitnesses]
    spread = sorted(distance for distance in behind if 0 < distance < inf) or [1.0]
    scale = spread[len(spread) // 2]
    return random.choices(individuals, [(scale / (scale + distance)) ** 2 for distance in behind], k=k)


def best_distinct(
    individuals: Sequence[Individual], k: int, by: Callable[[Individual], Hashable] | None = None, alike: int = 1
) -> list[Individual]:
    """The k best, counting equally fit individuals once, so that copies of one plan cannot crowd out the rest.

    With `by`, also at most `alike` individuals count for each value that it gives.
    """
    firsts: dict[Any, Individual] = {}
    kinds: Counter[Hashable] = Counter()
    copies = []
    # Reversed, so that a child wins a tie with its parent and the search can drift across a plateau.
    for individual in reversed(sorted(individuals, key=lambda other: other.fitness.wvalues)):  # noqa: C413
        key = (individual.fitness.wvalues, individual.fitness.values)
        kind = by(individual) if by else key
        if key in firsts or kinds[kind] >= alike:
            copies.append(individual)
        else:
            firsts[key] = individual
            kinds[kind] += 1
    return [*firsts.values(), *copies][:k]
