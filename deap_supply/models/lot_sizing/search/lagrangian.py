"""Lagrangian decomposition: the prices at which each vendor, choosing alone, does what is best for all.

For a given number of shipments only two things tie the vendors together: the truck's capacity, and the trips, which
fall as the parts on a trip rise. Charge a price for weight and pay a reward for each part, and they come apart. The
local search moves towards the quantities chosen at the right prices; the bound takes the prices as its multipliers.
"""

from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels import kernel
from deap_supply.evolution.kernels.whole_numbers import best_whole
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.search.costs import load_of
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST

_HALVINGS = 45
_DOUBLINGS = 100


class Terms(NamedTuple):
    """Vendor i costs falling/q + rising·q, for a whole q from low to high, and all share `capacity` by `weight`."""

    falling: Floats
    rising: Floats
    low: Floats
    high: Floats
    weight: Floats
    capacity: float


class TripTerm(NamedTuple):
    """The trips cost falling/u, where u, the parts on a trip, is from low to high."""

    falling: float
    low: float
    high: float


@kernel
def write_terms(data: Coefficients, fewest: float, most: float, terms: Terms) -> None:
    """Costs that no number of shipments from `fewest` to `most` goes below; exact when the two are equal."""
    spare = data.capacity - data.weight.sum()
    for vendor in range(len(data.weight)):
        rising = data.per_delivered[vendor] + data.per_lot[vendor] * fewest
        high = min(1.0 + np.floor(max(spare, 0.0) / data.weight[vendor]), LARGEST)
        if rising > 0.0:
            # Past this, cutting back to `alone` saves more stock than all the set-ups and all the trips can cost.
            alone = np.sqrt((data.setup[vendor] / fewest + data.trip_cost * data.total_demand) / rising)
            high = min(high, np.ceil(2.0 * alone + data.trip_cost / rising + 1.0))
        terms.falling[vendor], terms.rising[vendor] = data.setup[vendor] / most, rising
        terms.low[vendor], terms.high[vendor] = 1.0, high


@kernel
def _choose(terms: Terms, price: float, reward: float, quantities: Floats) -> bool:
    """Write what each vendor would choose; tell whether it fits the truck."""
    falling, rising, low, high, weight, capacity = terms
    for vendor in range(len(quantities)):
        slope = rising[vendor] + price * weight[vendor] - reward
        quantities[vendor] = best_whole(falling[vendor], slope, low[vendor], high[vendor])
    return load_of(weight, quantities) <= capacity


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):  # compiles and runs faster than a slice assignment
        target[index] = source[index]


@kernel
def _top_up(terms: Terms, quantities: Floats, wanted: Floats) -> float:
    """Raise the quantities towards `wanted` while there is room; return the share of a part that would still fit."""
    room, share = terms.capacity - load_of(terms.weight, quantities), 0.0
    for vendor in range(len(quantities)):
        more = max(0.0, min(wanted[vendor] - quantities[vendor], np.floor(room / terms.weight[vendor])))
        quantities[vendor] += more
        room -= more * terms.weight[vendor]
    for vendor in range(len(quantities)):
        if quantities[vendor] < wanted[vendor]:
            share = max(share, room / terms.weight[vendor])
    return share


@kernel
def _fill_truck(terms: Terms, reward: float, scale: float, quantities: Floats) -> tuple[float, float]:
    """The lowest price at which the choices fit, and the parts then on the truck, a last fraction included."""
    if _choose(terms, 0.0, reward, quantities):
        return 0.0, quantities.sum()
    too_many, trial = quantities.copy(), quantities.copy()
    low, high = 0.0, (scale + abs(reward)) * len(quantities) / terms.weight.sum()
    for _ in range(_DOUBLINGS):
        if _choose(terms, high, reward, quantities):
            break
        _copy(quantities, too_many)
        low, high = high, 2.0 * high
    most, least = too_many.sum(), quantities.sum()
    for _ in range(_HALVINGS):
        if most - least <= 1.0:
            break
        price = (low + high) / 2.0
        if _choose(terms, price, reward, trial):
            _copy(trial, quantities)
            high, least = price, trial.sum()
        else:
            _copy(trial, too_many)
            low, most = price, trial.sum()
    fraction = _top_up(terms, quantities, too_many)
    return high, quantities.sum() + fraction


@kernel
def _typical_slope(terms: Terms) -> float:
    total = 0.0
    for rising in terms.rising:
        total += abs(rising)
    return total / len(terms.rising) if total > 0.0 else 1.0


@kernel
def balance(terms: Terms, trips: TripTerm, quantities: Floats) -> tuple[float, float]:
    """The price and the reward at which the vendors offer as many parts as the trips call for.

    `quantities` gets what they then choose, which fits the truck.
    """
    scale = _typical_slope(terms)
    too_few, trial = quantities.copy(), quantities.copy()
    low, high, shortfall, surplus = -np.inf, np.inf, 0.0, 0.0
    price, reward, step, halvings = 0.0, scale, scale, 0
    for _ in range(_DOUBLINGS + _HALVINGS):
        trial_price, units = _fill_truck(terms, reward, scale, trial)
        excess = units - best_whole(trips.falling, reward, trips.low, trips.high)
        if excess > -1e-6 or high == np.inf:
            _copy(trial, quantities)
            price, chosen = trial_price, reward
        if excess > -1e-6:
            high, surplus = reward, excess
        else:
            _copy(trial, too_few)
            low, shortfall = reward, -excess
        if -1e-6 < excess < 1.0 or halvings == _HALVINGS:
            break
        if low == -np.inf or high == np.inf:
            reward = high - step if low == -np.inf else low + step
            step *= 2.0
        else:
            reward, halvings = (low + high) / 2.0, halvings + 1
    if surplus >= 1.0 and shortfall > 0.0:
        # A vendor without a set-up cost jumps from its least quantity to its most: stop part of the way.
        share = shortfall / (shortfall + surplus)
        for vendor in range(len(quantities)):
            quantities[vendor] = np.floor(too_few[vendor] + share * (quantities[vendor] - too_few[vendor]) + 1e-9)
    return price, chosen
