"""One change to each model: as a rule, as a Python function, and given to the peers. It needs the `bench` extra.

python benchmarks/changed_models.py [MODEL ...]
"""

import inspect
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import hypot
from multiprocessing import get_context
from typing import NamedTuple

import by_hand
import numpy as np
from measuring import SEEDS, on_one_core, row, spread, table
from peers import gaps_among, with_deap, with_pymoo

import deap_supply
from deap_supply.core import registry
from deap_supply.models import distribution, inventory_routing, lot_sizing, planning, routing, supplier_selection

SECONDS = 3


def pallets(problem, plan):
    return 60 * np.ceil(plan.deliveries.quantity / 25).sum()


def second_source(problem, plan):
    return (plan.allocations.share - 0.6).clip(0).sum()


def single_source(problem, plan):
    return len(plan.outbound.consumer) - len(set(plan.outbound.consumer))


def promised_times(stops, plan):
    late = 0.0
    for route in plan.routes:
        here, clock = stops["depot"], stops["depot"]["earliest"]
        for stop in map(stops.get, route.stops):
            clock = max(stop.get("earliest", 0), clock + hypot(stop["x"] - here["x"], stop["y"] - here["y"]))
            late, here, clock = late + max(0, clock - stop["promised"]), stop, clock + stop["service_time"]
    return 0.5 * late


def short_rounds(problem, plan):
    return sum(max(0, len(route.stops) - 3) for route in plan.routes)


def plant_hours(problem, plan):
    rows, hours = plan.production, Counter()
    times = problem.items.processing_time[problem.items.rows_of(rows.item)]
    for plant, period, time in zip(rows.plant, rows.period, rows.quantity * times, strict=True):
        hours[plant, period] += time
    return sum(max(0, total - problem.parameters.hours) for total in hours.values())


class Case(NamedTuple):
    """`function` says in Python what the problem's one rule says."""

    label: str
    problem: object
    function: partial
    by_hand: Callable | None = None


def lot_sizing_case() -> Case:
    problem = lot_sizing.generate(50).with_rule("pallets", "sum(deliveries, 60 * ceil(quantity / 25))")
    return Case("50 vendors: a cost for each started pallet", problem, partial(pallets, problem))


def supplier_selection_case() -> Case:
    problem = supplier_selection.generate(15, 10).with_rule("second source", "max(allocations, share) <= 0.6", "item")
    return Case("15 items: no share above 60%", problem, partial(second_source, problem))


def distribution_case() -> Case:
    problem = distribution.generate(5, 20, 100).with_rule("single source", "count(outbound) <= 1", "consumer")
    return Case("100 consumers: single sourcing", problem, partial(single_source, problem), by_hand.single_source)


def routing_case() -> Case:
    plain = routing.generate(60)
    stops, vehicles = plain.tables["stops"], plain.tables["vehicles"].drop(columns="max_duration")
    stops["promised"] = stops["earliest"].clip(360) + np.random.default_rng(1).integers(30, 200, len(stops))
    formula = "sum(visits, 0.5 * max(0, start - stop.promised))"
    problem = plain.with_rule("promised times", formula, stops=stops, vehicles=vehicles)
    function = partial(promised_times, {stop["stop"]: stop for stop in problem.stops.to_rows()})
    return Case("60 stops: a fine after the promised time", problem, function, by_hand.promised_times)


def inventory_routing_case() -> Case:
    plain = inventory_routing.generate(20)
    vehicles = plain.tables["vehicles"].assign(count=10)
    problem = plain.with_rule("short rounds", "count(visits) <= 3", "route", vehicles=vehicles)
    return Case("20 buyers: at most three on a route", problem, partial(short_rounds, problem))


def planning_case() -> Case:
    plain = planning.generate(6, 6, 4)
    needed = plain.data.demand.sum(axis=(1, 2)) @ plain.data.processing_time / (6 * 4)
    formula = "sum(production, quantity * item.processing_time) <= hours"
    problem = plain.with_rule("plant hours", formula, "plant, period", hours=round(1.15 * needed))
    return Case("6 items: hours at each plant", problem, partial(plant_hours, problem), by_hand.plant_hours)


def with_rule(case: Case, seconds: float, seed: int) -> list:
    return deap_supply.solve(case.problem, seed=seed, time_limit=seconds, bound=False, progress=False).solutions


def with_function(case: Case, seconds: float, seed: int) -> list:
    plain = without_rule(case)
    toolbox = registry.find(plain.model).toolbox(plain)
    decorator = deap_supply.constraint if is_constraint(case) else deap_supply.extra_cost
    toolbox.decorate("evaluate", decorator("change", lambda individual: case.function(toolbox.decode(individual))))
    result = deap_supply.solve(plain, toolbox=toolbox, seed=seed, time_limit=seconds, bound=False, progress=False)
    return result.solutions


def with_peer(peer: Callable, case: Case, seconds: float, seed: int) -> list:
    def change(plan):
        return (0.0, case.function(plan)) if is_constraint(case) else (case.function(plan), 0.0)

    return peer(without_rule(case), seconds, seed, change)


def with_solver(case: Case, seconds: float, seed: int) -> list:
    if case.problem.model != "routing":
        return [case.by_hand(case.problem, seconds, seed)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # OR-Tools cannot share a process with HiGHS
        return [pool.submit(case.by_hand, case.problem.to_dict(), seconds, seed).result()]


def without_rule(case: Case):
    data = case.problem.to_dict()
    del data["rules"]
    data.get("parameters", {}).pop("hours", None)
    with warnings.catch_warnings(action="ignore"):  # of the columns that only the rule reads
        return deap_supply.load(data)


def is_constraint(case: Case) -> bool:
    return case.problem.rulebook.rules[0].is_constraint


def lines_of(function: Callable) -> int:
    return sum(bool(line.strip()) and '"""' not in line for line in inspect.getsourcelines(function)[0])


def compare(name: str) -> None:
    case = globals()[f"{name.replace('-', '_')}_case"]()
    runs = [with_rule, with_function, partial(with_peer, with_deap), partial(with_peer, with_pymoo)]
    runs += [with_solver] * bool(case.by_hand)
    for run in runs[:4]:
        run(case, 0.3, 1)  # load and compile
    gaps = gaps_among(case.problem, {(run, seed): run(case, SECONDS, seed) for run in runs for seed in SEEDS})
    cells = [spread(gaps[run, seed] for seed in SEEDS) for run in runs] + [""] * (not case.by_hand)
    lines = [1, lines_of(case.function.func), *([lines_of(case.by_hand)] if case.by_hand else [])]
    row(f"{name.replace('-', ' ')}, {case.label}", *cells, " / ".join(map(str, lines)))


if __name__ == "__main__":
    on_one_core()
    table("change", "tuned, rule", "tuned, function", "plain DEAP", "pymoo", "by hand", "lines of code")
    for name in sys.argv[1:] or registry.names():
        compare(name)
