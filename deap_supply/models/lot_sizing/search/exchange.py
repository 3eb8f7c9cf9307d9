"""The last step of the local search: trading single parts between vendors, to use the room that rounding leaves."""

import numpy as np

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.search.costs import load_of, trips_for
from deap_supply.models.lot_sizing.search.lagrangian import Terms
from deap_supply.tables import Floats

_MOVES = 20  # the most promising changes to one vendor's quantity
_TOGETHER = 4  # how many of them an exchange combines
_EXCHANGES = 6196  # the ways to choose up to 4 of 20
_ROUNDS = 20
_WORTH_A_ROUND = 1e-9  # a gain, as a share of the vendors' cost

_MOVE = np.dtype([("promise", "f8"), ("vendor", "i8"), ("units", "f8"), ("cost", "f8")])
_EXCHANGE = np.dtype([("moves", "i8"), ("size", "i8"), ("units", "f8"), ("load", "f8"), ("cost", "f8")])


@kernel
def exchange(data: Coefficients, terms: Terms, price: float, reward: float, quantities: Floats) -> None:
    """Make the best exchange, again and again, until the gain is too small to matter."""
    moves, exchanges = np.empty(_MOVES, _MOVE), np.empty(_EXCHANGES, _EXCHANGE)
    least_gain = 0.0
    for vendor, quantity in enumerate(quantities):
        least_gain += _WORTH_A_ROUND * (terms.falling[vendor] / quantity + abs(terms.rising[vendor]) * quantity)
    for _ in range(_ROUNDS):
        count = _promising_moves(terms, price, reward, quantities, moves)
        chosen, gain = _best_exchange(data, terms, quantities, moves[:count], exchanges)
        for index in range(count):
            if chosen >> index & 1:
                quantities[moves[index]["vendor"]] += moves[index]["units"]
        if gain <= least_gain:
            return


@kernel
def _promising_moves(terms: Terms, price: float, reward: float, quantities: Floats, moves: Records) -> int:
    """Write the moves that cost least once weight and parts are priced; return how many there are."""
    count = 0
    for vendor, quantity in enumerate(quantities):
        for units in (1.0, -1.0, 2.0, -2.0):
            if not terms.low[vendor] <= quantity + units <= terms.high[vendor]:
                continue
            cost = units * (terms.rising[vendor] - terms.falling[vendor] / (quantity * (quantity + units)))
            promise = cost + units * (price * terms.weight[vendor] - reward)
            if count == _MOVES and promise >= moves[count - 1]["promise"]:
                continue
            count = min(count + 1, _MOVES)
            place = count - 1
            while place and moves[place - 1]["promise"] > promise:
                moves[place] = moves[place - 1]
                place -= 1
            move = moves[place]
            move["promise"], move["vendor"], move["units"], move["cost"] = promise, vendor, units, cost
    return count


@kernel
def _best_exchange(
    data: Coefficients, terms: Terms, quantities: Floats, moves: Records, exchanges: Records
) -> tuple[int, float]:
    """Try every small set of moves for different vendors. Return the best, a bit for each move, and its gain."""
    empty = exchanges[0]
    empty["moves"], empty["size"], empty["cost"] = 0, 0, 0.0
    empty["units"], empty["load"] = quantities.sum(), load_of(terms.weight, quantities)
    least = before = data.trip_cost * trips_for(data, empty["units"])
    best, count = 0, 1
    for index in range(len(moves)):
        move, same_vendor = moves[index], 0
        for other in range(index):
            same_vendor |= int(moves[other]["vendor"] == move["vendor"]) << other
        load = move["units"] * terms.weight[move["vendor"]]
        for earlier in range(count):
            old = exchanges[earlier]
            if old["size"] == _TOGETHER or old["moves"] & same_vendor:
                continue
            new = exchanges[count]
            count += 1
            new["moves"], new["size"] = old["moves"] | 1 << index, old["size"] + 1
            new["units"], new["load"] = old["units"] + move["units"], old["load"] + load
            new["cost"] = old["cost"] + move["cost"]
            if new["load"] <= terms.capacity:
                cost = new["cost"] + data.trip_cost * trips_for(data, new["units"])
                if cost < least:
                    best, least = new["moves"], cost
    return best, before - least
