"""Tiny problems with every constraint on, and their answers by brute force. Nothing here uses the package."""

from functools import cache
from itertools import combinations, pairwise, permutations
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


@st.composite
def tiny_rounds(draw, sizes=(1, 5)):
    """The same with some of: a second depot, other ends, volumes, limits on distance and shift, bans, skip costs."""
    tables, rng = draw(tiny_tables(sizes)), draw(st.randoms(use_true_random=True))
    stops, names = tables["stops"], [row["stop"] for row in tables["stops"]]
    van, truck = tables["vehicles"]
    if rng.random() < 0.7:
        truck |= {"depot": "yard", "end": rng.choice([None, "depot", "anywhere"])}
        van["end"] = rng.choice([None, None, "yard", "anywhere"])
        for pair in [pair for name in names for pair in ((name, "yard"), ("yard", name))]:
            tables["travel"].append({"from": pair[0], "to": pair[1], "time": rng.randint(1, 20), "distance": 9})
    for vehicle in (van, truck):
        vehicle |= {"volume": rng.choice([5, 8]), "max_distance": rng.choice([None, 60])}
        vehicle["max_shift"] = rng.choice([None, 45, 60])
    can_skip = rng.random() < 0.5
    for stop in stops[1:]:
        stop |= {"volume": rng.randint(0, 4), "skip_cost": rng.choice([None, 0, 12, 40]) if can_skip else None}
        if rng.random() < 0.2:
            tables["service"].append({"stop": stop["stop"], "vehicle": "van", "allowed": False})
    if "depot" in truck:
        stops.append({"stop": "yard", "earliest": 20, "latest": rng.choice([110, None])})
    return tables


def drive(tables, vehicle, names):
    """A route's cost, overload, time warp and overtime; its excess of volume, distance and shift; its barred stops."""
    if not names:
        return (0,) * 8
    stops = {row["stop"]: row for row in tables["stops"]}
    kind = next(row for row in tables["vehicles"] if row["vehicle"] == vehicle)
    own = {row["stop"]: row for row in tables["service"] if row["vehicle"] == vehicle}
    legs = {(row["from"], row["to"]): row for row in tables["travel"]}
    depot = kind.get("depot", "depot")
    path = [depot, *names] + [kind.get("end") or depot] * (kind.get("end") != "anywhere")
    calls = [(legs[pair], stops[pair[1]] | own.get(pair[1], {})) for pair in pairwise(path)]

    def leaving_at(clock):
        warp = 0
        for leg, stop in calls:
            start, latest = max(stop["earliest"], clock + leg["time"] + stop.get("wait_time", 0)), stop["latest"] or inf
            clock, warp = min(start, latest) + stop.get("service_time", 0), warp + max(0, start - latest)
        return clock, warp

    warp, shift = leaving_at(stops[depot]["earliest"])[1], 0
    if kind.get("max_shift") and not warp:  # all times are whole, so every departure can be tried
        tried = ((leave, *leaving_at(leave)) for leave in range(stops[depot]["earliest"], 60))
        shift = min(back - leave for leave, back, late in tried if not late)
    distance = sum(leg["distance"] for leg, _ in calls)
    duration = sum(leg["time"] + stop.get("wait_time", 0) + stop.get("service_time", 0) for leg, stop in calls)
    load, volume = (sum(stops[name].get(column, 0) for name in names) for column in ("demand", "volume"))
    totals = {
        "capacity": load,
        "max_duration": duration,
        "volume": volume,
        "max_distance": distance,
        "max_shift": shift,
    }
    overload, *others = (max(0, total - (kind.get(limit) or inf)) for limit, total in totals.items())
    barred = sum(not stop.get("allowed", True) for _, stop in calls)
    return kind.get("fixed_cost", 0) + kind.get("unit_cost", 1) * distance, overload, warp, *others, barred


def skipping(tables, names):
    costs = {row["stop"]: row.get("skip_cost") for row in tables["stops"]}
    return sum(inf if costs[name] is None else costs[name] for name in names)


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
            return skipping(tables, left)
        return min(
            one_route(fleet[first], taken) + best(first + 1, tuple(name for name in left if name not in taken))
            for size in range(len(left) + 1)
            for taken in combinations(left, size)
        )

    return best(0, tuple(row["stop"] for row in tables["stops"] if "demand" in row))
