"""Random planning problems of any size."""

from itertools import product
from typing import Any

import numpy as np

from deap_supply.core.generating import COUNT, SHARE, check_sizes
from deap_supply.models.planning.problem import Problem
from deap_supply.tables import Floats, Number

_LETTERS = {"item": "I", "plant": "P", "dc": "D", "retailer": "R", "customer": "C"}


def generate(
    items: int = 3,
    periods: int = 4,
    plants: int = 3,
    dcs: int = 2,
    retailers: int = 3,
    customers: int = 3,
    room: float = 1.3,
    fuzziness: float = 0.0,
    seed: int = 1,
) -> Problem:
    """Lanes and due dates have `room` times what a random plan with some late deliveries takes: 1 is barely enough.

    With `fuzziness`, each demand is a triangle that reaches that share below its likely value, and twice it above.
    """
    sizes = {"item": items, "plant": plants, "dc": dcs, "retailer": retailers, "customer": customers, "period": periods}
    check_sizes(COUNT, **{f"{key}s": size for key, size in sizes.items()})
    check_sizes(Number("a factor", at_least=1, at_most=1e6), room=room)
    check_sizes(SHARE, fuzziness=fuzziness)
    rng = np.random.default_rng(abs(seed))

    def draw(low: float, high: float, keys: str) -> Floats:
        return rng.uniform(low, high, [sizes[key] for key in keys.split()]).round(2)

    def shares(keys: str, axis: int) -> Floats:
        weights = draw(0.4, 1.6, keys)
        return np.asarray(weights / weights.sum(axis=axis, keepdims=True))

    def table(keys: str, **columns: Floats) -> list[dict[str, Any]]:
        names = [
            [f"{_LETTERS[key]}{n}" if key in _LETTERS else n for n in range(1, sizes[key] + 1)] for key in keys.split()
        ]
        cells = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
        header = [*keys.split(), *columns]
        return [dict(zip(header, (*at, *row), strict=True)) for at, row in zip(product(*names), cells, strict=True)]

    def enough(used: Floats) -> Floats:
        return np.asarray(np.ceil(100 * room * used + 1e-6) / 100)

    season = 1 + 0.35 * np.cos(2 * np.pi * (np.arange(periods) / max(periods, 4) - rng.uniform(0, 0.3)))
    likely = (draw(20, 70, "item retailer customer period") * season).round(2)
    low, high = (likely * (1 - fuzziness)).round(2), (likely * (1 + 2 * fuzziness)).round(2)
    need = ((low + 10 * likely + high) / 12).sum(axis=2)
    late = need * draw(0.1, 0.5, "retailer period") * (np.arange(periods) < periods - 1)
    sent = (need - late + np.roll(late, 1, axis=-1))[:, None] * shares("item dc retailer period", 1)
    shipped = sent.sum(axis=2)[:, None] * shares("item plant dc period", 1)
    processing, shipping = draw(0.7, 1.3, "item"), draw(0.1, 0.4, "plant dc period")
    time = processing[:, None, None, None] * shipped.sum(axis=2, keepdims=True) + shipping * shipped
    store = need.sum(axis=1).mean()  # an item's demand in a period
    corners = {"quantity_low": low, "quantity_high": high} if fuzziness else {}
    return Problem(
        parameters={"periods": periods},
        items=table("item", production_cost=draw(9, 14, "item"), processing_time=processing),
        plant_lanes=table("plant dc period", capacity=enough(shipped.sum(axis=0)), shipping_time=shipping),
        demand=table("item retailer customer period", quantity=likely, **corners),
        transfer_prices=table("item period", price=draw(17, 23, "item period")),
        **{
            f"{site}_storage": table(
                keys,
                capacity=draw(0.2 * store / sizes[site], 0.5 * store / sizes[site], keys),
                **{"holding_cost": draw(0.3, 0.9, keys)} if site != "retailer" else {},
            )
            for site in ("plant", "dc", "retailer")
            for keys in [f"item {site} period"]
        },
        plant_shipping=table(
            "item plant dc period", unit_cost=draw(1.5, 4.5, "item plant dc period"), due=enough(time)
        ),
        dc_lanes=table("dc retailer period", capacity=enough(sent.sum(axis=0))),
        dc_prices=table("item dc retailer period", price=draw(27, 35, "item dc retailer period")),
    )
