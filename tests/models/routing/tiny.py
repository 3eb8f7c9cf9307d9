"""Tiny problems with every constraint on, and their answers by brute force. Nothing here uses the package."""

from functools import cache
from itertools import combinations, permutations
from math import inf

from hypothesis import strategies as st


@st.composite
def tiny_tables(draw, sizes=(1, 6)):
    """One-way times that break the triangle inequality, distances unlike them, and service times by vehicle."""
    rng = draw(st.randoms(use_true_random=True))
    names = [f"S{number}" for number in range(rng.randint(*sizes))]
    stops = [{"stop": "depot", "earliest": 5, "latest": rng.choice([90, 140, None])}]
    for name in names:
        opens = rng.choice([0, rng.randint(0, 50)])
        window = {"earliest": opens, "latest": rng.choice([None, opens + rng.randint(20, 45)])}
        stops.append({"stop": name, "demand": rng.choice([0, 2.5, 4, 7]), "service_time": rng.randint(0, 6)} | window)
    vehicles = [
        {"vehicle": "van", "count": rng.randint(1, 3), "capacity": 9, "max_duration": rng.choice([45, None])},
        {"vehicle": "truck", "capacity": 16, "max_duration": 70, "unit_cost": 1.5, "fixed_cost": rng.choice([0, 25])},
    ]
    service = [
        {"stop": name, "vehicle": "truck", "service_time": rng.randint(0, 9), "wait_time": rng.randint(0, 4)}
        for name in names
        if rng.random() < 0.5
    ]
    travel = [
        {"from": one, "to": other, "time": rng.randint(1, 20), "distance": rng.randint(0, 30)}
        for one, other in permutations(["depot", *names], 2)
    ]
    return {"stops": stops, "vehicles": vehicles, "service": service * draw(st.booleans()), "travel": travel}


def drive(tables, vehicle, names):
    """A route's cost, overload, time warp and overtime."""
    if not names:
        return 0, 0, 0, 0
    stops = {row["stop"]: row for row in tables["stops"]}
    kind = next(row for row in tables["vehicles"] if row["vehicle"] == vehicle)
    own = {row["stop"]: row for row in tables["service"] if row["vehicle"] == vehicle}
    legs = {(row["from"], row["to"]): row for row in tables["travel"]}
    clock, distance, duration, warp = stops["depot"]["earliest"], 0, 0, 0
    for leg in map(legs.get, zip(["depot", *names], [*names, "depot"], strict=True)):
        stop = stops[leg["to"]] | own.get(leg["to"], {})
        before, during = leg["time"] + stop.get("wait_time", 0), stop.get("service_time", 0)
        start, latest = max(stop["earliest"], clock + before), stop["latest"] or inf
        clock, warp = min(start, latest) + during, warp + max(0, start - latest)
        distance, duration = distance + leg["distance"], duration + before + during
    overload = max(0, sum(stops[name]["demand"] for name in names) - kind["capacity"])
    cost = kind.get("fixed_cost", 0) + kind.get("unit_cost", 1) * distance
    return cost, overload, warp, max(0, duration - (kind["max_duration"] or inf))


def optimum(tables):
    """The least cost over all ways to share out and order the stops; infinite if there is none."""
    fleet = [row["vehicle"] for row in tables["vehicles"] for _ in range(row.get("count", 1))]

    @cache
    def one_route(vehicle, names):
        routes = (drive(tables, vehicle, order) for order in permutations(names))
        return min((cost for cost, *excesses in routes if not any(excesses)), default=inf)

    @cache
    def best(first, left):
        if first == len(fleet):
            return inf if left else 0
        return min(
            one_route(fleet[first], taken) + best(first + 1, tuple(name for name in left if name not in taken))
            for size in range(len(left) + 1)
            for taken in combinations(left, size)
        )

    return best(0, tuple(row["stop"] for row in tables["stops"][1:]))
