"""The compiled repair and local search. Both leave the number of shipments to evolution wherever they can."""

import numpy as np

from deap_supply.evolution.kernels import kernel
from deap_supply.evolution.kernels.whole_numbers import best_whole
from deap_supply.models.lot_sizing.coefficients import NUDGE, Coefficients
from deap_supply.models.lot_sizing.search.costs import (
    BATCH_SIZE,
    FIRST_QUANTITY,
    SHIPMENTS,
    delivery_cost,
    genome_cost,
    least_units,
    load_of,
    read_decisions,
    trips_for,
)
from deap_supply.models.lot_sizing.search.exchange import exchange
from deap_supply.models.lot_sizing.search.lagrangian import Terms, TripTerm, balance, write_terms
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST

HOLD_NOTHING, HOLD_VENDORS, HOLD_LOAD, HOLD_UNITS = range(4)

_DEEPEST_DIVE = 8
_FEW_PARTS = 4  # room for fewer than this is left to the exchanges
_NEARBY = 16  # parts; exchanges of single parts do not take a plan from further off anywhere


@kernel
def fit_truck(data: Coefficients, genes: Floats) -> None:
    """Make the genes whole, and shrink the deliveries in proportion until they fit."""
    quantities = np.empty(len(data.weight))
    batch_size, shipments = read_decisions(data, genes, quantities)
    if data.synchronized:
        product_weight = load_of(data.weight, data.per_product)
        shipments = min(max(shipments, np.ceil(product_weight / data.capacity)), data.max_shipments)
        batch_size = min(batch_size, largest_batch(data, shipments))
    else:
        _shrink(data, quantities)
        _write_quantities(quantities, genes)
    genes[BATCH_SIZE], genes[SHIPMENTS] = batch_size, shipments


@kernel
def local_search(data: Coefficients, genes: Floats, hold: int, hold_batch: bool, seed: int) -> None:
    """Lower the cost for the genome's number of shipments, keeping as it is what `hold` names."""
    np.random.seed(seed)
    fit_truck(data, genes)
    if data.synchronized:
        _choose_common_batch(data, genes)
        return
    if not hold_batch:
        genes[BATCH_SIZE] = best_whole(data.batch_setup, data.batch_holding, 1.0, LARGEST)
    quantities = genes[FIRST_QUANTITY:]
    terms = _terms_holding(data, genes, hold)
    if hold == HOLD_UNITS:
        balanced = quantities.copy()
        balance(terms, TripTerm(0.0, quantities.sum(), quantities.sum()), balanced)
        _keep_if_cheaper(data, balanced, genes)
        return

    smooth = TripTerm(data.trip_cost * data.total_demand, terms.low.sum(), terms.high.sum())
    units = _try_balance(data, terms, smooth, genes)
    if data.round_trips:
        # Rounded trips are cheapest just where one of them is saved: try the two such edges nearest the smooth best.
        trips = trips_for(data, units)
        for goal in (trips, trips - 1.0):
            if goal >= 1.0 and least_units(data, goal) <= _most_units(terms):
                _try_balance(data, terms, TripTerm(0.0, least_units(data, goal), smooth.high), genes)


@kernel
def _terms_holding(data: Coefficients, genes: Floats, hold: int) -> Terms:
    size, quantities = len(data.weight), genes[FIRST_QUANTITY:]
    capacity = min(data.capacity, load_of(data.weight, quantities) * NUDGE) if hold == HOLD_LOAD else data.capacity
    terms = Terms(np.empty(size), np.empty(size), np.empty(size), np.empty(size), data.weight, capacity)
    write_terms(data, genes[SHIPMENTS], genes[SHIPMENTS], terms)
    held_share = np.random.random() if hold == HOLD_VENDORS else 0.0
    for vendor in range(size):
        if np.random.random() < held_share:
            terms.low[vendor] = terms.high[vendor] = quantities[vendor]
    return terms


@kernel
def largest_batch(data: Coefficients, shipments: float) -> float:
    """The largest synchronized batch whose deliveries fit the truck; 0 if none does."""
    return float(min(np.floor(data.capacity * shipments / load_of(data.weight, data.per_product)), LARGEST))


@kernel
def common_batch_terms(data: Coefficients, shipments: float) -> tuple[float, float, float]:
    """Synchronized, the cost is constant + falling/Q + rising·Q + trip_cost·trips, and trips is per_batch/Q."""
    falling, rising = data.batch_setup, data.batch_holding
    for vendor, parts in enumerate(data.per_product):
        falling += data.setup[vendor] / parts
        rising += (data.per_delivered[vendor] / shipments + data.per_lot[vendor]) * parts
    return falling, rising, data.total_demand * shipments / data.per_product.sum()


@kernel
def _choose_common_batch(data: Coefficients, genes: Floats) -> None:
    falling, rising, per_batch = common_batch_terms(data, genes[SHIPMENTS])
    high = largest_batch(data, genes[SHIPMENTS])
    smooth = best_whole(falling + data.trip_cost * per_batch, rising, 1.0, high)
    trial = genes.copy()
    trips = np.floor(per_batch / smooth + 0.5)
    for goal in (trips + 1.0, trips, max(trips - 1.0, 1.0)):
        edge = np.floor(per_batch * NUDGE / (goal + 0.5)) + 1.0
        trial[BATCH_SIZE] = best_whole(falling, rising, edge, high) if data.round_trips else smooth
        if genome_cost(data, trial) < genome_cost(data, genes):
            genes[BATCH_SIZE] = trial[BATCH_SIZE]


@kernel
def _try_balance(data: Coefficients, terms: Terms, trips: TripTerm, genes: Floats) -> float:
    """Search from the balanced quantities and from the genome's own, and keep the cheaper.

    Returns the parts on a trip when balanced.
    """
    own = genes[FIRST_QUANTITY:].copy()
    balanced = own.copy()
    price, reward = balance(terms, trips, balanced)
    _dive(terms, trips, price, reward, balanced)
    units = float(balanced.sum())
    for quantities in (balanced, own):
        if quantities is own and _distance(own, balanced) > _NEARBY:
            break
        exchange(data, terms, price, reward, quantities)
        _keep_if_cheaper(data, quantities, genes)
    return units


@kernel
def _keep_if_cheaper(data: Coefficients, quantities: Floats, genes: Floats) -> None:
    before = delivery_cost(data, genes[SHIPMENTS], genes[FIRST_QUANTITY:])
    if delivery_cost(data, genes[SHIPMENTS], quantities) < before and load_of(data.weight, quantities) <= data.capacity:
        _write_quantities(quantities, genes)


@kernel
def _dive(terms: Terms, trips: TripTerm, price: float, reward: float, quantities: Floats) -> None:
    """Where a heavy part just fails to fit, toss a coin on whether it goes, and let the lighter parts adapt.

    Neither prices nor exchanges would trade one heavy part for hundreds of light ones.
    """
    rest = Terms(terms.falling, terms.rising, terms.low.copy(), terms.high.copy(), terms.weight, terms.capacity)
    for _ in range(_DEEPEST_DIVE):
        room = terms.capacity - load_of(terms.weight, quantities)
        if price == 0.0 or room < _FEW_PARTS * _lightest_free(rest):
            return
        vendor = _next_in_line(rest, reward, quantities, room)
        if vendor < 0:
            return
        needed = (quantities[vendor] + 1.0 - rest.low[vendor]) * terms.weight[vendor]
        if np.random.random() < 0.5 and load_of(terms.weight, rest.low) + needed <= terms.capacity:
            rest.low[vendor] = quantities[vendor] + 1.0
        else:
            rest.high[vendor] = quantities[vendor]
        if trips.low > _most_units(rest):
            return
        price, reward = balance(rest, trips, quantities)


@kernel
def _next_in_line(terms: Terms, reward: float, quantities: Floats, room: float) -> int:
    """Of the vendors whose next part does not fit, the one that would gain most by it for its weight; or -1."""
    best, least = -1, np.inf
    for vendor, quantity in enumerate(quantities):
        cost = (terms.rising[vendor] - reward - terms.falling[vendor] / (quantity * (quantity + 1.0))) / terms.weight[
            vendor
        ]
        if quantity < terms.high[vendor] and terms.weight[vendor] > room and cost < least:
            best, least = vendor, cost
    return best


@kernel
def _distance(one: Floats, other: Floats) -> float:
    total = 0.0
    for vendor in range(len(one)):
        total += abs(one[vendor] - other[vendor])
    return total


@kernel
def _lightest_free(terms: Terms) -> float:
    lightest = np.inf
    for vendor, weight in enumerate(terms.weight):
        if terms.low[vendor] < terms.high[vendor]:
            lightest = min(lightest, weight)
    return lightest


@kernel
def _most_units(terms: Terms) -> float:
    """No more parts than this fit the truck."""
    room = terms.capacity - load_of(terms.weight, terms.low)
    return float(min(terms.high.sum(), terms.low.sum() + room / _lightest_free(terms)))


@kernel
def _shrink(data: Coefficients, quantities: Floats) -> None:
    load, lightest = load_of(data.weight, quantities), data.weight.sum()
    if load <= data.capacity:
        return
    keep = max(0.0, data.capacity / NUDGE - lightest) / (load - lightest)
    spare = 0.0  # the room that rounding down has left is passed on, so that the truck ends nearly full
    for vendor, weight in enumerate(data.weight):
        room = keep * (quantities[vendor] - 1.0) * weight + spare
        quantities[vendor] = max(1.0, min(quantities[vendor], 1.0 + np.floor(room / weight)))
        spare = room - (quantities[vendor] - 1.0) * weight


@kernel
def _write_quantities(quantities: Floats, genes: Floats) -> None:
    for vendor, quantity in enumerate(quantities):
        genes[FIRST_QUANTITY + vendor] = quantity
