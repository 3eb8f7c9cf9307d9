"""A noisy `evaluate`: means of several draws, and a final estimate from draws that played no part in any choice."""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from math import ceil, isclose, log2
from operator import attrgetter
from typing import Any

import numpy as np
from deap import base

from deap_supply.evolution.fitness import Score
from deap_supply.evolution.individuals import Individual, content_of
from deap_supply.evolution.operators.fronts import updated_front
from deap_supply.evolution.scoring import CONSTRAINT, TOLERANCE, Evaluate, recorded
from deap_supply.evolution.seeding import seeded

SHARE_FOR_SEARCH = 0.8  # of a limit; the rest is for the final estimate
_MOST_DRAWS = 200


def new_seeds(count: int) -> list[int]:
    return [random.getrandbits(48) for _ in range(count)]


def differ(one: Sequence[float], other: Sequence[float]) -> bool:
    """Whether two answers about one plan differ by more than rounding, in a value or in the slack of a constraint."""
    one, other = (each if isinstance(each, Score) else Score(each) for each in (one, other))
    pairs = [*zip(one, other, strict=False), (one.violation, other.violation)]
    pairs += [(first[2], second[2]) for first, second in zip(one.readings, other.readings, strict=False)]
    return not all(isclose(*pair, rel_tol=1e-9, abs_tol=1e-9) for pair in pairs)


def averaged(evaluate: Evaluate, seeds: Iterable[int], individual: Any) -> Score:
    """The mean of a draw for each seed. A constraint holds if its mean excess is at most the tolerance."""
    draws = []
    for seed in seeds:
        with seeded(seed):
            draw = recorded(evaluate, individual)
        draws.append(draw if isinstance(draw, Score) else Score(draw))
    mean = Score(np.mean(draws, axis=0).tolist())
    excesses = _means(
        draws, ((name, value) for each in draws for name, kind, value in each.readings if kind == CONSTRAINT)
    )
    broken = _means(draws, (pair for each in draws for pair in each.violations))
    mean.violations = tuple((name, amount) for name in broken if (amount := (broken | excesses)[name]) > TOLERANCE)
    mean.extra_costs = tuple(_means(draws, (pair for each in draws for pair in each.extra_costs)).items())
    readings = _means(draws, (((name, kind), value) for each in draws for name, kind, value in each.readings))
    mean.readings = tuple((name, kind, value) for (name, kind), value in readings.items())
    mean.tolerated, mean.draws = draws[0].tolerated, tuple(draws)
    return mean


def estimated(
    toolbox: base.Toolbox, hall: Sequence[Individual], population: Sequence[Individual], calls: int
) -> tuple[Sequence[Individual], int]:
    """The best individual or the front, with means of fresh draws; and the calls that it took, about `calls`.

    A single best is first chosen by successive halving, since a generation's few draws favour the lucky.
    """
    is_front, used = len(hall[0].fitness.weights) > 1, 0
    alive = list(hall) if is_front else list({content_of(each): each for each in (*hall, *population)}.values())
    if not is_front:
        alive = sorted(alive, key=attrgetter("fitness.wvalues"), reverse=True)[: max(1, calls // 12)]
        share = calls // 2 // max(1, ceil(log2(len(alive))))
        while len(alive) > 1:
            draws = min(max(1, share // len(alive)), _MOST_DRAWS // 8)
            used += draws * len(alive)
            alive = sorted(with_means(toolbox, alive, draws), key=attrgetter("fitness.wvalues"), reverse=True)
            alive = alive[: (len(alive) + 1) // 2]
    draws = min(max(2, (calls - used) // len(alive)), _MOST_DRAWS)
    final = with_means(toolbox, alive, draws)
    return updated_front((), final, len(final)) if is_front else final, used + draws * len(alive)


def with_means(toolbox: base.Toolbox, individuals: Sequence[Individual], draws: int) -> list[Individual]:
    """Copies of the individuals, each with the mean of the same new draws."""
    copies = list(map(toolbox.clone, individuals))
    means = toolbox.map(partial(averaged, toolbox.evaluate, new_seeds(draws)), copies)
    for individual, mean in zip(copies, means, strict=True):
        individual.fitness.values = mean
    return copies


def _means(draws: Sequence[Score], amounts: Iterable[tuple[Any, float]]) -> dict[Any, float]:
    totals: dict[Any, float] = defaultdict(float)
    for name, amount in amounts:
        totals[name] += amount
    return {name: total / len(draws) for name, total in totals.items()}
