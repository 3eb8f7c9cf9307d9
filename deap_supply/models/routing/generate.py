"""Random routing problems of any size."""

from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from deap_supply.core.generating import COUNT, SHARE, check_sizes
from deap_supply.models.routing.problem import Problem
from deap_supply.models.routing.roads import MOST_STOPS
from deap_supply.tables import Floats

_OPENS, _CLOSES, _SHIFT = 360, 1080, 480  # minutes


def generate(stops: int = 50, types: int = 3, windows: float = 0.7, seed: int = 1) -> Problem:
    """Stops in towns and between them, served in one day. `windows` is the share of stops that have one."""
    rng = np.random.default_rng(abs(seed))
    check_round(types, windows, stops=stops)
    demand = rng.integers(2, 21, stops)
    places, vehicles = places_and_fleet(rng, demand.astype(float), types, windows)
    names = ["depot", *(f"S{number}" for number in range(1, stops + 1))]
    rows = [
        {"stop": name, "demand": load} | place for name, load, place in zip(names, [0, *demand], places, strict=True)
    ]
    return Problem(stops=rows, vehicles=vehicles)


def check_round(types: int, windows: float, **stops: int) -> None:
    check_sizes(replace(COUNT, at_most=MOST_STOPS), **stops)
    check_sizes(replace(COUNT, at_most=100), types=types)
    check_sizes(SHARE, windows=windows)


def places_and_fleet(
    rng: np.random.Generator, loads: Floats, types: int, windows: float
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Rows without names for the depot and the stops, and the rows of `vehicles`.

    The windows and counts are laid around routes that sweep the map, so a plan is known to exist.
    """
    size = len(loads)
    towns = rng.uniform(-40, 40, (max(2, size // 20), 2))
    near_towns = towns[rng.integers(len(towns), size=size)] + rng.normal(0, 6, (size, 2))
    points = np.where(rng.random((size, 1)) < 0.6, near_towns, rng.uniform(-50, 50, (size, 2))).clip(-50, 50).round(1)
    service = rng.integers(5, 16, size)
    sizes = np.linspace(1, 2.4, types)
    capacities = np.ceil(sizes * max(5 * loads.mean(), loads.max()))
    starts, used = _sweep(rng, points, loads, service, capacities)

    places: list[dict[str, Any]] = [{"x": 0, "y": 0, "earliest": _OPENS, "latest": _CLOSES}]
    for (x, y), start, minutes in zip(points, starts, service, strict=True):
        places.append({"x": x, "y": y, "service_time": minutes})
        if rng.random() < windows:
            width = 30 * rng.integers(2, 7)
            opens = max(_OPENS, 15 * ceil((start - rng.uniform(15, width)) / 15))
            places[-1] |= {"earliest": opens, "latest": opens + width}
    vehicles = [
        {"vehicle": f"V{number}", "count": ceil(1.2 * count) + 1, "capacity": capacity, "max_duration": _SHIFT}
        | {"unit_cost": round(share**0.4, 2), "fixed_cost": round(40 * share**0.8)}
        for number, (count, capacity, share) in enumerate(zip(used, capacities, sizes, strict=True), 1)
    ]
    return places, vehicles


def _sweep(
    rng: np.random.Generator, points: Floats, loads: Floats, service: Any, capacities: Floats
) -> tuple[Floats, list[int]]:
    """When each stop is served, and how many vehicles of each type that takes."""
    starts, used = np.zeros(len(points)), [0] * len(capacities)
    room, driven, clock, here = 0.0, 0.0, 0.0, np.zeros(2)
    for stop in np.argsort(np.arctan2(*points.T)):
        leg, home = np.linalg.norm(points[stop] - here), np.linalg.norm(points[stop])
        if loads[stop] > room or driven + leg + service[stop] + home > _SHIFT:
            kind = rng.integers(len(capacities))
            used[kind] += 1
            room, driven, clock, leg = capacities[kind], 0.0, _OPENS + rng.uniform(0, _CLOSES - _OPENS - _SHIFT), home
        starts[stop] = clock + driven + leg
        room, driven, here = room - loads[stop], driven + leg + service[stop], points[stop]
    return starts, used
