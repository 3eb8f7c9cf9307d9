"""Plans as the .sol files of routing benchmarks.

A line `Route #k: 3 1 2` lists stops by their positions: the depots are counted first, from 0, and then the stops. In a
mixed fleet the route is driven by vehicle k, counted through the types in their order.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from deap_supply.core.solution import Solution
from deap_supply.errors import InputError, shown
from deap_supply.models.routing.formats.vrp_text import text_of
from deap_supply.models.routing.genome import routes_in
from deap_supply.models.routing.plan import Plan
from deap_supply.models.routing.tables import Tables
from deap_supply.tables.columns import plain
from deap_supply.tables.formats.book import Book
from deap_supply.tables.formats.memory import rows_to_columns
from deap_supply.tables.sheet import Origin, Sheet

# vrplib's own reader forgets the routes' numbers, and its writer refuses the empty route of an unused vehicle.
_ROUTE = re.compile(r"\s*route\s*#?\s*([0-9]{1,9})\s*:(.*)", re.IGNORECASE)


def read(problem: Tables, path: Path) -> Book:
    roads, rows, line_numbers, seen = problem.roads, list[tuple[Any, ...]](), [], set()
    names, first = (*roads.depots, *roads.stops), len(roads.depots)
    for line_number, line in enumerate(text_of(path).splitlines(), 1):
        if not (match := _ROUTE.match(line)):
            continue
        place, number = f"{path}, line {line_number}", int(match[1])
        if number in seen:
            raise InputError(f"{place}: route {number} is given twice")
        seen.add(number)
        for word in match[2].split():
            if not (re.fullmatch("[0-9]{1,9}", word) and int(word) < len(names)):
                raise InputError(f"{place}: {shown(word)} is not a stop; they are numbered {first} to {len(names) - 1}")
            rows.append((number, _vehicle(problem, number, place), names[int(word)]))
            line_numbers.append(line_number)
    if not seen:
        raise InputError(f"{path}: no line gives a route, as 'Route #1: 3 1 2' does")
    visits = Sheet(Origin(str(path), line_numbers), rows_to_columns(("route", "vehicle", "stop"), rows))
    return Book(str(path), sheets={"visits": visits})


def write(problem: Tables, solution: Solution, path: Path) -> None:
    plan: Plan = solution.plan
    next_number, stops_of = (_last_numbers(problem) - _counts(problem) + 1).tolist(), {}
    for kind, stops in routes_in(problem.roads, plan.visits):
        stops_of[next_number[kind]] = "".join(f" {stop + len(problem.roads.depots)}" for stop in stops)
        next_number[kind] += 1
    # Other readers take a line's place for its vehicle, so unused ones get an empty line, within reason.
    last = max(stops_of, default=1)
    numbers = range(1, last + 1) if last <= 10_000 else sorted(stops_of)
    lines = [f"Route #{number}:{stops_of.get(number, '')}" for number in numbers]
    path.write_text("\n".join([*lines, f"Cost {plain(round(solution.value, 6))}", ""]), encoding="utf-8")


def _counts(problem: Tables) -> Any:
    return np.minimum(problem.vehicles.count, 100_000).astype(int)


def _last_numbers(problem: Tables) -> Any:
    return np.cumsum(_counts(problem))


def _vehicle(problem: Tables, number: int, place: str) -> str:
    names, last = problem.vehicles.vehicle, _last_numbers(problem)
    if len(names) > 1 and not 1 <= number <= last[-1]:
        raise InputError(f"{place}: route {number} has no vehicle; they are numbered 1 to {last[-1]:,}")
    return names[min(int(np.searchsorted(last, number)), len(names) - 1)]
