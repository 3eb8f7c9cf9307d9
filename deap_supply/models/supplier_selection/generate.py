"""Random supplier-selection problems of any size."""

from dataclasses import replace

import numpy as np

from deap_supply.core.generating import COUNT, SHARE, check_sizes
from deap_supply.models.supplier_selection.problem import Problem


def generate(items: int = 5, suppliers: int = 5, offered: float = 1.0, load: float = 0.4, seed: int = 1) -> Problem:
    """Each supplier offers about the share `offered` of the items; the demand takes about `load` of all capacity.

    A plan is known to exist: the rates are raised where needed, so that all suppliers together can split every item.
    """
    check_sizes(COUNT, items=items, suppliers=suppliers)
    check_sizes(replace(SHARE, above=0), offered=offered, load=load)
    rng, shape = np.random.default_rng(abs(seed)), (suppliers, items)
    demand = rng.integers(1000, 6001, items)
    sells = rng.random(shape) < offered
    sells[rng.integers(suppliers, size=items), np.arange(items)] = True
    sells[np.arange(suppliers), rng.integers(items, size=suppliers)] = True
    even_share = demand / sells.sum(0)
    rate = demand.sum() / (suppliers * load) * rng.uniform(0.75, 1.25, shape)
    rate *= np.maximum(1.0, (sells * even_share / rate).sum(1, keepdims=True))
    columns = {
        "production_rate": np.ceil(rate),
        "order_cost": rng.integers(20, 121, shape),
        "setup_cost": rng.integers(100, 901, shape),
        "shipment_cost": rng.integers(20, 151, shape),
        "unit_cost": np.round(rng.uniform(12, 16, (suppliers, 1)) * rng.uniform(0.88, 1.12, shape), 2),
        "transport_cost": np.round(rng.uniform(0.5, 2, shape), 2),
        "holding_cost": np.round(rng.uniform(1, 5, shape), 2),
        "min_order": np.floor(np.minimum(even_share, demand / 5) * rng.uniform(0, 0.6, shape))
        * (rng.random(shape) < 0.6),
    }
    item_rows = [
        {
            "item": f"I{j + 1}",
            "demand": demand[j],
            "price": rng.integers(30, 61),
            "holding_cost": round(rng.uniform(3, 9), 2),
        }
        for j in range(items)
    ]
    offer_rows = [
        {"supplier": f"S{i + 1}", "item": f"I{j + 1}"} | {name: column[i, j] for name, column in columns.items()}
        for i, j in np.argwhere(sells)
    ]
    return Problem(items=item_rows, offers=offer_rows)
