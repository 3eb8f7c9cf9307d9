"""DEAP's tools for several objectives, made safe for any population."""

from collections.abc import Sequence

import moocore
from deap import tools

from deap_supply.evolution.individuals import Individual


def nsga2(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`selNSGA2` with its fast sort."""
    return list(tools.selNSGA2(individuals, k, nd="log"))


def crowded_tournament(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`selTournamentDCD` for any sizes; by itself it needs multiples of four, and crowding distances set before."""
    ranked = nsga2(individuals, len(individuals))
    rounded_up = -(-k // 4) * 4
    copies = -(-rounded_up // len(ranked))
    return list(tools.selTournamentDCD(ranked * copies, rounded_up)[:k])


def hypervolume(individuals: Sequence[Individual], corner: Sequence[float]) -> float:
    """The volume that the feasible individuals dominate, up to `corner`. `tools.hypervolume` gives an index."""
    points = [individual.fitness.values for individual in individuals if individual.fitness.feasible]
    if not points:
        return 0.0
    maximised = [weight > 0 for weight in individuals[0].fitness.weights]
    return float(moocore.hypervolume(points, ref=corner, maximise=maximised))
