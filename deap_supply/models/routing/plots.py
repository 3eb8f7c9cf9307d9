"""Pictures of routes. They serve any problem that has `roads`, and any plan that has `visits`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from deap_supply.core.charts import FAINT, MOST_BARS, short_names
from deap_supply.core.solution import Solution
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.roads.timetable import timetable
from deap_supply.tables import Floats
from deap_supply.tables.clock import time_of_day

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LATE = "red"
_COLOURS = [
    "#2b6ca3",
    "#d9772b",
    "#3a9a5b",
    "#8e63b5",
    "#8c564b",
    "#d16fb3",
    "#a3a322",
    "#1fb0c0",
    "#555555",
    "#16337a",
]
_DASHES = ["-", "--", ":", "-."]


def route_map(axes: Axes, problem: Any, solution: Solution) -> None:
    """Each route in its colour, with an arrow on its first leg. The dashes tell the type of vehicle."""
    roads: Roads = problem.roads
    routes, real = solution.plan.visits.routes(), len(roads.number_of)
    points, has_map = map_points(roads)
    is_small, types = roads.depot <= 150, list(dict.fromkeys(route.vehicle for route in routes))
    for index, route in enumerate(routes):
        kind = roads.vehicles.row_of[route.vehicle]
        start, end = roads.start_of[kind], roads.end_of[kind]
        stops = [roads.number_of.get(stop, start) for stop in route.stops]
        path = points[[start, *stops, end if end < real else stops[-1]]]
        style: dict[str, Any] = {
            "color": _colour(index),
            "linestyle": _DASHES[types.index(route.vehicle) % len(_DASHES)],
        }
        axes.plot(
            *path[1:-1].T, marker="o", markersize=3.5 if is_small else 1.2, linewidth=0.8 + 0.6 * is_small, **style
        )
        # The legs at the depot are faint, or on a large map they would hide all else.
        for leg in (path[:2], path[-2:]):
            axes.plot(*leg.T, linewidth=0.9 if is_small else 0.3, alpha=0.6 if is_small else 0.35, **style)
        if is_small:
            arrow = {"arrowstyle": "-|>", "color": _colour(index), "linewidth": 0}
            axes.annotate("", path[0] + 0.7 * (path[1] - path[0]), path[0], arrowprops=arrow)
    axes.plot(*points[roads.depot :].T, "s", color="black", markersize=7)
    if skipped := [roads.number_of[stop] for stop in solution.details.get("skipped", {}).get("stop", ())]:
        axes.plot(*points[skipped].T, ".", color=FAINT, markersize=6 if is_small else 2, label=" skipped", zorder=1)
    if roads.depot <= MOST_BARS + 4:
        _name_places(axes, short_names(roads.names[:real]), points)
    for dashes, name in zip(_DASHES, short_names(types), strict=False) if 1 < len(types) <= len(_DASHES) else ():
        axes.plot([], [], dashes, color="black", linewidth=1.2, label=f" {name}")  # a leading "_" would hide it
    if late := [roads.number_of[stop] for stop in _late_stops(solution)]:
        axes.plot(*points[late].T, "x", color=_LATE, markersize=8, label=" late")
    full = {where for constraint, where, _ in solution.violations if constraint in ("capacity", "volume")}
    overloaded = [route for route in routes if f"route {route.number} ({route.vehicle})" in full]
    if stops := [roads.number_of[stop] for route in overloaded for stop in route.stops if stop in roads.number_of]:
        axes.plot(*points[stops].T, "o", color=_LATE, fillstyle="none", markersize=9, label=" overloaded route")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
    axes.set(title="Routes" if has_map else "Routes, laid out by travel time")
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def timeline(axes: Axes, problem: Any, solution: Solution) -> None:
    """A row for each route: driving as a line, service as a block, and each stop's window as a grey bar below."""
    roads: Roads = problem.roads
    trips = solution.details["routes"]
    shown = {number: row for row, number in enumerate(trips["route"][:MOST_BARS])}
    begin, end = min(trips["departure"][:MOST_BARS], default=0.0), max(trips["back"][:MOST_BARS], default=1.0)
    late, drives, stays, windows = _late_stops(solution), [], [], []
    for route in (route for route in solution.plan.visits.routes() if route.number in shown):
        row, kind = shown[route.number], roads.vehicles.row_of[route.vehicle]
        leave, stops = trips["departure"][row], [roads.number_of.get(stop, roads.depot) for stop in route.stops]
        for index, call in enumerate(timetable(roads, kind, [stop for stop in stops if stop < roads.depot], leave)):
            drives.append((row, leave, call.arrival))
            leave, opens, closes = call.leave, roads.earliest[call.place], roads.latest[call.place]
            if call.place >= roads.depot:
                continue
            stays.append((row, call.start, leave, _LATE if roads.names[call.place] in late else _colour(row)))
            if closes < np.inf or opens > begin:
                # Each window is a step lower than the last, and a thread ties it to its visit.
                step = row + 0.2 + 0.5 * index / trips["stops"][row]
                windows.append((step, max(opens, begin), min(closes, end), row, call.start))
    if drives:
        rows, starts, ends = zip(*drives, strict=True)
        axes.hlines(rows, starts, ends, colors=[_colour(row) for row in rows], linewidth=1)
        rows, starts, ends, colours = zip(*stays, strict=True)
        axes.barh(
            rows, np.subtract(ends, starts), 0.25, starts, color=colours, edgecolor=colours, linewidth=0.3, zorder=3
        )
    if windows:
        steps, opens, closes, rows, starts = zip(*windows, strict=True)
        axes.hlines(steps, opens, closes, colors=FAINT, linewidth=1.6 if len(shown) < 10 else 0.6)
        axes.vlines(starts, rows, steps, colors=FAINT, linewidth=0.5)
    names = [f"{number} {vehicle}" for number, vehicle in zip(shown, trips["vehicle"], strict=False)]
    axes.set_yticks(range(len(shown)), short_names(names), fontsize="small")
    left_out = f", first {len(shown)} of {len(trips['route'])} routes" if len(shown) < len(trips["route"]) else ""
    axes.set(title=f"Timeline{left_out}", ylim=(len(shown) - 0.1, -0.5))
    axes.set_xlabel(
        "time; blocks are service, gaps are waiting" + ", grey bars are windows" * bool(windows), fontsize="small"
    )
    axes.use_sticky_edges = False
    if roads.places.has_clock:
        from matplotlib.ticker import MultipleLocator

        axes.xaxis.set_major_locator(MultipleLocator(60 * max(1, round(np.ptp(axes.get_xlim()) / 360))))
        axes.xaxis.set_major_formatter(lambda moment, _: time_of_day(moment).replace(" ", "\n"))


def map_points(roads: Roads) -> tuple[Floats, bool]:
    """Where to draw the stops and depots, and whether those are their true places."""
    real = len(roads.number_of)
    has_map = not np.isnan(roads.coordinates[:real]).any()
    return roads.coordinates[:real] if has_map else laid_out(roads.time[:real, :real]), has_map


def laid_out(time: Floats) -> Floats:
    """Points whose distances come closest to the travel times, by classical scaling."""
    apart = np.nan_to_num((time + time.T) / 2, nan=float(np.nanmean(time)))  # two depots need no time between them
    squares = apart**2
    centred = -(squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()) / 2
    sizes, directions = np.linalg.eigh(centred)
    return np.asarray(directions[:, :-3:-1] * np.sqrt(np.maximum(sizes[:-3:-1], 0)))


def _name_places(axes: Axes, names: list[str], points: Floats) -> None:
    """The depot first. A name that would run into another on either side of its point is left out."""
    line, taken = float(np.ptp(points, axis=0).max()) / 30, list[tuple[float, float, float]]()
    for name, (x, y) in zip(names[::-1], points[::-1], strict=True):
        width = 0.5 * line * (len(name) + 1)
        for side, left, shift in (("left", x, 3), ("right", x - width, -3)):
            if not any(abs(y - other) < line and left < end and start < left + width for start, end, other in taken):
                taken.append((left, left + width, y))
                axes.annotate(name, (x, y), (shift, 3), textcoords="offset points", fontsize="x-small", ha=side)
                break


def _colour(route: int) -> str:
    return _COLOURS[route % len(_COLOURS)]


def _late_stops(solution: Solution) -> set[str]:
    late = {where for constraint, where, _ in solution.violations if constraint == "time window"}
    routes = solution.plan.visits.routes()
    return {stop for route in routes for stop in route.stops if f"{stop} on route {route.number}" in late}
