"""The measures of a Pareto front. A front is a row of objective values for each point."""

from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from deap_supply.tables import Floats


class Measures(NamedTuple):
    """All are in the objectives' own units, so one that is far larger than the others sets all but the hypervolume.

    nos: the number of points.
    diversity: the diagonal of the box around them.
    spacing: the sample standard deviation of the Manhattan distances to the nearest neighbour.
    mid: the mean distance to the origin.
    hypervolume: the volume that the points dominate, up to a corner.
    """

    nos: int
    diversity: float
    spacing: float
    mid: float
    hypervolume: float


def front_measures(points: ArrayLike, corner: ArrayLike | None = None, maximised: ArrayLike = False) -> Measures:
    """Hypervolumes can be compared only against one `corner`; without one, it is the front's own `corner_of`."""
    front = np.asarray(points, dtype=float)
    apart = np.abs(front[:, None] - front).sum(axis=2) + np.diag(np.full(len(front), np.inf))
    return Measures(
        nos=len(front),
        diversity=float(np.linalg.norm(np.ptp(front, axis=0))),
        spacing=float(apart.min(axis=1).std(ddof=1)) if len(front) > 1 else 0.0,
        mid=float(np.linalg.norm(front, axis=1).mean()),
        hypervolume=dominated_volume(front, corner_of(front, maximised) if corner is None else corner, maximised),
    )


def corner_of(points: Floats, maximised: ArrayLike = False) -> Floats:
    """A tenth of the front's extent beyond its worst values, so that its ends count too."""
    signs = np.where(maximised, -1.0, 1.0)
    worst, extent = (signs * points).max(axis=0), np.ptp(points, axis=0)
    return np.asarray(signs * (worst + 0.1 * np.where(extent > 0, extent, np.where(worst, np.abs(worst), 1.0))))


def dominated_volume(points: Floats, corner: ArrayLike, maximised: ArrayLike = False) -> float:
    signs = np.where(maximised, -1.0, 1.0)
    return float(moocore.hypervolume(signs * points, ref=signs * np.asarray(corner))) if len(points) else 0.0


def knee(points: Floats, maximised: ArrayLike = False) -> int:
    """The point that bulges most from the line between the front's ends, with each objective scaled to its range."""
    return int(scaled(np.where(maximised, -1.0, 1.0) * points).sum(axis=1).argmin())


def well_spread(points: Floats, count: int) -> list[int]:
    """Both ends of a front that is in order, and points at even steps along it between them."""
    along = np.append(0, np.linalg.norm(np.diff(scaled(points), axis=0), axis=1).cumsum())
    return sorted({int(np.abs(along - mark).argmin()) for mark in np.linspace(0, along[-1], count)})


def scaled(points: Floats) -> Floats:
    """Each objective from 0 at its least to 1 at its most."""
    extent = np.ptp(points, axis=0)
    return np.asarray((points - points.min(axis=0)) / np.where(extent > 0, extent, 1.0))
