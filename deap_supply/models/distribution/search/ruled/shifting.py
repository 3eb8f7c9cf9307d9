"""Annealing by whole deliveries, for rules that forbid splitting them.

Whole deliveries seldom fill a site exactly, so sites may be overloaded on the way, at a penalty for each that adapts.
A move shifts a delivery to another site, which may pass one of its own on: an ejection chain.
"""

from typing import NamedTuple

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.judge import Judge
from deap_supply.models.distribution.search.pivots import own_change
from deap_supply.models.distribution.search.ruled.moves import (
    can_gain,
    own_cost,
    send,
    stage,
)
from deap_supply.rules.search.ledger import cost_of, violation_of
from deap_supply.rules.search.walks import allowance, is_taken, start_walk
from deap_supply.tables import Floats

LONGEST = 32  # arcs in a move
_LINKS = 3  # deliveries in a chain
_RAISE = 0.03  # of an overloaded site's penalty, each time that the penalties adapt
_OVERLOADED = 1.5  # sites at a time, which the penalties aim for


class Shifting(NamedTuple):
    """The network's arcs have the present flows, and as their `cost` the penalty for a unit too many."""

    network: Network
    best: Floats  # the best flows so far that overload nothing and keep the rules
    record: Floats  # their cost
    steps: Records  # room for the LONGEST move


@lean_kernel
def walk_shifts(shifting: Shifting, judge: Judge, walk: Records, sizes: Floats, moves: int, seed: int) -> float:
    """Try moves on flows that the judge's ledger has, and return the arcs' own cost."""
    network, steps, ledger, state = shifting.network, shifting.steps, judge.ledger, walk[0]
    arcs, noise = network.arcs, network.noise
    has_feeds = network.into[network.first_in] < network.into[network.first_out]
    start_walk(ledger, walk, seed)
    cost, overloaded, until_adapting = own_cost(arcs), 0, 0
    for _ in range(moves):
        if not until_adapting:
            overloaded, until_adapting = _adapt(network, state["temperature"]), len(network.demand)
        until_adapting -= 1
        is_feed = has_feeds and np.random.random() < 0.1
        move = steps[: _shift_feed(network, steps) if is_feed else _shift_deliveries(network, steps)]
        if not len(move):
            continue
        change, penalty, more = own_change(arcs, move, len(move), 1.0, noise), 0.0, 0
        for index in range(0 if state["is_probing"] else len(move)):
            arc = arcs[move[index]["arc"]]
            before = arc["flow"] - arc["capacity"]
            after = before + move[index]["sign"]
            penalty += arc["cost"] * (max(after, 0.0) - max(before, 0.0))
            more += int(after > noise) - int(before > noise)
        is_free = state["is_probing"] or can_gain(ledger)
        if change + penalty > 10.0 * state["temperature"] and not is_free:
            continue
        allowed = allowance(walk)
        if change + penalty >= allowed and not is_free:
            continue
        stage(judge, arcs, move, 1.0, noise)
        if is_taken(ledger, walk, sizes, change + penalty, allowed):
            send(arcs, move, 1.0, noise)
            cost, overloaded = cost + change, overloaded + more
            if not overloaded and not violation_of(ledger) and cost + cost_of(ledger) < shifting.record[0]:
                shifting.record[0] = cost + cost_of(ledger)
                for index in range(len(arcs)):
                    shifting.best[index] = arcs[index]["flow"]
    return cost


@lean_kernel
def _adapt(network: Network, temperature: float) -> int:
    """Raise the penalties of overloaded sites and lower the others. Return how many are overloaded."""
    used = overloaded = 0
    for node in range(1, network.first_consumer):
        used += not network.first_in <= node < network.first_out and network.arcs[network.into[node]]["flow"] > 0.0
    easing = _RAISE * min(_OVERLOADED / max(used - _OVERLOADED, 1.0), 0.5) if temperature > 0.0 else 0.0
    for node in range(1, network.first_consumer):
        if not network.first_in <= node < network.first_out:
            site = network.arcs[network.into[node]]
            is_over = site["flow"] - site["capacity"] > network.noise
            overloaded += is_over
            if is_over:
                site["cost"] = min(site["cost"] * (1.0 + _RAISE), 1e30)
            elif site["cost"] * site["flow"] > 0.3 * temperature:
                site["cost"] *= 1.0 - easing
    return overloaded


@inner_kernel
def _shift_deliveries(network: Network, steps: Records) -> int:
    """Write a move and return its length, which is 0 if the draw came to nothing."""
    arcs, into, first = network.arcs, network.into, network.into[network.first_consumer]
    taker = first + int(np.random.random() * (len(arcs) - first))
    giver = _in_use(arcs, into[arcs[taker]["head"]], into[arcs[taker]["head"] + 1])
    if giver < 0 or giver == taker:
        return 0
    origin, length = arcs[giver]["tail"], 0
    while arcs[taker]["flow"] + arcs[giver]["flow"] <= arcs[taker]["capacity"]:
        site, moved, draw = arcs[taker]["tail"], arcs[giver]["flow"], np.random.random()
        length, own = _transfer(steps, length, giver, taker, moved), arcs[into[site]]
        if site == origin or length == 2 * _LINKS or draw > (0.85 if own["flow"] + moved > own["capacity"] else 0.3):
            break
        giver = _delivery_of(network, site)
        if giver < 0 or _has(steps, length, giver):
            break
        taker = _other_lane(network, giver, origin if length > 2 or np.random.random() < 0.7 else 0)
        if taker == giver or _has(steps, length, taker):
            break
    lanes = length
    for index in range(lanes):
        length = _add(steps, length, into[arcs[steps[index]["arc"]]["tail"]], steps[index]["sign"])
    for index in range(lanes, length):
        way_in = arcs[steps[index]["arc"]]["tail"]
        if way_in and length and abs(steps[index]["sign"]) > network.noise:
            length = _feed(network, steps, length, way_in, steps[index]["sign"])
    return length


@inner_kernel
def _shift_feed(network: Network, steps: Records) -> int:
    """Move a feed to another manufacturer: all of it, what its own has too much, or what the other has room for."""
    arcs, into, first = network.arcs, network.into, network.into[network.first_in]
    taker = first + int(np.random.random() * (into[network.first_out] - first))
    giver = _in_use(arcs, into[arcs[taker]["head"]], into[arcs[taker]["head"] + 1])
    if giver < 0 or giver == taker:
        return 0
    old, new, draw = into[arcs[giver]["tail"]], into[arcs[taker]["tail"]], np.random.random()
    amount = arcs[old]["flow"] - arcs[old]["capacity"] if draw < 0.3 else arcs[new]["capacity"] - arcs[new]["flow"]
    amount = min(amount, arcs[giver]["flow"]) if draw < 0.6 and amount > network.noise else arcs[giver]["flow"]
    if arcs[taker]["flow"] + amount > arcs[taker]["capacity"]:
        return 0
    return _transfer(steps, _transfer(steps, 0, giver, taker, amount), old, new, amount)


@inner_kernel
def _feed(network: Network, steps: Records, length: int, way_in: int, amount: float) -> int:
    """Add the changes to the feeds that bring a distributor `amount` more. The length is 0 if they cannot."""
    arcs, start, end = network.arcs, network.into[way_in], network.into[way_in + 1]
    feed = _in_use(arcs, start, end)
    feed = feed if feed >= 0 else start + int(np.random.random() * (end - start))
    for _ in range(end - start):
        moved = min(max(amount, -arcs[feed]["flow"]), arcs[feed]["capacity"] - arcs[feed]["flow"])
        if moved != 0.0 and length + 2 <= LONGEST:
            length = _add(steps, _add(steps, length, feed, moved), network.into[arcs[feed]["tail"]], moved)
            amount -= moved
        if abs(amount) <= network.noise:
            return length
        feed = feed + 1 if feed + 1 < end else start
    return 0


@inner_kernel
def _transfer(steps: Records, length: int, giver: int, taker: int, amount: float) -> int:
    """Add two arcs that are not yet in the move."""
    steps[length]["arc"], steps[length]["sign"] = giver, -amount
    steps[length + 1]["arc"], steps[length + 1]["sign"] = taker, amount
    return length + 2


@inner_kernel
def _add(steps: Records, length: int, arc: int, amount: float) -> int:
    for index in range(length):
        if steps[index]["arc"] == arc:
            steps[index]["sign"] += amount
            return length
    steps[length]["arc"], steps[length]["sign"] = arc, amount
    return length + 1


@inner_kernel
def _has(steps: Records, length: int, arc: int) -> bool:
    while length and steps[length - 1]["arc"] != arc:
        length -= 1
    return length > 0


@inner_kernel
def _in_use(arcs: Records, start: int, end: int) -> int:
    """One of a run of arcs that has flow, or -1."""
    chosen, seen = -1, 0
    for index in range(start, end):
        if arcs[index]["flow"] > 0.0:
            seen += 1
            chosen = index if seen == 1 or np.random.random() * seen < 1.0 else chosen
    return chosen


@inner_kernel
def _delivery_of(network: Network, site: int) -> int:
    """A lane in use from a site to a consumer, or -1."""
    start, end = network.out_of[site], network.out_of[site + 1]
    position = start + int(np.random.random() * (end - start))
    for _ in range(end - start):
        lane = network.arcs[network.by_tail[position]]
        if lane["flow"] > 0.0 and lane["head"] >= network.first_consumer:
            return int(network.by_tail[position])
        position = position + 1 if position + 1 < end else start
    return -1


@inner_kernel
def _other_lane(network: Network, lane: int, site: int) -> int:
    """A lane to the same consumer: the one from `site`, or else any."""
    consumer = network.arcs[lane]["head"]
    start, end = network.into[consumer], network.into[consumer + 1]
    for index in range(start, end if site else 0):
        if network.arcs[index]["tail"] == site:
            return index
    return int(start + np.random.random() * (end - start))
