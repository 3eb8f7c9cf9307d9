"""The cost with its terms collected by decision, which is how the kernels and the bound read it."""

from typing import NamedTuple

from deap_supply.models.lot_sizing.tables import Tables
from deap_supply.tables import Floats

# Lets an exact fit, or an exact half of a trip, survive a float's error. Far below the audit's tolerance.
NUDGE = 1 + 1e-12


class Coefficients(NamedTuple):
    """cost = constant + batch_setup/Q + batch_holding·Q + trip_cost·trips
    + Σ [ setupᵢ/(m qᵢ) + (per_deliveredᵢ + per_lotᵢ·m) qᵢ ]
    """

    constant: float
    fixed: float  # the part of `constant` that the audit reports as the same for every plan
    batch_setup: float
    batch_holding: float
    trip_cost: float
    setup: Floats
    per_delivered: Floats  # may be negative: a fuller truck has a lower freight rate
    per_lot: Floats
    weight: Floats
    per_product: Floats  # parts in one finished unit
    total_demand: float
    capacity: float
    max_shipments: float
    round_trips: bool
    synchronized: bool


def coefficients_of(problem: Tables) -> Coefficients:
    given, vendors = problem.parameters, problem.vendors
    busy = vendors.demand / vendors.production_rate
    freight = given.freight_rate * float(vendors.demand @ (vendors.distance * vendors.weight))
    surcharge = freight * given.freight_discount
    holding = (vendors.manufacturer_holding_cost + vendors.holding_cost * (2 * busy - 1)) / 2
    fixed = float(vendors.unit_cost @ vendors.demand) + given.unit_cost * given.demand + freight
    return Coefficients(
        constant=fixed + surcharge,
        fixed=fixed,
        batch_setup=given.demand * given.setup_cost,
        batch_holding=given.holding_cost * (1 - given.demand / given.production_rate) / 2,
        trip_cost=given.trip_cost,
        setup=vendors.demand * vendors.setup_cost,
        per_delivered=holding - surcharge * vendors.weight / given.truck_capacity,
        per_lot=vendors.holding_cost * (1 - busy) / 2,
        weight=vendors.weight.copy(),
        per_product=vendors.demand / given.demand,
        total_demand=float(vendors.demand.sum()),
        capacity=given.truck_capacity * NUDGE,
        max_shipments=float(given.max_shipments),
        round_trips=given.round_trips,
        synchronized=given.synchronized,
    )
