"""Costing and checking a plan in plain NumPy."""

from collections.abc import Iterator, Sequence

import numpy as np

from deap_supply.core.solution import Solution, Violation, breaks
from deap_supply.models.distribution.plan import LANE_TABLES, Plan
from deap_supply.models.distribution.tables import Tables
from deap_supply.tables import Floats, Table


def audit(problem: Tables, plan: Plan) -> Solution:
    """Unit costs times quantities, the fixed costs of used lanes, and the opening costs of used distributors."""
    makers, depots, consumers = problem.manufacturers, problem.distributors, problem.consumers
    violations: list[Violation] = []
    parts, details, lane_charges = {}, {}, 0.0
    for name in LANE_TABLES:
        lanes, flows = getattr(problem, name), getattr(plan, name)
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

    def total(sites: Table, names: Sequence[str], quantities: Floats) -> Floats:
        return np.bincount(sites.rows_of(names), np.maximum(quantities, 0.0), len(sites)).astype(float)

    inbound, outbound, direct = plan.inbound, plan.outbound, plan.direct
    made = total(makers, inbound.manufacturer, inbound.quantity) + total(makers, direct.manufacturer, direct.quantity)
    taken_in, sent = (
        total(depots, inbound.distributor, inbound.quantity),
        total(depots, outbound.distributor, outbound.quantity),
    )
    received = total(consumers, outbound.consumer, outbound.quantity) + total(
        consumers, direct.consumer, direct.quantity
    )
    passing = np.maximum(taken_in, sent)
    violations += _beyond("demand", consumers.consumer, abs(received - consumers.demand), consumers.demand)
    violations += _beyond("flow balance", depots.distributor, abs(taken_in - sent), passing)
    violations += _beyond("distributor capacity", depots.distributor, passing - depots.capacity, depots.capacity)
    violations += _beyond("manufacturer capacity", makers.manufacturer, made - makers.capacity, makers.capacity)

    parts |= {"lane_charges": lane_charges, "opening": float(depots.open_cost[passing > 0].sum())}
    sites = [
        ("manufacturer", *site) for site in zip(makers.manufacturer, made, makers.capacity, strict=True) if site[1]
    ]
    sites += [
        ("distributor", *site) for site in zip(depots.distributor, passing, depots.capacity, strict=True) if site[1]
    ]
    columns = {
        name: [site[index] for site in sites] for index, name in enumerate(("kind", "site", "quantity", "capacity"))
    }
    figures = {"distributors_used": float((passing > 0).sum())}
    objectives = {"total_cost": sum(parts.values())}
    return Solution(plan, objectives, tuple(violations), parts, figures, details | {"sites": columns})


def _beyond(constraint: str, names: Sequence[str], excess: Floats, limit: Floats) -> Iterator[Violation]:
    for site in map(int, np.flatnonzero(excess > 0)):
        if breaks(excess[site], limit[site]):
            yield Violation(constraint, names[site], float(excess[site]))
