"""Costing and checking a plan in plain NumPy."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from deap_supply.core.solution import Solution, Violation, breaks
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.tables import Tables
from deap_supply.tables import Floats, Table


def audit(problem: Tables, plan: Plan) -> Solution:
    """Unit costs times quantities on lanes and at sites, and the fixed costs of the lanes and sites in use."""
    makers, depots, consumers = problem.manufacturers, problem.distributors, problem.consumers
    violations: list[Violation] = []
    parts, details, lane_charges = {}, {}, 0.0
    for name, lanes in problem.lanes.items():
        flows = getattr(plan, name)
        pairs = list(flows.key_rows())
        row = np.array([problem.lane_row[name].get(pair, -1) for pair in pairs], dtype=int)
        used = (row >= 0) & (flows.quantity > 0)
        moving, fixed = np.zeros(len(flows)), np.zeros(len(flows))
        moving[used], fixed[used] = lanes.unit_cost[row[used]] * flows.quantity[used], lanes.fixed_cost[row[used]]
        parts[f"{name}_freight"], details[name] = float(moving.sum()), {"cost": (moving + fixed).tolist()}
        lane_charges += float(fixed.sum())
        for pair, lane, quantity in zip(pairs, row, flows.quantity.tolist(), strict=True):
            if breaks(-quantity, 0) or (lane < 0 and breaks(quantity, 0)):
                violations.append(
                    Violation("no lane" if quantity > 0 else "at least 0", " to ".join(pair), abs(quantity))
                )

    made, taken_in, sent = throughputs(problem, plan)
    received = _total(consumers, plan.outbound, "consumer") + _total(consumers, plan.direct, "consumer")
    passing = np.maximum(taken_in, sent)
    violations += _beyond("demand", consumers.consumer, abs(received - consumers.demand), consumers.demand)
    violations += _beyond("flow balance", depots.distributor, abs(taken_in - sent), passing)
    violations += _beyond("distributor capacity", depots.distributor, passing - depots.capacity, depots.capacity)
    violations += _beyond("manufacturer capacity", makers.manufacturer, made - makers.capacity, makers.capacity)

    opening = depots.open_cost[passing > 0].sum() + makers.open_cost[made > 0].sum()
    parts |= {"lane_charges": lane_charges, "opening": float(opening)}
    at_sites = {"production": (makers.unit_cost, made), "handling": (depots.unit_cost, passing)}
    parts |= {name: float(cost @ quantity) for name, (cost, quantity) in at_sites.items() if cost.any()}
    sites = [
        ("manufacturer", *site) for site in zip(makers.manufacturer, made, makers.capacity, strict=True) if site[1]
    ]
    sites += [
        ("distributor", *site) for site in zip(depots.distributor, passing, depots.capacity, strict=True) if site[1]
    ]
    columns = {
        name: [site[index] for site in sites] for index, name in enumerate(("kind", "site", "quantity", "capacity"))
    }
    figures = {"manufacturers_used": float((made > 0).sum())} if makers.open_cost.any() or not len(depots) else {}
    figures |= {"distributors_used": float((passing > 0).sum())} if len(depots) else {}
    objectives = {"total_cost": sum(parts.values())}
    return Solution(plan, objectives, tuple(violations), parts, figures, details | {"sites": columns})


def throughputs(problem: Tables, plan: Plan) -> tuple[Floats, Floats, Floats]:
    """What each manufacturer sends, and what each distributor takes in and sends. Without manufacturers, the
    distributors are the sources and have what they send."""
    makers, depots = problem.manufacturers, problem.distributors
    made = _total(makers, plan.inbound, "manufacturer") + _total(makers, plan.direct, "manufacturer")
    sent = _total(depots, plan.outbound, "distributor")
    return made, _total(depots, plan.inbound, "distributor") if len(makers) else sent, sent


def _total(sites: Table, flows: Any, key: str) -> Floats:
    return np.bincount(sites.rows_of(getattr(flows, key)), np.maximum(flows.quantity, 0.0), len(sites)).astype(float)


def _beyond(constraint: str, names: Sequence[str], excess: Floats, limit: Floats) -> Iterator[Violation]:
    for site in map(int, np.flatnonzero(excess > 0)):
        if breaks(excess[site], limit[site]):
            yield Violation(constraint, names[site], float(excess[site]))
