"""Costing and checking a plan in plain NumPy, term by term as the equations have it."""

from collections.abc import Iterator

import numpy as np

from deap_supply.core.solution import DAYS_A_YEAR, FIXED, Solution, Violation, breaks, count_violations
from deap_supply.models.lot_sizing.plan import Deliveries, Plan
from deap_supply.models.lot_sizing.tables import Tables
from deap_supply.tables import Floats

TRUCK_CAPACITY = "truck capacity"


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def audit(problem: Tables, plan: Plan) -> Solution:
    """A decision of 0 or less is a violation, and is costed as 0: a lot of nothing needs endless set-ups."""
    given, vendors = problem.parameters, problem.vendors
    stated = np.zeros(len(vendors))
    stated[vendors.rows_of(plan.deliveries.vendor)] = plan.deliveries.quantity
    batch_size, shipments = np.maximum([plan.batch_size, plan.shipments], 0.0)
    if given.synchronized:
        quantities = np.nan_to_num(vendors.demand * batch_size / (given.demand * shipments), posinf=0.0)
    else:
        quantities = np.maximum(stated, 0.0)
    load = float(quantities @ vendors.weight)

    violations = list(_decision_violations(problem, plan))
    violations += _delivery_violations(problem, plan, stated, quantities)
    if breaks(load - given.truck_capacity, given.truck_capacity):
        violations.append(Violation(TRUCK_CAPACITY, "truck", load - given.truck_capacity))

    parts = cost_parts(problem, batch_size, shipments, quantities)
    figures = {
        "trips_a_year": trips(problem, quantities),
        "truck_load": load,
        "truck_used_percent": 100 * load / given.truck_capacity,
        "manufacturer_cycle_days": float(DAYS_A_YEAR * batch_size / given.demand),
    }
    details = {
        "lot_size": (shipments * quantities).tolist(),
        "cycle_days": (DAYS_A_YEAR * shipments * quantities / vendors.demand).tolist(),
        "load": (quantities * vendors.weight).tolist(),
    }
    deliveries = Deliveries(vendor=vendors.vendor, quantity=quantities if not len(plan.deliveries) else stated)
    in_order = problem.plan_type.assemble(parameters=plan.parameters, deliveries=deliveries)
    objectives = {"total_cost": sum(parts.values())}
    return Solution(in_order, objectives, tuple(violations), parts, figures, {"deliveries": details})


def trips(problem: Tables, quantities: Floats) -> float:
    """ΣDᵢ / Σqᵢ. With `round_trips`, halves round up and there is at least one."""
    exact = problem.vendors.demand.sum() / quantities.sum()
    if not problem.parameters.round_trips:
        return float(exact)
    return float(max(1.0, np.floor(exact * (1 + 1e-12) + 0.5)))  # a half must not round down by a float's error


def cost_parts(problem: Tables, batch_size: float, shipments: float, quantities: Floats) -> dict[str, float]:
    """The yearly cost, in parts that add up to it.

    vendors       Σ [ Dᵢ Sᵢ/(m qᵢ) + Cᵢ Dᵢ + (qᵢ Hᵢ/2)(m(1 − Dᵢ/Pᵢ) − 1 + 2 Dᵢ/Pᵢ) ]
    manufacturer  Σ qᵢ HMᵢ/2 + D Cs/Q + C0 D + Q H (1 − D/p)/2
    transport     trips·F0 + Fx (Σ Dᵢ dᵢ wᵢ)(1 + α(1 − Σ qᵢ wᵢ/W))
    """
    given, vendors = problem.parameters, problem.vendors
    busy = vendors.demand / vendors.production_rate
    vendor_stock = quantities / 2 * (shipments * (1 - busy) - 1 + 2 * busy)
    freight = given.freight_rate * (vendors.demand * vendors.distance * vendors.weight).sum()
    empty_share = np.round(1 - quantities @ vendors.weight / given.truck_capacity, 12) + 0.0  # exactly 0 when full
    parts = {
        "vendor_setups": (vendors.demand * vendors.setup_cost / (shipments * quantities)).sum(),
        "vendor_stock": vendor_stock @ vendors.holding_cost,
        "manufacturer_setups": given.demand * given.setup_cost / batch_size,
        "manufacturer_part_stock": quantities @ vendors.manufacturer_holding_cost / 2,
        "manufacturer_product_stock": batch_size * given.holding_cost * (1 - given.demand / given.production_rate) / 2,
        "trips": trips(problem, quantities) * given.trip_cost,
        "part_load_freight": freight * given.freight_discount * empty_share,
        FIXED: vendors.unit_cost @ vendors.demand + given.unit_cost * given.demand + freight,
    }
    return {name: np.inf if np.isnan(cost) else float(cost) for name, cost in parts.items()}


def _decision_violations(problem: Tables, plan: Plan) -> Iterator[Violation]:
    yield from count_violations("batch_size", plan.batch_size)
    yield from count_violations("shipments", plan.shipments)
    most = problem.parameters.max_shipments
    if breaks(plan.shipments - most, 1):
        yield Violation("max shipments", "shipments", float(plan.shipments - most))


def _delivery_violations(problem: Tables, plan: Plan, stated: Floats, quantities: Floats) -> Iterator[Violation]:
    for vendor, quantity, implied in zip(problem.vendors.vendor, stated.tolist(), quantities.tolist(), strict=True):
        if not problem.parameters.synchronized:
            yield from count_violations(vendor, quantity)
        elif len(plan.deliveries) and breaks(abs(quantity - implied), implied):
            yield Violation("synchronized", vendor, abs(quantity - implied))
