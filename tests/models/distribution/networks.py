"""Small networks, and their optimum by brute force."""

from itertools import product

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

KEYS = {
    "inbound": ("manufacturer", "distributor"),
    "outbound": ("distributor", "consumer"),
    "direct": ("manufacturer", "consumer"),
}


def tables_of(makers, depots, demands, **lanes):
    """Sites as {name: capacity}, {name: (capacity, open cost)} and {name: demand}; lanes as (from, to, unit, fixed)."""
    return {
        "manufacturers": [{"manufacturer": name, "capacity": most} for name, most in makers.items()],
        "distributors": [
            {"distributor": name, "capacity": most, "open_cost": cost} for name, (most, cost) in depots.items()
        ],
        "consumers": [{"consumer": name, "demand": need} for name, need in demands.items()],
    } | {
        name: [dict(zip((*KEYS[name], "unit_cost", "fixed_cost"), row, strict=False)) for row in rows]
        for name, rows in lanes.items()
    }


def plan_of(**flows):
    return {
        name: [dict(zip((*KEYS[name], "quantity"), row, strict=True)) for row in rows] for name, rows in flows.items()
    }


SMALL = tables_of(
    {"M": 30},
    {"D": (20, 100), "E": (None, 500)},
    {"A": 10, "B": 15},
    inbound=[("M", "D", 1, 7), ("M", "E", 1)],
    outbound=[("D", "A", 2, 3), ("D", "B", 4), ("E", "B", 1)],
    direct=[("M", "B", 9, 11)],
)


@st.composite
def tiny_networks(draw):
    """With two levels or three, missing and direct lanes, unlimited sites, fractions and zeros; some have no plan."""

    def pick(*values):
        return draw(st.sampled_from(values))

    def lanes(starts, ends, *keep):
        pairs = [pair for number, pair in enumerate(product(starts, ends)) if pick(*keep) or (keep[0] and not number)]
        return [(*pair, draw(st.integers(0, 9)), pick(0, 0, 15, 40)) for pair in pairs]

    makers = {name: pick(25, None, 12.5) for name in "MN"}
    depots = {name: (pick(20, None, 9, 0), pick(30, 0, 80)) for name in "DE"}
    demands = {name: pick(10, 4.25, 13, 0) for name in "ABC"}
    often, seldom = (True, True, True, False), (False, False, False, True)
    inbound, outbound = lanes(makers, depots, *often), lanes(depots, demands, *often)
    absent = pick("", "", "", "manufacturers", "distributors")
    direct = lanes(makers, demands, *(often if absent else seldom))
    tables = tables_of(makers, depots, demands, inbound=inbound, outbound=outbound, direct=direct)
    for row in tables["manufacturers"]:
        row["open_cost"] = pick(0, 0, 60)
    for row in tables["manufacturers"] + tables["distributors"]:
        row["unit_cost"] = pick(0, 0, 2.5)
    gone = [absent, *(name for name, keys in KEYS.items() if absent[:-1] in keys)]
    return {name: [] if name in gone else rows for name, rows in tables.items()}


def brute_force(tables):
    """The least cost over every set of charged lanes and sites, each by its own LP; None if there is no plan."""
    lanes = [lane for name in KEYS for lane in tables[name]]

    def touching(**keys):
        return np.array([all(lane.get(key) == name for key, name in keys.items()) for lane in lanes], float)

    is_last = np.array(["consumer" in lane for lane in lanes])
    equal = [(touching(consumer=row["consumer"]), row["demand"]) for row in tables["consumers"]]
    passed = tables["distributors"] if tables["manufacturers"] else []
    equal += [(touching(distributor=row["distributor"]) * (2 * is_last - 1), 0) for row in passed]
    limits = [(touching(manufacturer=row["manufacturer"]), row["capacity"]) for row in tables["manufacturers"]]
    limits += [(touching(distributor=row["distributor"]) * is_last, row["capacity"]) for row in tables["distributors"]]
    limits = [(row, 1e6 if most is None else most) for row, most in limits]
    charges = [(np.eye(len(lanes))[index], lane["fixed_cost"]) for index, lane in enumerate(lanes)]
    charges += [(touching(distributor=row["distributor"]), row["open_cost"]) for row in tables["distributors"]]
    charges += [(touching(manufacturer=row["manufacturer"]), row["open_cost"]) for row in tables["manufacturers"]]
    charges = [charge for charge in charges if charge[1]]
    unit = np.array([lane["unit_cost"] for lane in lanes], float)
    unit += sum(touching(manufacturer=row["manufacturer"]) * row["unit_cost"] for row in tables["manufacturers"])
    unit += sum(touching(distributor=row["distributor"]) * is_last * row["unit_cost"] for row in tables["distributors"])

    def least(decided, paid, shut, best):
        answer = linprog(
            unit, *zip(*limits, strict=True), *zip(*equal, strict=True), [(0, 0 if no else None) for no in shut]
        )
        if not answer.success or paid + answer.fun >= best:
            return best
        if decided == len(charges):
            return paid + answer.fun
        members, charge = charges[decided]
        return least(decided + 1, paid + charge, shut, least(decided + 1, paid, shut + members, best))

    best = least(0, 0, np.zeros(len(lanes)), np.inf)
    return None if best == np.inf else best
