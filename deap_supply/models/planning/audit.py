"""Valuing and checking a plan in plain NumPy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from deap_supply.core.solution import Solution, Violation, breaks
from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.models.planning.data import AXES, Data
from deap_supply.models.planning.goals import Levels
from deap_supply.models.planning.plan import Plan
from deap_supply.tables import Floats
from deap_supply.tables.sheet import Columns


def audit(data: Data, levels: Levels, plan: Plan) -> Solution:
    """Stocks are inflow less outflow so far, and backorders are demand less deliveries so far."""
    violations: list[Violation] = []
    made, shipped, sent, delivered = (_quantities(data, plan, name, violations) for name in AXES)
    stocks = {
        "plant": (made - shipped.sum(axis=2)).cumsum(axis=-1),
        "dc": (shipped.sum(axis=1) - sent.sum(axis=2)).cumsum(axis=-1),
        "retailer": (sent.sum(axis=1) - _by_retailer(data, delivered)).cumsum(axis=-1),
    }
    backorders = (data.demand - delivered).cumsum(axis=-1)
    violations += [
        *_stock_violations(data, stocks, backorders, levels.stretch),
        *_lane_violations(data, made, shipped, sent),
    ]

    # A stock or a backorder below 0 is a violation, and must not earn anything.
    stocks, backorders = {site: _positive(data, stock) for site, stock in stocks.items()}, _positive(data, backorders)
    transfers = shipped * np.nan_to_num(data.transfer_price)[:, None, None]
    profit = transfers.sum() - data.production_cost @ made.sum(axis=(1, 2))
    dc_profits = (sent * np.nan_to_num(data.dc_price)).sum(axis=(0, 2, 3))
    dc_profits -= (transfers + shipped * data.freight).sum(axis=(0, 1, 3))
    values = np.r_[
        profit - (stocks["plant"] * data.plant_holding).sum(),
        dc_profits - (stocks["dc"] * data.dc_holding).sum(axis=(0, 2)),
        _by_retailer(data, backorders).sum(axis=(0, 2)),
    ]
    totals = {"demand": data.demand, "production": made, "deliveries": delivered, "backorders": backorders}
    totals |= {f"{site}_stock": stock for site, stock in stocks.items()}
    details: dict[str, Columns] = {
        "goals": {},
        "periods": {"period": data.listed["period"]}
        | {name: total.sum(axis=(0, 1)).round(9).tolist() for name, total in totals.items()},
        "stocks": _stock_rows(data, stocks),
        "backorders": _rows(data, AXES["deliveries"], backorders),
    }
    shown = ("goals", "periods", "production")
    solution = Solution(plan, {}, tuple(violations), details=details, main_tables=shown, period_names=data.period_names)
    return valued(solution, data, levels, values)


def valued(solution: Solution, data: Data, levels: Levels, values: Floats) -> Solution:
    """With these values of the goals, and the satisfaction that they give."""
    met = levels.met(values)
    goals = {"value": values, "best": levels.best, "worst": levels.worst, "weight": levels.weights, "satisfaction": met}
    table = {"goal": list(data.goals)} | {name: column.tolist() for name, column in goals.items()}
    return replace(
        solution,
        objectives={"satisfaction": levels.aggregate(values)},
        figures={"least_satisfaction": float(met.min()), "weighted_satisfaction": float(levels.weights @ met)},
        details={**solution.details, "goals": table},
    )


def _quantities(data: Data, plan: Plan, name: str, violations: list[Violation]) -> Floats:
    """One of the plan's tables as an array, less the rows that cannot be."""
    table, grid = getattr(plan, name), np.zeros(data.shape(AXES[name]))
    positions = data.positions(table, AXES[name])
    possible = (positions >= 0).all(axis=0)
    if name.endswith("shipments"):
        possible = ~np.isnan((data.plant_lane if name == "plant_shipments" else data.dc_lane)[tuple(positions[1:])])
    kept = possible & (table.quantity > 0)
    grid[tuple(positions[:, kept])] = table.quantity[kept]
    for row in np.flatnonzero(~kept):
        if breaks(abs(quantity := float(table.quantity[row])), 0):
            *names, period = (getattr(table, key)[row] for key in table.key_columns())
            rule = "at least 0" if quantity < 0 else "no lane" if name.endswith("shipments") else "no demand"
            violations.append(Violation(rule, f"{', '.join(names)}, {data.period(period)}", abs(quantity)))
    return grid


def _positive(data: Data, balance: Floats) -> Floats:
    """0 where the balance is negative, or no more than the errors of floats."""
    return np.where(balance > 1e-14 * data.demand.sum(), balance, 0.0)


def _by_retailer(data: Data, by_account: Floats) -> Floats:
    totals = np.zeros(data.retailer_room.shape)
    np.add.at(totals.swapaxes(0, 1), data.retailer_of, by_account.swapaxes(0, 1))
    return totals


def _stock_violations(data: Data, stocks: dict[str, Floats], backorders: Floats, stretch: float) -> Iterator[Violation]:
    zero = 1e-6 * data.demand.sum() * stretch  # as a limit, this lets pass no more than the errors of floats
    for (site, stock), room in zip(stocks.items(), (data.plant_room, data.dc_room, data.retailer_room), strict=True):
        yield from _beyond(data, f"{site} stock at least 0", ("item", site, "period"), -stock, zero)
        yield from _beyond(data, f"{site} storage", ("item", site, "period"), stock - room, room.clip(zero))
    yield from _beyond(data, "delivered before it is ordered", AXES["deliveries"], -backorders, zero)
    yield from _beyond(data, "demand", AXES["deliveries"][:2], backorders[..., -1], zero)


def _lane_violations(data: Data, made: Floats, shipped: Floats, sent: Floats) -> Iterator[Violation]:
    for name, loads, capacity in (("plant", shipped, data.plant_lane), ("dc", sent, data.dc_lane)):
        axes = AXES[f"{name}_shipments"][1:]
        yield from _beyond(data, f"{name} lane capacity", axes, loads.sum(axis=0) - capacity, capacity)
    time = (made * data.processing_time[:, None, None])[:, :, None] + shipped * data.shipping_time
    late = np.where(np.isnan(data.plant_lane), 0.0, time - data.due)
    yield from _beyond(data, "due date", AXES["plant_shipments"], late, data.due)


def _beyond(data: Data, rule: str, axes: Sequence[str], excess: Floats, limit: Floats | float) -> Iterator[Violation]:
    for position in np.argwhere(excess > TOLERANCE * np.maximum(limit, 1.0)):
        yield Violation(rule, data.where(axes, position), float(excess[tuple(position)]))


def _rows(data: Data, axes: Sequence[str], grid: Floats) -> Columns:
    positions = np.nonzero(grid > TOLERANCE)
    return data.keys(axes, positions) | {"quantity": grid[positions].tolist()}


def _stock_rows(data: Data, stocks: dict[str, Floats]) -> Columns:
    columns: dict[str, list[Any]] = {name: [] for name in ("item", "kind", "site", "period", "quantity")}
    for site, stock in stocks.items():
        rows = _rows(data, ("item", site, "period"), stock)
        rows |= {"kind": [site] * len(rows["item"]), "site": rows[site]}
        for name, column in columns.items():
            column += rows[name]
    return columns
