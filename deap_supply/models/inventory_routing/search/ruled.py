"""The moves on batches and policies under rules, for the shared simulated annealing.

Only the worst buyer's shortage counts, so a move keeps each buyer at the target, by changing one safety factor. Passing
the target is allowed at a steep price, since a rule may leave no other way.
"""

from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.inventory_routing.chain import Chain, batch_costs, buyer_totals, split, tail_and_loss
from deap_supply.models.inventory_routing.search.batches import Room, overfill
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.ruled.rows import ROUTES, Rows, put_listing
from deap_supply.rules.search.layout import Ledger
from deap_supply.rules.search.ledger import put, reads
from deap_supply.rules.search.walks import allowance, is_taken, start_walk
from deap_supply.tables import Floats

BATCHES, POLICIES = ROUTES + 1, ROUTES + 2  # in the ledger
_STEEPNESS = 3.0  # of the price of shortage, in costs of one more unit of each of the buyer's safety factors


class Fixed(NamedTuple):
    """What a walk does not change. The network's loads are its own, and follow the batches."""

    chain: Chain
    limits: Room
    network: Network
    rows: Rows
    listing: NDArray[np.int64]  # the routes
    reads_loads: bool
    target: float  # for the shortage
    kept: Floats  # room for the genes as they were before a move


@lean_kernel
def walk(fixed: Fixed, genes: Floats, ledger: Ledger, state: Records, sizes: Floats, moves: int, seed: int) -> float:
    """Try moves on genes whose batches fit, and return the cost of the stock with the price of its shortage."""
    chain, buyers = fixed.chain, len(fixed.chain.room)
    _conclude(fixed, genes, 0, buyers, True)
    _put_stock(chain, genes, fixed.kept, ledger, 0, buyers, True)
    share = min(0.3, 4 * len(chain.products) / len(chain.purchases))  # of the moves that concern all buyers
    for move in range(-1, moves):
        first, last, before = 0, buyers, 0.0
        is_global = move < 0 or np.random.random() < share
        if move >= 0:
            if not is_global:
                first = int(np.random.random() * buyers)
                last = first + 1
            before = _cost(chain, genes, first, last, fixed.target)
            if not _move(chain, fixed.limits, genes, first, is_global, fixed.target):
                _conclude(fixed, genes, first, last, False)
                continue
            _put_stock(chain, genes, fixed.kept, ledger, first, last, False)
        if move < 0 or (is_global and fixed.reads_loads):
            _load(chain, genes, fixed.network.demand)
            put_listing(fixed.network, fixed.rows, ledger, fixed.listing, 0, False)
        if move < 0:  # the first pass only fills the ledger
            start_walk(ledger, state, seed)
            continue
        change = _cost(chain, genes, first, last, fixed.target) - before
        _conclude(fixed, genes, first, last, is_taken(ledger, state, sizes, change, allowance(state)))
    return _cost(chain, genes, 0, buyers, fixed.target)


@lean_kernel
def _move(chain: Chain, limits: Room, genes: Floats, buyer: int, is_global: bool, target: float) -> bool:
    """False if the move cannot be made."""
    if not is_global:
        return _move_policy(chain, genes, buyer, target)
    if np.random.random() < 0.1:
        _clip_policies(chain, genes, target)
        return True
    overfilled, sign = overfill(chain, limits, genes), 1.0 if np.random.random() < 0.5 else -1.0
    _move_batch(chain, genes, sign, target)
    if np.random.random() < 0.4:  # where a limit binds, one batch can grow only as another shrinks
        _move_batch(chain, genes, -sign, target)
    return overfill(chain, limits, genes) <= overfilled


@lean_kernel
def _move_batch(chain: Chain, genes: Floats, sign: float, target: float) -> None:
    batches, shipments, _, _ = split(chain, genes)
    product, draw = int(np.random.random() * len(batches)), np.random.random()
    factor = exp(sign * _step(1.0))
    if draw < 0.3:
        before = shipments[product]
        shipments[product] = min(max(before - sign * np.ceil(_step(0.5) * before), 1.0), chain.most_shipments)
        factor = before / shipments[product] if draw < 0.1 else 1.0 if draw < 0.2 else factor
    batches[product] = min(max(batches[product] * factor, 1.0), chain.products[product]["largest"])
    for buyer in range(len(chain.room) if factor != 1.0 else 0):
        for index in range(chain.first[buyer], chain.first[buyer + 1]):
            if chain.purchases[index]["product"] == product:
                _meet_target(chain, genes, buyer, index, target)


@lean_kernel
def _move_policy(chain: Chain, genes: Floats, buyer: int, target: float) -> bool:
    _, _, lead_times, factors = split(chain, genes)
    first, count, draw = chain.first[buyer], chain.first[buyer + 1] - chain.first[buyer], np.random.random()
    if not count:
        return False
    index, other = first + int(np.random.random() * count), first + int(np.random.random() * count)
    step, longest = _step(1.0) * (1.0 if np.random.random() < 0.5 else -1.0), chain.purchases[index]["longest"]
    if draw < 0.5:
        factors[index] = min(max(factors[index] + step, 0.0), chain.most_safety)
    else:
        wanted = 1.0 if draw < 0.55 else longest if draw < 0.6 else lead_times[index] + step * longest
        lead_times[index] = min(max(np.rint(wanted) if draw > 0.9 else wanted, 1.0), longest)
        other = index if np.random.random() < 0.7 else other
    if np.random.random() < 0.9:
        _meet_target(chain, genes, buyer, other, target)
    return True


@lean_kernel
def _clip_policies(chain: Chain, genes: Floats, target: float) -> None:
    """Pull in the highest or the lowest lead times or safety factors: a rule on an extreme needs them all to move."""
    _, _, lead_times, factors = split(chain, genes)
    is_lead_time, is_ceiling = np.random.random() < 0.5, np.random.random() < 0.5
    values, low, high = lead_times if is_lead_time else factors, np.inf, 0.0
    for value in values:
        low, high = min(low, value), max(high, value)
    step = _step(max(high - low, 1.0))
    for buyer in range(len(chain.room)):
        for index in range(chain.first[buyer], chain.first[buyer + 1]):
            most = chain.purchases[index]["longest"] if is_lead_time else chain.most_safety
            wanted = min(values[index], high - step) if is_ceiling else max(values[index], low + step)
            wanted = min(max(wanted, 1.0 if is_lead_time else 0.0), most)
            if wanted != values[index]:
                values[index] = wanted
                if is_lead_time:
                    _meet_target(chain, genes, buyer, index, target)


@inner_kernel
def _step(largest: float) -> float:
    return float(largest * 10.0 ** (-3.5 * np.random.random() ** 1.5))


@lean_kernel
def _meet_target(chain: Chain, genes: Floats, buyer: int, index: int, target: float) -> None:
    """Set one safety factor so that the buyer's shortage is the target, or as near as can be: Newton on ln ψ."""
    batches, _, lead_times, factors = split(chain, genes)
    purchase, k = chain.purchases[index], factors[index]
    weight = purchase["deviation"] * sqrt(lead_times[index]) / (batches[purchase["product"]] * purchase["share"])
    tail, loss = tail_and_loss(k)
    wanted = loss + (target - buyer_totals(chain, genes, buyer)[1]) / weight if weight > 0 else 0.0
    for _ in range(6 if wanted > 0 else 0):
        step = log(max(loss, 1e-300) / wanted) * loss / max(tail, 1e-300)
        k = min(max(k + step, 0.0), chain.most_safety)
        if abs(step) < 1e-4:
            break
        tail, loss = tail_and_loss(k)
    factors[index] = k


@lean_kernel
def _cost(chain: Chain, genes: Floats, first: int, last: int, target: float) -> float:
    """Of the batches, and of these buyers' policies and shortages."""
    total = batch_costs(chain, genes)
    for buyer in range(first, last):
        cost, shortage = buyer_totals(chain, genes, buyer)
        total += cost
        for index in range(chain.first[buyer], chain.first[buyer + 1] if shortage > target else 0):
            purchase = chain.purchases[index]
            stake = purchase["holding"] * purchase["deviation"] * sqrt(purchase["longest"])
            total += _STEEPNESS * stake * log(shortage / max(target, 1e-300))
    return total


@lean_kernel
def _put_stock(chain: Chain, genes: Floats, kept: Floats, ledger: Ledger, first: int, last: int, is_new: bool) -> None:
    """The batches and these buyers' policies, where they have changed."""
    now, before, registers = split(chain, genes), split(chain, kept), ledger.registers
    for product in range(len(chain.products) if reads(ledger, BATCHES) else 0):
        if is_new or now[0][product] != before[0][product] or now[1][product] != before[1][product]:
            registers[0], registers[1], registers[2] = product, now[0][product], now[1][product]
            put(ledger, BATCHES, product)
    for buyer in range(first, last if reads(ledger, POLICIES) else 0):
        for index in range(chain.first[buyer], chain.first[buyer + 1]):
            if is_new or now[2][index] != before[2][index] or now[3][index] != before[3][index]:
                registers[0], registers[1] = buyer, chain.purchases[index]["product"]
                registers[2], registers[3] = now[2][index], now[3][index]
                put(ledger, POLICIES, index)


@lean_kernel
def _load(chain: Chain, genes: Floats, loads: Floats) -> None:
    for buyer in range(len(chain.room)):
        loads[buyer] = 0.0
        for product in range(len(chain.products)):
            loads[buyer] += chain.space[buyer, product] * genes[product]


@lean_kernel
def _conclude(fixed: Fixed, genes: Floats, first: int, last: int, keep: bool) -> None:
    """Keep or undo a move on the batches and these buyers' policies."""
    source, target = (genes, fixed.kept) if keep else (fixed.kept, genes)
    start, purchases = 2 * len(fixed.chain.products), len(fixed.chain.purchases)
    for index in range(start):
        target[index] = source[index]
    for index in range(start + fixed.chain.first[first], start + fixed.chain.first[last]):
        target[index], target[index + purchases] = source[index], source[index + purchases]
