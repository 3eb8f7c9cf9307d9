"""DEAP's tools for several objectives, made safe for any population."""

from collections.abc import Sequence
from math import isclose

import moocore
import numpy as np
from deap import tools

from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.measures import corner_of, dominated_volume, scaled
from deap_supply.tables import Floats

_LEAST_GAIN = 1e-4  # of the hypervolume; a full front never stops changing by less


def nsga2(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`selNSGA2` with its fast sort."""
    return list(tools.selNSGA2(individuals, k, nd="log"))


def distinct_nsga2(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`nsga2`, counting equally fit individuals once, so that copies of a few plans cannot fill the population."""
    firsts = {(each.fitness.wvalues, each.fitness.values): each for each in individuals}
    copies = [each for each in individuals if firsts[each.fitness.wvalues, each.fitness.values] is not each]
    return [*nsga2(list(firsts.values()), min(k, len(firsts))), *copies][:k]


def crowded_tournament(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`selTournamentDCD` for any sizes; by itself it needs multiples of four, and crowding distances set before."""
    ranked = nsga2(individuals, len(individuals))
    rounded_up = -(-k // 4) * 4
    copies = -(-rounded_up // len(ranked))
    return list(tools.selTournamentDCD(ranked * copies, rounded_up)[:k])


def hypervolume(individuals: Sequence[Individual], corner: Sequence[float]) -> float:
    """The volume that the feasible individuals dominate, up to `corner`. `tools.hypervolume` gives an index."""
    points = feasible_points(individuals)
    return dominated_volume(points, corner, np.array(individuals[0].fitness.weights) > 0) if len(points) else 0.0


def feasible_points(individuals: Sequence[Individual]) -> Floats:
    return np.array([each.fitness.values for each in individuals if not getattr(each.fitness, "violation", 0.0)])


def updated_front(front: Sequence[Individual], new: Sequence[Individual], most: int) -> list[Individual]:
    """The front with those of the new individuals that belong on it, in order of the first objective.

    Past `most`, the most crowded goes, one at a time, which leaves the rest more even than `selNSGA2`'s one cut.
    """
    members = [*front, *new]
    worth = np.array([member.fitness.wvalues for member in members])
    # Compared to eight digits, or a rounding error in one objective would excuse any loss in another.
    digits, scale = np.frexp(worth)
    kept = np.flatnonzero(moocore.is_nondominated(-np.ldexp(np.round(digits, 8), scale)))
    while len(kept) > most:
        kept = np.delete(kept, _crowding(worth[kept]).argmin())
    return [members[index] for index in kept[np.argsort(-worth[kept, 0])]]


def has_gained(front: Sequence[Individual], earlier: Sequence[Individual], least_gain: float = 0.0) -> bool:
    """Whether a front is better than an earlier one by enough to count."""
    if len(front) == 1 or len(earlier) == 1:
        pairs = zip(front[0].fitness.wvalues, earlier[0].fitness.wvalues, strict=True)
        return len(front) != len(earlier) or not all(isclose(*pair, rel_tol=least_gain) for pair in pairs)
    now, then = (-np.array([member.fitness.wvalues for member in each]) for each in (front, earlier))
    corner = corner_of(np.vstack([now, then]))
    return dominated_volume(now, corner) > (1 + _LEAST_GAIN) * dominated_volume(then, corner)


def _crowding(points: Floats) -> Floats:
    room = np.zeros(len(points))
    for values in scaled(points).T:
        order = np.argsort(values)
        room[order[1:-1]] += values[order[2:]] - values[order[:-2]]
        room[order[[0, -1]]] = np.inf
    return room
