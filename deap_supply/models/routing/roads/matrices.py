"""Matrices of times and distances, from coordinates or from the rows of `travel`."""

from collections.abc import Sequence

import numpy as np

from deap_supply.core import geography
from deap_supply.models.routing.columns import RouteParameters, TravelTimes
from deap_supply.tables import Floats


def from_coordinates(points: Floats, is_on_globe: bool, parameters: RouteParameters) -> Floats:
    """A place without coordinates is the end of open routes, and lies at no distance."""
    lengths = (geography.great_circles if is_on_globe else geography.straight_lines)(points, points)
    # A float holds a length such as 0.3 as 0.2999..., and less exactly the farther it is from the axes' origin.
    error = 1e-9 + 1e-14 * np.nanmax(np.abs(points), initial=0.0) * parameters.detour
    for row in lengths:  # by rows, so that no second matrix is held
        row[:] = _rounded(np.where(np.isnan(row), 0.0, row) * parameters.detour, parameters.rounding, error)
    return lengths


def _rounded(lengths: Floats, rounding: str, error: float) -> Floats:
    if rounding == "nearest":
        return np.floor(lengths + 0.5 + error)
    if rounding == "truncate":
        return np.floor(10 * lengths + error) / 10
    return np.floor(1000 * lengths + 0.5 + 100 * error) / 1000 if rounding == "thousandths" else lengths


def from_rows(travel: TravelTimes, values: Floats, sites: Sequence[str], size: int) -> Floats:
    """The values between the `sites`, which may repeat, and 0 for any further places. A missing pair is NaN."""
    number_of = {site: number for number, site in enumerate(dict.fromkeys(sites))}
    unused, open_end = len(number_of), len(number_of) + 1
    start, end = ([number_of.get(name, unused) for name in getattr(travel, key)] for key in ("from", "to"))
    matrix = np.full((open_end + 1, open_end + 1), np.nan)
    matrix[end, start] = values  # a missing direction takes the opposite one's
    matrix[start, end] = values
    matrix[open_end] = matrix[:, open_end] = 0.0
    np.fill_diagonal(matrix, 0.0)
    numbers = [number_of[site] for site in sites] + [open_end] * (size - len(sites))
    return matrix[np.ix_(numbers, numbers)]
