"""Distances between places, on a plane or on the globe, and warnings about coordinates that look like mistakes.

Points are arrays with a row for each place: x and y, or latitude and longitude in degrees.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from deap_supply.tables import Floats

EARTH_RADIUS = 6_371.0088  # the mean, in kilometres

_FAR = 1_000.0  # kilometres; a place nearer than this to the others is never doubted
_MOST_NAMED = 5


def straight_lines(origins: Floats, destinations: Floats) -> Floats:
    """The distance from each origin (rows) to each destination (columns) on a plane."""
    lengths, (x, y) = np.empty((len(origins), len(destinations))), destinations.T
    for row, origin in zip(lengths, origins, strict=True):  # by rows, so that no second matrix is held
        row[:] = np.hypot(x - origin[0], y - origin[1])
    return lengths


def great_circles(origins: Floats, destinations: Floats) -> Floats:
    """The kilometres from each origin (rows) to each destination (columns) on the globe."""
    lengths, (x, y, z) = np.empty((len(origins), len(destinations))), _on_sphere(destinations).T.copy()
    for row, origin in zip(lengths, _on_sphere(origins), strict=True):
        chord = np.sqrt((x - origin[0]) ** 2 + (y - origin[1]) ** 2 + (z - origin[2]) ** 2)
        row[:] = 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1.0))
    return lengths


def projected(degrees: Floats) -> Floats:
    """Kilometres east and north of the places' middle, for a map with true proportions.

    This is the azimuthal equidistant projection, so it also holds across the 180th meridian. Blank points stay blank.
    """
    points = _on_sphere(degrees)
    middle = np.nansum(points, axis=0)
    latitude, longitude = np.arctan2(middle[2], np.hypot(*middle[:2])), np.arctan2(middle[1], middle[0])
    up = _on_sphere(np.degrees([[latitude, longitude]]))[0]
    east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
    flat = points @ np.column_stack([east, np.cross(up, east)])
    angle = np.arctan2(np.hypot(*flat.T), points @ up)
    return np.asarray(EARTH_RADIUS * flat / np.sinc(angle / np.pi)[:, None])


def doubts_on_plane(points: Floats, place: str) -> Iterator[str]:
    """A warning, which starts with `place`, if x and y are plainly degrees.

    They are if they lie within the ranges of degrees, have decimals, and form a small patch far from the origin.
    """
    points = points[~np.isnan(points).any(axis=1)]
    if len(points) < 2:
        return
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    extent, offset = np.ptp(points, axis=0).max(), np.abs(np.median(points, axis=0)).max()
    fine = np.mean(np.abs(points - points.round(2)) > 1e-9)  # surveyed degrees have many decimals; sketches have few
    is_patch = 0 < extent < offset * (0.7 if fine > 0.5 else 0.2)
    if smaller <= 90 and larger <= 180 and is_patch and np.mean(points != points.round()) > 0.5:
        yield (
            f"{place}: x and y look like degrees, but are taken as points on a plane; "
            "if they are degrees, name the columns latitude and longitude"
        )


def doubts_on_globe(degrees: Floats, names: Sequence[str], cell: Callable[[int], str]) -> Iterator[str]:
    """Warnings about swapped coordinates, and about places far from all the rest. `cell` gives a row's place."""
    rows = np.flatnonzero(~np.isnan(degrees).any(axis=1))
    if len(rows) < 3:
        return
    middle = np.median(_on_sphere(degrees[rows]), axis=0)
    centre = np.degrees([[np.arctan2(middle[2], np.hypot(*middle[:2])), np.arctan2(middle[1], middle[0])]])
    if not -60 < centre[0, 0] < 79:
        region = "Antarctica" if centre[0, 0] < 0 else "the high Arctic"
        yield f"{cell(int(rows[0]))}: the places lie in {region}; are latitude and longitude swapped?"
    apart = great_circles(centre, degrees[rows])[0]
    usual = float(np.median(apart))
    far = np.flatnonzero(apart > max(_FAR, 10 * usual))
    for row, distance in zip(rows[far[:_MOST_NAMED]].tolist(), apart[far], strict=False):
        hint = _likely_slip(degrees[row], centre, max(5 * usual, distance / 10))
        yield f"{cell(row)}: {names[row]} lies {distance:,.0f} km from the middle of the other places; {hint}"
    if len(far) > _MOST_NAMED:
        yield f"{cell(int(rows[far[_MOST_NAMED]]))}: {len(far):,} places in all lie far from the others"


def _likely_slip(point: Floats, centre: Floats, near: float) -> str:
    latitude, longitude = point
    slips = {
        "are its latitude and longitude swapped?": (longitude, latitude),
        "has its longitude the wrong sign?": (latitude, -longitude),
        "has its latitude the wrong sign?": (-latitude, longitude),
    }
    mended = great_circles(centre, np.array(list(slips.values())))[0]
    return list(slips)[mended.argmin()] if mended.min() < near else "check its latitude and longitude"


def _on_sphere(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
