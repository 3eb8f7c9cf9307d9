"""Random inventory-routing problems of any size."""

import numpy as np

from deap_supply.core.generating import COUNT, check_sizes
from deap_supply.models.inventory_routing.problem import Problem
from deap_supply.models.routing.generate import check_round, places_and_fleet
from deap_supply.tables import Number

_ORDERS_A_YEAR = 26


def generate(
    buyers: int = 20, products: int = 3, types: int = 2, windows: float = 0.7, room: float = 4.0, seed: int = 1
) -> Problem:
    """Buyers placed as routing's stops are, each of whom buys the first product and most of the others.

    `room` is the vehicles' capacity, in loads of one delivery every two weeks. Below about 1 it binds.
    """
    check_round(types, windows, buyers=buyers)
    check_sizes(COUNT, products=products)
    check_sizes(Number("a factor", at_least=0.01), room=room)
    rng = np.random.default_rng(abs(seed))
    volume = rng.integers(1, 4, products)
    demand = rng.integers(1000, 5000, (buyers, products)) * (rng.random((buyers, products)) < 0.85)
    demand[:, 0] = rng.integers(1000, 5000, buyers)
    places, vehicles = places_and_fleet(rng, room * demand @ volume / _ORDERS_A_YEAR, types, windows)
    stores = [{}, *({"storage": round(size)} for size in (demand / 5 + 500) @ volume * rng.uniform(1, 2, buyers))]
    names = ["depot", *(f"B{number}" for number in range(1, buyers + 1))]
    return Problem(
        parameters={"deliveries_per_year": _ORDERS_A_YEAR},
        products=[
            {"product": f"P{number}", "production_rate": round(1000 + total * rng.uniform(1.1, 2)), "volume": size}
            | {"setup_cost": rng.integers(1500, 2500), "unit_cost": rng.integers(10, 21)}
            | {"holding_rate": round(rng.uniform(0.15, 0.25), 2)}
            for number, (total, size) in enumerate(zip(demand.sum(axis=0), volume, strict=True), 1)
        ],
        buyers=[{"buyer": name} | place | store for name, place, store in zip(names, places, stores, strict=True)],
        demands=[
            {"buyer": names[buyer + 1], "product": f"P{product + 1}", "demand": demand[buyer, product]}
            | {"deviation": rng.integers(10, 21), "order_cost": rng.integers(15, 31), "price": rng.integers(22, 41)}
            | {"holding_rate": round(rng.uniform(0.15, 0.4), 2), "reserve_stock": rng.integers(200, 500)}
            | {"max_lead_time": rng.integers(3, 6), "crash_cost": round(rng.uniform(0.5, 12), 1)}
            for buyer, product in np.argwhere(demand).tolist()
        ],
        vehicles=vehicles,
    )
