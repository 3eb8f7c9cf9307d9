"""The cheapest batches and shipments that the stores and the routes have room for.

With the policies held, a product costs a / Q + b Q. Each limit on room gets a Lagrange multiplier, and the
multipliers are set in turn (dual coordinate ascent).
"""

from math import floor, sqrt
from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.models.inventory_routing.chain import Chain, split
from deap_supply.tables import Floats

_INSIDE = 1 - 1e-9  # of a limit, so that a float's error does not pass it


class Room(NamedTuple):
    """Limits on the batches: `space @ batches <= room`. The last row is the vendor's, and follows the shipments."""

    space: Floats
    room: Floats
    multipliers: Floats
    per_order: Floats  # by product: what lead times and shortage add to a
    room_cost: Floats  # by product: what the multipliers, but the vendor's, add to b
    before: Floats  # by product: the batch of the round before


def room_for(chain: Chain, space: Floats, room: Floats) -> Room:
    """From the limits other than the vendor's; those that cannot bind are left out."""
    can_bind, products = space @ chain.products["largest"] > room, len(chain.products)
    space, room = np.vstack([space[can_bind], np.zeros(products)]), np.append(room[can_bind], chain.vendor_storage)
    return Room(space, room * _INSIDE, np.zeros(len(room)), *np.zeros((3, products)))


@lean_kernel
def set_batches(chain: Chain, limits: Room, genes: Floats, free_shipments: bool) -> None:
    """The shipments are whole, so they are held after two rounds, and the batches then fill the room."""
    for sweep in range(12):
        is_free, has_moved = free_shipments and sweep < 2, False
        _minimise_lagrangian(chain, limits, genes, is_free)
        for row in range(len(limits.room)):
            if limits.multipliers[row] > 0 or _taken(limits, genes, row) > limits.room[row]:
                before = limits.multipliers[row]
                _bisect_multiplier(chain, limits, genes, row, is_free)
                has_moved |= abs(limits.multipliers[row] - before) > 1e-4 * before
        if not (has_moved or is_free):
            break
    shrink_to_fit(chain, limits, genes)


@lean_kernel
def shrink_to_fit(chain: Chain, limits: Room, genes: Floats) -> None:
    """Shrink the batches that overfill a limit, all by one factor, though not below one unit."""
    batches, shipments, _, _ = split(chain, genes)
    for index in range(len(batches)):
        limits.space[-1, index] = chain.products[index]["run_space"] * shipments[index]
    for row in range(len(limits.room)):
        taken, least = _taken(limits, genes, row), limits.space[row].sum()
        if taken > max(limits.room[row], least):
            factor = max(limits.room[row] - least, 0.0) / (taken - least)
            for index in range(len(batches)):
                batches[index] = 1 + (batches[index] - 1) * (factor if limits.space[row, index] > 0 else 1.0)


@lean_kernel
def overfill(chain: Chain, limits: Room, genes: Floats) -> float:
    """The sum by which the batches pass the limits."""
    _, shipments, _, _ = split(chain, genes)
    for index in range(len(shipments)):
        limits.space[-1, index] = chain.products[index]["run_space"] * shipments[index]
    total = 0.0
    for row in range(len(limits.room)):
        total += max(_taken(limits, genes, row) - limits.room[row], 0.0)
    return total


@lean_kernel
def _bisect_multiplier(chain: Chain, limits: Room, genes: Floats, row: int, free_shipments: bool) -> None:
    """Find the least multiplier at which the batches fit a limit."""
    low, high, multiplier = 0.0, np.inf, 0.0
    guess = limits.multipliers[row] if limits.multipliers[row] > 0 else 1.0
    for _ in range(60):
        _set_multiplier(limits, row, multiplier)
        _minimise_lagrangian(chain, limits, genes, free_shipments)
        fits = _taken(limits, genes, row) <= limits.room[row]
        low, high = (low, multiplier) if fits else (multiplier, high)
        if fits and high - low <= 1e-5 * high:
            return
        multiplier = (low + high) / 2 if high < np.inf else max(guess, 4 * low)
    _set_multiplier(limits, row, high if high < np.inf else 0.0)  # no multiplier makes it fit, so none is asked
    _minimise_lagrangian(chain, limits, genes, free_shipments)


@lean_kernel
def _set_multiplier(limits: Room, row: int, multiplier: float) -> None:
    limits.multipliers[row] = multiplier
    for index in range(len(limits.room_cost)):
        limits.room_cost[index] = 0.0
    for other in range(len(limits.room) - 1):
        for index in range(len(limits.room_cost) if limits.multipliers[other] > 0 else 0):
            limits.room_cost[index] += limits.multipliers[other] * limits.space[other, index]


@lean_kernel
def _minimise_lagrangian(chain: Chain, limits: Room, genes: Floats, free_shipments: bool) -> None:
    """Give each product its best batch, and if they are free its best shipments, at the present multipliers."""
    batches, shipments, _, _ = split(chain, genes)
    for index, product in enumerate(chain.products):
        ordering, holding = product["ordering"] + limits.per_order[index], product["holding"] + limits.room_cost[index]
        run_holding = product["run_holding"] + limits.multipliers[-1] * product["run_space"]
        count = shipments[index]
        if free_shipments:
            # The best n for a free batch, or else for one that stands at a limit.
            batch = min(max(sqrt(ordering / holding), 1.0), product["largest"]) if holding > 0 else product["largest"]
            ideal = sqrt(product["setup"] / max(run_holding, 1e-300)) / batch
            count = min(max(floor(min(ideal, 1e15)), 1.0), chain.most_shipments)
        least = np.inf
        for choice in (count, min(count + free_shipments, chain.most_shipments)):
            a, b = ordering + product["setup"] / choice, holding + run_holding * choice
            batch = min(max(sqrt(a / max(b, 1e-300)), 1.0), product["largest"])
            if a / batch + b * batch < least:
                least, batches[index], shipments[index] = a / batch + b * batch, batch, choice
        limits.space[-1, index] = product["run_space"] * shipments[index]


@lean_kernel
def _taken(limits: Room, genes: Floats, row: int) -> float:
    taken = 0.0
    for index in range(limits.space.shape[1]):
        taken += limits.space[row, index] * genes[index]
    return taken
