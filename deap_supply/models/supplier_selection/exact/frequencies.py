"""A linear cost that no plan's ordering and holding cost goes below.

An offer with the share X that ships f = n/Q times a year costs `ordering`·f + `holding`·X²/(2f). That is convex, and
least at f = X·s, with s = √(holding / (2·ordering)). But an item's offers share one order quantity Q, and each ships 1
to `max_shipments` times in a cycle, so their frequencies differ by at most that factor. A supplier that is used thus
pays for frequent shipments of its minimum orders, however small they are. Only that n is whole is left out.
"""

import numpy as np

from deap_supply.exact import Linear, Programme
from deap_supply.models.supplier_selection.market import Market

# Where the cost has tangents, in multiples of the best frequency. Large shares lie a little below 1, small ones above.
_TANGENTS = np.array([0.5, 0.68, 0.84, 1.0, 1.4, 2.4, 6.0])


def add_inventory_cost(programme: Programme, market: Market, share: Linear, used: Linear) -> None:
    """The cost beyond each offer's `rate`, which is that of its best frequency. `used` is the suppliers' binaries."""
    offers, items = market.offers, len(market.starts) - 1
    # An item has nothing to gain here without minimum orders, and no best frequency if an offer ships for nothing.
    is_forced, is_free = (
        np.bincount(offers["item"], each, items) > 0 for each in (offers["least"], offers["ordering"] == 0)
    )
    chosen = np.flatnonzero((is_forced & ~is_free)[offers["item"]])
    offers, share = offers[chosen], share[chosen]
    item, best = offers["item"], np.sqrt(offers["holding"] / (2 * offers["ordering"]))
    # A share is split over the corners of the tangents' envelope. `pace` is the frequency in multiples of `best`.
    paces = np.append(0.0, 2 / (1 / _TANGENTS[:-1] + 1 / _TANGENTS[1:]))
    paces = np.append(paces, 2 * _TANGENTS[-1])
    excess = paces + np.append(2 / _TANGENTS - paces[:-1] / _TANGENTS**2, 0.0) - 2
    parts = [programme.variables("share at a pace", len(offers)) for _ in paces]
    idle = programme.variables("pace without a share", len(offers))
    programme.require("paces", sum(parts, Linear.of(0.0)) == share)
    programme.minimise(
        offers["ordering"] * best * sum((part * each for part, each in zip(parts, excess, strict=True)), idle)
    )
    frequency = best * sum((part * pace for part, pace in zip(parts, paces, strict=True)), idle)

    # No offer gains by shipping more often than the item's largest best frequency, which limits the cycles.
    most = np.zeros(items)
    np.maximum.at(most, item, best * np.minimum(1.0, 1 / offers["load"]) / market.max_shipments)
    cycles = programme.variables("cycles", items, high=most, unit=np.where(most > 0, most, 1.0))
    programme.require("most shipments", frequency <= market.max_shipments * cycles[item])
    lacking = cycles[item] - most[item] * (1 - used[offers["supplier"]]) - frequency
    programme.require("a shipment in each cycle", lacking[offers["least"] > 0] <= 0)
