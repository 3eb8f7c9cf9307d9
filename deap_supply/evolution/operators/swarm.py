"""A particle swarm, to make a first population that is already good by some measure."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.individuals import Individual, genes_of
from deap_supply.evolution.seeding import kernel_seed

# Clerc and Kennedy's constriction, under which a swarm converges without a limit on its speed.
_INERTIA, _ATTRACTION = 0.7298, 1.4962


AnyIndividual = TypeVar("AnyIndividual", bound=Individual)


def particle_swarm(
    individuals: Sequence[AnyIndividual],
    measure: Callable[[AnyIndividual], float],
    low: ArrayLike,
    high: ArrayLike,
    steps: int = 100,
) -> list[AnyIndividual]:
    """Fly the individuals within `low` and `high` to minimise `measure`. Each ends at the best place that it saw."""
    if not individuals:
        return []
    rng, kind = np.random.default_rng(kernel_seed()), type(individuals[0])
    places = np.array([genes_of(individual) for individual in individuals], dtype=float)
    bests, least = places.copy(), np.array([measure(individual) for individual in individuals])
    speeds = np.zeros_like(places)
    for _ in range(steps):
        if is_out_of_time():
            break
        own, shared = _ATTRACTION * rng.random((2, *places.shape))
        speeds = _INERTIA * speeds + own * (bests - places) + shared * (bests[least.argmin()] - places)
        places = np.clip(places + speeds, low, high)
        values = np.array([measure(kind(place)) for place in places])
        better = values < least
        bests[better], least[better] = places[better], values[better]
    return [kind(best) for best in bests]
