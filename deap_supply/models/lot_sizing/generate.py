"""Random lot-sizing problems of any size."""

import numpy as np

from deap_supply.core.generating import COUNT, check_sizes
from deap_supply.models.lot_sizing.problem import Problem
from deap_supply.tables import Number


def generate(vendors: int = 20, truck_share: float = 0.8, seed: int = 1) -> Problem:
    """Vendors like the paper's. The truck carries `truck_share` of the load that would be best without a limit.

    A trip's cost grows with the vendors that it calls at.
    """
    check_sizes(COUNT, vendors=vendors)
    check_sizes(Number("a factor", above=0), truck_share=truck_share)
    rng = np.random.default_rng(abs(seed))
    product_demand, trip_cost = 5000, 35 * vendors
    demand = product_demand * rng.integers(1, 5, vendors)
    columns = {
        "vendor": np.array([f"V{number}" for number in range(1, vendors + 1)]),
        "demand": demand,
        "production_rate": np.round(demand * rng.uniform(1.15, 2.5, vendors)),
        "setup_cost": rng.integers(300, 1001, vendors),
        "unit_cost": rng.integers(8, 41, vendors),
        "holding_cost": rng.integers(6, 26, vendors),
        "manufacturer_holding_cost": rng.integers(20, 36, vendors),
        "weight": np.round(rng.uniform(5, 25, vendors), 1),
        "distance": rng.integers(10, 61, vendors),
    }
    trips = np.sqrt(demand @ columns["manufacturer_holding_cost"] / (2 * trip_cost))
    capacity = max(truck_share * (demand @ columns["weight"]) / trips, columns["weight"].sum())
    parameters = {
        "demand": product_demand,
        "production_rate": 8000,
        "setup_cost": 1000,
        "unit_cost": 50,
        "holding_cost": 50,
        "trip_cost": trip_cost,
        "freight_rate": 0.0005,
        "freight_discount": 0.2,
        "truck_capacity": np.ceil(capacity),
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return Problem(parameters=parameters, vendors=[dict(zip(columns, row, strict=True)) for row in rows])
