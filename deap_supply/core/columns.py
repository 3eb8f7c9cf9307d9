"""Columns that several models declare, and the trade's words for them."""

import sys
from math import inf, nan
from typing import Any

from deap_supply.tables import Number

ANY_SIZE = sys.float_info.max

ITEM = "product, sku, part, article, material, component, goods"
PRODUCTION_RATE = "capacity, production capacity, output, max output"
SETUP_COST = "changeover cost, cost per setup, batch cost, cost per run"
MAKING_COST = "production cost, manufacturing cost, cost per unit, variable cost, unit production cost"
HOLDING_COST = "carrying cost, storage cost, inventory cost, stockholding cost, inventory holding cost"


def limit(meaning: str, unit: str, **more: Any) -> Number:
    """A capacity or the like. A blank is no limit, and so is a huge number."""
    return Number(meaning, unit, default=inf, at_most=ANY_SIZE, **more)


def on_a_plane(**more: Any) -> tuple[Number, Number]:
    """The columns x and y."""
    return (
        Number("a coordinate on a plane", "distance", default=nan, words="x coordinate, easting, x position", **more),
        Number("the other coordinate", "distance", default=nan, words="y coordinate, northing, y position", **more),
    )


def on_the_globe() -> tuple[Number, Number]:
    """The columns latitude and longitude."""
    first, second = "in place of x and y; distances are then kilometres", "the other coordinate on the globe"
    return (
        Number(first, "degrees", default=nan, at_least=-90, at_most=90, since=2, words="lat"),
        Number(second, "degrees", default=nan, at_least=-180, at_most=360, since=2, words="lon, long, lng"),
    )
