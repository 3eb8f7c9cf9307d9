"""What keeps a problem's roads from being whole, and what in them looks like a mistake."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from deap_supply.core import geography
from deap_supply.errors import MOST_FAULTS_SHOWN, nearest
from deap_supply.models.routing.roads.places import MOST_STOPS, Roads


def faults(roads: Roads) -> Iterator[str]:
    places, key = roads.places, roads.key
    if not 0 < roads.depot <= MOST_STOPS:
        yield f"{places.place(0, key)}: there must be 1 to {MOST_STOPS:,} {key}s, not {roads.depot:,}"
        return
    for row in map(int, np.flatnonzero(places.earliest > places.latest)):
        opens, closes = (roads.shown(column[row]) for column in (places.earliest, places.latest))
        yield f"{places.place(row, 'latest')}: {closes} is before the earliest time, {opens}"
    if len(roads.travel):
        yield from list(_missing_times(roads)) or _missing_pairs(roads)
    else:
        yield from _missing_coordinates(roads)


def doubts(roads: Roads, *not_at_depots: str) -> Iterator[str]:
    """Warnings. `not_at_depots` are the columns that mean nothing in a depot's row."""
    places, parameters = roads.places, roads.parameters
    for row in (places.row_of[depot] for depot in roads.depots if depot in places.row_of):
        for column in not_at_depots:
            if 0 < (value := getattr(places, column)[row]) < np.inf:
                yield f"{places.place(row, column)}: {value:,.10g} is not used, since this row is the depot"
    if roads.volume.any() and np.isinf(roads.max_volume).all():
        yield f"{roads.cell(int(roads.volume.argmax()), 'volume')}: no vehicle has a volume, so volumes limit nothing"
    if roads.is_on_globe:
        yield from geography.doubts_on_globe(roads.points, roads.names, lambda place: roads.cell(place, "latitude"))
    if len(roads.travel):
        if parameters.detour != 1:
            yield f"{parameters.place('detour')}: it is not used, since the table 'travel' gives the distances"
        yield from islice(_unknown_sites(roads), 1)
    elif not roads.is_on_globe:
        if np.isnan(places.latitude).all():
            yield from geography.doubts_on_plane(roads.points, places.title)
        else:
            yield f"{places.title}: latitude and longitude are not used, since x and y are given too"


def _unknown_sites(roads: Roads) -> Iterator[str]:
    for number, (name, site) in enumerate(zip(roads.number_of, roads.sites, strict=True)):
        if name in roads.places.row_of and (given := roads.places.place_[roads.places.row_of[name]]) not in ("", site):
            yield f"{roads.cell(number, 'place')}: 'travel' has no {given!r}, so its rows for {name!r} are used"


def _missing_coordinates(roads: Roads) -> Iterator[str]:
    places = roads.places
    for depot in roads.depots:
        if depot not in places.row_of:
            yield (
                f"{_named_at(roads, depot)}: the depot {depot!r} has no row among the {roads.key}s, "
                f"so without the table 'travel' it has no coordinates{_depot_hint(roads, depot)}"
            )
    blank = np.isnan(np.column_stack([getattr(places, axis) for axis in roads.axes]))
    for row, axis in np.argwhere(blank)[: 1 if blank.all() else None].tolist():
        yield f"{places.place(row, roads.axes[axis])}: the value is missing; without the table 'travel' it is needed"
    if roads.is_on_globe and _needs_speed(roads):
        yield (
            f"{places.title}: latitudes give kilometres, but the limits on time need minutes; "
            "set the parameter 'speed', in kilometres an hour"
        )


def _missing_times(roads: Roads) -> Iterator[str]:
    travel = roads.travel
    is_blank = np.isnan(travel.time)
    if np.isnan(roads.parameters.speed) and (_needs_speed(roads) or not is_blank.all()):
        lacking, remedy = is_blank, "; give it, or a distance and the parameter 'speed'"
    else:
        lacking, remedy = is_blank & np.isnan(travel.distance), ", and so is the distance"
    for row in np.flatnonzero(lacking)[: 1 if lacking.all() else 1000].tolist():
        yield f"{travel.place(row, 'time')}: the value is missing{remedy}"


def _needs_speed(roads: Roads) -> bool:
    limits = np.concatenate([roads.places.latest, roads.vehicles.max_duration, roads.vehicles.max_shift])
    return bool(np.isnan(roads.parameters.speed) and np.isfinite(limits).any())


def _missing_pairs(roads: Roads) -> Iterator[str]:
    title, sites, real = roads.travel.title, roads.sites, len(roads.sites)
    missing = np.isnan(roads.time[:real, :real])
    missing[roads.depot :, roads.depot :] = False  # no route drives straight from one depot to another
    if cut_off := [depot for depot in roads.depots if missing[: roads.depot, roads.number_of[depot]].all()]:
        yield from (
            f"{title}: no row leads to or from the depot {name!r}{_depot_hint(roads, name)}" for name in cut_off
        )
        return
    is_first = np.zeros(real, dtype=bool)  # of the stops that share a place
    is_first[np.unique(sites, return_index=True)[1]] = True
    missing = np.triu(missing & is_first & is_first[:, None])
    pairs, shown = zip(*np.nonzero(missing), strict=True), MOST_FAULTS_SHOWN - 1
    for one, other in islice(pairs, shown):
        yield f"{title}: there is no time from {sites[one]!r} to {sites[other]!r}, or back"
    if missing.sum() > shown:
        yield f"{title}: {missing.sum():,} pairs in all have no time"


def _named_at(roads: Roads, depot: str) -> str:
    for column in ("depot", "end"):
        if depot in (names := getattr(roads.vehicles, column)):
            return roads.vehicles.place(names.index(depot), column)
    return roads.parameters.place("depot")


def _depot_hint(roads: Roads, depot: str) -> str:
    match = nearest(depot, {*roads.stops, *getattr(roads.travel, "from"), *getattr(roads.travel, "to")} - {depot})  # noqa: B009
    if depot != roads.parameters.depot:
        return f"; did you mean {match!r}?" if match else ""
    return f"; if it is {match!r}, set the parameter 'depot' to that" if match else "; the parameter 'depot' names it"
