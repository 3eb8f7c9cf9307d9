"""Costing and checking a plan in plain NumPy, straight from the equations."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from deap_supply.core.solution import Solution, Violation, breaks, count_violations
from deap_supply.models.inventory_routing.plan import Plan
from deap_supply.models.inventory_routing.purchases import Purchases
from deap_supply.models.inventory_routing.tables import Tables
from deap_supply.models.routing.audit import audit_routes
from deap_supply.models.routing.views import reads_starts
from deap_supply.tables import Floats
from deap_supply.tables.sheet import Columns

_NORMAL = NormalDist()


class _Decisions(NamedTuple):
    """By product, and then by purchase. What the plan leaves out is NaN."""

    quantity: Floats
    shipments: Floats
    lead_time: Floats
    safety_factor: Floats


def normal_loss(k: float) -> float:
    """ψ(k) = φ(k) − k (1 − Φ(k)): by how much a standard normal demand exceeds k, on average."""
    return max(0.0, _NORMAL.pdf(k) - k * _NORMAL.cdf(-k))


def audit(problem: Tables, purchases: Purchases, plan: Plan) -> Solution:
    given = _decisions(problem, purchases, plan)
    longest = problem.demands.max_lead_time[purchases.rows]
    # What is missing is a violation, and is costed as the least that could be meant.
    batch, shipments = np.nan_to_num(given.quantity, nan=1.0), np.nan_to_num(given.shipments, nan=1.0)
    lead_time, k = np.where(np.isnan(given.lead_time), longest, given.lead_time), np.nan_to_num(given.safety_factor)
    orders = batch[purchases.product] * purchases.share
    spread = problem.demands.deviation[purchases.rows] * np.sqrt(np.maximum(lead_time, 0))
    shortages = _per(spread * [normal_loss(each) for each in k.tolist()], orders)
    routing = audit_routes(problem.roads, purchases.space @ batch, plan, reads_starts(problem.rulebook))

    parts = _stock_costs(problem, purchases, batch, shipments, longest - lead_time, k * spread)
    parts["routes"] = problem.parameters.deliveries_per_year * routing.value
    by_purchase = {"order_quantity": orders, "safety_stock": k * spread, "shortage": shortages}
    return replace(
        routing,
        objectives={
            "total_cost": sum(parts.values()),
            "shortage": float(np.bincount(purchases.buyer, shortages).max()),
        },
        violations=(
            *_out_of_range(problem, purchases, plan, given),
            *_overfilled(problem, purchases, batch, shipments),
            *routing.violations,
        ),
        cost_parts=parts,
        figures=routing.figures | {"route_cost": routing.value},
        details={"policies": _in_plan_order(problem, purchases, plan, by_purchase), **routing.details},
    )


def _stock_costs(
    problem: Tables, purchases: Purchases, batch: Floats, shipments: Floats, saved: Floats, safety: Floats
) -> dict[str, float]:
    products, demands = problem.products, problem.demands
    rows, product, busy = purchases.rows, purchases.product, purchases.demand / products.production_rate
    demand, holding = purchases.demand[product], demands.holding_rate[rows] * demands.price[rows]
    vendor_stock = batch / 2 * (shipments * (1 - busy) - 1 + 2 * busy)
    parts = {
        "set_ups": _per(purchases.demand * products.setup_cost, np.maximum(batch, 0) * shipments),
        "orders": _per(demand * demands.order_cost[rows], batch[product]),
        "shorter_lead_times": _per(demand * demands.crash_cost[rows] * saved, batch[product]),
        "cycle_stock": holding * batch[product] * purchases.share / 2,
        "safety_stock": holding * safety,
        "vendor_stock": products.holding_rate * products.unit_cost * vendor_stock,
    }
    return {name: float(costs.sum()) for name, costs in parts.items()}


def _per(amounts: Floats, sizes: Floats) -> Floats:
    """amounts / sizes, where a size that is not positive costs without limit."""
    return np.divide(amounts, sizes, out=np.where(amounts, inf, 0.0), where=sizes > 0)


def _decisions(problem: Tables, purchases: Purchases, plan: Plan) -> _Decisions:
    batch_row, policy_row = plan.batches.row_of, {keys: row for row, keys in enumerate(plan.policies.key_rows())}
    by_product = [batch_row.get(name, -1) for name in problem.products.product]
    by_purchase = [policy_row.get(names, -1) for names in purchases.names]
    batches, policies = (
        (plan.batches.quantity, plan.batches.shipments),
        (plan.policies.lead_time, plan.policies.safety_factor),
    )
    return _Decisions(
        *(np.append(column, np.nan)[by_product] for column in batches),
        *(np.append(column, np.nan)[by_purchase] for column in policies),
    )


def _out_of_range(problem: Tables, purchases: Purchases, plan: Plan, given: _Decisions) -> Iterator[Violation]:
    parameters = problem.parameters
    for name, demand, batch, shipments in zip(problem.products.product, purchases.demand, *given[:2], strict=True):
        if np.isnan(batch):
            yield from [Violation("no batch", name, 1.0)] * bool(demand)
            continue
        yield from _outside("batch", name, batch, 1, inf)
        yield from count_violations(f"shipments of {name}", shipments)
        yield from _outside("shipments", name, shipments, -inf, parameters.max_shipments)
    longest = problem.demands.max_lead_time[purchases.rows]
    for (buyer, product), most, lead_time, k in zip(purchases.names, longest.tolist(), *given[2:], strict=True):
        if np.isnan(k):
            yield Violation("no policy", f"{buyer}, {product}", 1.0)
        yield from _outside("lead time", f"{buyer}, {product}", lead_time, 1, most)
        yield from _outside("safety factor", f"{buyer}, {product}", k, 0, parameters.max_safety_factor)
    listed = set(problem.demands.key_rows())
    yield from (
        Violation("not bought", ", ".join(keys), 1.0) for keys in plan.policies.key_rows() if keys not in listed
    )


def _overfilled(problem: Tables, purchases: Purchases, batch: Floats, shipments: Floats) -> Iterator[Violation]:
    products = problem.products
    taken = purchases.reserve + purchases.space @ batch
    for name, volume, storage in zip(problem.roads.stops, taken, purchases.storage, strict=True):
        yield from _outside("storage", name, volume, -inf, storage)
    runs = shipments * products.volume * batch * (1 - purchases.demand / products.production_rate)
    yield from _outside("vendor storage", "vendor", runs.sum(), -inf, problem.parameters.vendor_storage)


def _outside(constraint: str, where: str, value: float, low: float, high: float) -> Iterator[Violation]:
    for excess, limit in ((low - value, low), (value - high, high)):
        if excess > 0 and breaks(excess, limit):
            yield Violation(constraint, where, float(excess))


def _in_plan_order(problem: Tables, purchases: Purchases, plan: Plan, columns: dict[str, Floats]) -> Columns:
    number_of = {names: number for number, names in enumerate(purchases.names)}
    numbers = [number_of.get(keys, -1) for keys in plan.policies.key_rows()]
    return {name: np.append(values, 0.0)[numbers].tolist() for name, values in columns.items()}
