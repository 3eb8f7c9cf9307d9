"""The log of a run: a row for each generation, thinned when there are too many."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from deap import tools

from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.measures import corner_of, dominated_volume
from deap_supply.evolution.operators.fronts import feasible_points
from deap_supply.tables import Floats

Row: TypeAlias = dict[str, Any]

LOGGED = ("gen", "evaluations", "seconds", "best", "median", "violation")
MOST_ROWS = 10_000


def note(log: list[Row], fronts: list[Any], row: Row, points: Any | None) -> None:
    """Add a generation's row, and the points of its front if it has one. It replaces a row of the same generation."""
    at = len(log) - bool(log and log[-1]["gen"] == row["gen"])
    log[at:], fronts[at:] = [row], [] if points is None else [points]
    if len(log) > MOST_ROWS:
        kept = telling_rows(log, MOST_ROWS // 2)
        log[:], fronts[:] = [log[at] for at in kept], [fronts[at] for at in kept if fronts]


def telling_rows(log: Sequence[Row], most: int) -> list[int]:
    """Rows that keep the curve: both ends, the largest steps, and an even spread on a linear and a logarithmic axis."""
    generation, best, violation = (np.array([row[name] for row in log]) for name in ("gen", "best", "violation"))
    marks = np.r_[np.linspace(0, generation[-1], most // 4), np.geomspace(1, generation[-1], most // 4)]
    spread = np.searchsorted(generation, marks).clip(max=len(log) - 1)
    steps = _steps(best) + _steps(violation) + _steps(np.sign(violation))
    largest = np.argsort(-steps, kind="stable")[: most // 2]
    return sorted({*spread.tolist(), *(largest[steps[largest] > 0] + 1).tolist()})


def _steps(values: Floats) -> Floats:
    """Each change as a share of the whole range. To or from an infinite value it is the largest."""
    finite = values[np.isfinite(values)]
    low, extent = (finite.min(), np.ptp(finite) or 1.0) if len(finite) else (0.0, 1.0)
    return np.abs(np.diff(((values - low) / extent).clip(-1, 2)))


def logbook_of(log: Sequence[Row], fronts: Sequence[Any], hall: Sequence[Individual]) -> tools.Logbook:
    logbook, weights = tools.Logbook(), np.array(hall[0].fitness.weights)
    logbook.header = list(LOGGED)
    logbook.extend(log)
    if len(weights) > 1:  # all are against the corner of the last front, which is why they wait for the end
        corner = corner_of(last, weights > 0) if len(last := feasible_points(hall)) else ()
        for entry, points in zip(logbook, fronts, strict=False):
            entry["hypervolume"] = dominated_volume(np.asarray(points), corner, weights > 0) if len(corner) else 0.0
        logbook.header.append("hypervolume")
    return logbook
