"""Laying a plan's places and journeys out for a web page, in true proportions."""

from math import floor, log10
from typing import NamedTuple

import numpy as np

from deap_supply.core.itineraries import Itineraries

_SIDE, _MARGIN = 1000.0, 40.0  # the longer side of the drawing, in its own units


class Drawing(NamedTuple):
    """`points` are the places', with y pointing down. `bar` is a round length on the map, and what it stands for."""

    width: float
    height: float
    points: list[tuple[float, float]]
    lines: list[str]
    colours: list[str]
    bar: tuple[float, str] | None


def drawing_of(plan: Itineraries) -> Drawing:
    points = np.array([(place.x, -place.y) for place in plan.places])
    span = float(np.ptp(points, axis=0).max()) or 1.0
    points = ((points - points.min(axis=0)) * (_SIDE / span) + _MARGIN).round(2)
    width, height = (points.max(axis=0) + _MARGIN).tolist()
    lines = [" ".join(f"{x:g},{y:g}" for x, y in points[sheet.places].tolist()) for sheet in plan.sheets]
    # Steps of the golden angle keep the hues of any number of routes apart.
    colours = [f"hsl({(210 + 137.508 * number) % 360:.0f} 62% 38%)" for number in range(len(lines))]
    power = 10.0 ** floor(log10(span / 4))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= span / 4)
    bar = None if plan.unit is None else (round(length * _SIDE / span, 2), f"{length:,g} {plan.unit}".strip())
    return Drawing(max(width, 400.0), height + _MARGIN, [(x, y) for x, y in points.tolist()], lines, colours, bar)
