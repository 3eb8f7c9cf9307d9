"""When a run ends, and how far it has come."""

from typing import NamedTuple

from deap_supply.evolution.fitness import Fitness
from deap_supply.evolution.settings import Settings

INTERRUPTED, PAUSED, TIME_LIMIT = "interrupted", "paused", "time limit"


class Status(NamedTuple):
    """A run after one of its generations."""

    generation: int
    seconds: float
    stalled_for: int
    best: Fitness
    evaluations: int = 0


def _shares(settings: Settings, status: Status) -> dict[str, float]:
    used = {
        "generations": (status.generation, settings.generations),
        "stall": (status.stalled_for, settings.stall),
        "evaluations": (status.evaluations, settings.evaluations),
        TIME_LIMIT: (status.seconds, settings.time_limit),
    }
    return {name: amount / limit if limit else 1.0 for name, (amount, limit) in used.items() if limit is not None}


def share_done(settings: Settings, status: Status) -> float:
    """From 0 to 1, by the limit that is nearest."""
    return min(1.0, max(_shares(settings, status).values()))


def reason_to_stop(settings: Settings, status: Status) -> str | None:
    best = status.best
    # An infeasible fitness has wvalues below any target.
    if settings.target is not None and best.wvalues[0] >= settings.target * best.weights[0]:
        return "target"
    return next((name for name, share in _shares(settings, status).items() if share >= 1), None)
