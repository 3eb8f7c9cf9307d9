"""Whether the levels, the tables of lanes and the coordinates make a network."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from deap_supply.core.geography import doubts_on_globe, doubts_on_plane
from deap_supply.models.distribution.tables import ENDS, Tables


def gaps_in(problem: Tables) -> Iterator[str]:
    """What is missing before there is a network to speak of."""
    if len(problem.sites) < 2:
        yield f"{problem.consumers.title}: nothing can serve these; add the table 'manufacturers' or 'distributors'"
        return
    orphans = [
        f"{getattr(problem, name).title}: these lanes need the table {level!r}, which is missing or has no rows"
        for name, levels in ENDS.items()
        for level in levels
        if len(getattr(problem, name)) and level not in problem.sites
    ]
    if orphans:
        yield from orphans
    elif isnan(problem.parameters.freight_rate):
        for name in problem.missing_lanes:
            start, end = ENDS[name]
            yield (
                f"{problem.sites[start].title}: table {name!r} is missing or has no rows; list the lanes from the "
                f"{start} to the {end} in it, or give the sites coordinates and set the parameter freight_rate"
            )
    else:
        yield from _unplaced(problem)


def _unplaced(problem: Tables) -> Iterator[str]:
    for level, lanes in {level: name for name in problem.missing_lanes for level in ENDS[name]}.items():
        sites, blank = problem.sites[level], np.isnan(problem.points(level))
        why = f"freight_rate needs it for the {lanes} lanes, which no table lists"
        if blank.all():
            wanted = "x and y, or latitude and longitude" if "x" in problem.axes else "latitude and longitude"
            yield f"{sites.title}: the sites' position is missing ({wanted}); {why}"
        else:
            for row, axis in np.argwhere(blank).tolist():
                yield f"{sites.place(row, problem.axes[axis])}: the cell is blank, but {why}"


def doubts_about(problem: Tables) -> Iterator[str]:
    """Warnings of coordinates that look like mistakes, and of values that have no effect."""
    if not isnan(problem.parameters.freight_rate) and not problem.missing_lanes:
        yield f"{problem.parameters.place('freight_rate')}: it is not used, since the tables list the lanes"
    points = np.vstack([problem.points(level) for level in problem.sites])
    if "x" in problem.axes:
        yield from doubts_on_plane(points, problem.consumers.title)
        return
    for sites in problem.sites.values():
        if np.isfinite([*sites.x, *sites.y]).any():
            yield f"{sites.title}: x and y are not used, since the network has latitudes and longitudes"
    rows = [(sites, row) for sites in problem.sites.values() for row in range(len(sites))]
    names = [name for sites in problem.sites.values() for name in sites.names]
    yield from doubts_on_globe(points, names, lambda site: rows[site][0].place(rows[site][1], "latitude"))
