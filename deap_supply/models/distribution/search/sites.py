"""Which sites to close and to open next, judged by the dual prices of the present flows.

Solving for the flows after a change costs a hundred times more than estimating it, so many changes are drawn and the
most promising is tried. A site is the node where its lanes start, and its own arc is `into[site]`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, lean_kernel
from deap_supply.evolution.kernels.network_simplex import refresh_potential
from deap_supply.models.distribution.network import Network

# For where lanes end: the dual `price` of a unit, the `amount` taken, the `regret` if its best source closes, and the
# `lift` of its price under the change in hand. For a site: its `room`, and the estimated cost of a `flip` between
# open and closed. The rest is working space.
APPRAISAL = np.dtype(
    [(name, "f8") for name in ("price", "amount", "regret", "lift", "room", "flip", "margin", "wanted")]
    + [("listed", "i8")]
)
MOST_FLIPS = 6
_SHAPES = np.array([(1, 1)] * 8 + [(1, 0), (1, 0), (0, 1), (2, 1), (2, 1), (1, 2), (2, 2), (2, 2), (3, 2), (3, 3)])
_DRAWS = 5


class Scouting(NamedTuple):
    values: Records  # an APPRAISAL for each node
    tried: NDArray[np.bool_]  # by a hash of the sites, the changes that were chosen since the appraisal
    flips: NDArray[np.int64]  # the sites of the chosen change, and of the one in hand


@lean_kernel
def appraise(network: Network, arcs: Records, nodes: Records, shut: float, scouting: Scouting) -> None:
    """Take the prices from an optimal basis, and estimate what flipping each site alone would cost."""
    values, total = scouting.values, 0.0
    for key in range(len(scouting.tried)):
        scouting.tried[key] = False
    nodes[0]["stamp"] += 1
    for node in range(len(nodes)):
        refresh_potential(arcs, nodes, node)
        value = values[node]
        value["price"], value["amount"], value["lift"] = nodes[node]["potential"], network.demand[node], 0.0
        total += network.demand[node]
    for node in range(1, len(nodes)):
        if node < network.first_in or network.first_out <= node < network.first_consumer:
            values[node]["room"] = min(arcs[network.into[node]]["capacity"], total)
        else:
            _appraise_end(network, arcs, shut, values, node, total)
    for site in range(1, network.first_consumer):
        if not network.first_in <= site < network.first_out:
            is_open = arcs[network.into[site]]["flow"] > 0.0
            values[site]["flip"] = (
                _closing(network, arcs, values, site, 0.0) if is_open else _opening(network, arcs, values, site)
            )


@lean_kernel
def _appraise_end(network: Network, arcs: Records, shut: float, values: Records, node: int, total: float) -> None:
    value, spread = values[node], np.inf
    if node < network.first_out:
        own = arcs[network.into[node + network.first_out - network.first_in]]
        value["amount"] = own["flow"]
        spread = np.inf if own["flow"] > 0.0 else min(own["capacity"], total) + network.noise
    least = second = 2.0 * shut
    for index in range(network.into[node], network.into[node + 1]):
        lane = arcs[index]
        if arcs[network.into[lane["tail"]]]["cost"] < shut and lane["capacity"] > 0.0:
            price = values[lane["tail"]]["price"]
            price += lane["cost"] if spread == np.inf else lane["slope"] + lane["fixed"] / spread
            least, second = min(least, price), min(second, max(least, price))
    value["price"], value["regret"] = least, second - least


@lean_kernel
def _closing(network: Network, arcs: Records, values: Records, site: int, lift: float) -> float:
    """What it costs to send a site's load by the next best lanes. With `lift`, the prices there rise."""
    own = arcs[network.into[site]]
    cost = own["flow"] * (values[site]["price"] - values[own["tail"]]["price"] - own["slope"]) - own["fixed"]
    for index in range(network.into[own["tail"]], network.into[own["tail"] + 1]):
        cost -= arcs[index]["fixed"] if arcs[index]["flow"] > 0.0 else 0.0
    for position in range(network.out_of[site], network.out_of[site + 1]):
        lane = arcs[network.by_tail[position]]
        if lane["flow"] > 0.0:
            end = values[lane["head"]]
            cost += lane["flow"] * end["regret"] - (lane["fixed"] if lane["head"] < network.first_out else 0.0)
            end["lift"] = lift * end["regret"]
    return float(cost)


@lean_kernel
def _opening(network: Network, arcs: Records, values: Records, site: int) -> float:
    """A site's charge, less the margins of the most profitable load that it can hold: a continuous knapsack."""
    own = arcs[network.into[site]]
    entry, count, high = values[own["tail"]]["price"] + own["slope"], 0, 0.0
    for position in range(network.out_of[site], network.out_of[site + 1]):
        lane = arcs[network.by_tail[position]]
        end = values[lane["head"]]
        margin = end["price"] + end["lift"] - entry - lane["slope"]
        if margin > 0.0 and end["amount"] > 0.0 and lane["capacity"] > 0.0:
            margin -= lane["fixed"] / end["amount"] if lane["head"] < network.first_out else 0.0
            values[count]["margin"], values[count]["wanted"] = margin, min(end["amount"], lane["capacity"])
            count, high = count + 1, max(high, margin)
    low, toll, gain = 0.0, 0.0, np.inf
    for _ in range(7):  # bisection on the dual price of the capacity
        load, earned = 0.0, toll * values[site]["room"]
        for item in range(count):
            taken = values[item]["wanted"] if values[item]["margin"] > toll else 0.0
            load, earned = load + taken, earned + taken * (values[item]["margin"] - toll)
        gain = min(gain, earned)
        low, high = (toll, high) if load > values[site]["room"] else (low, toll)
        if high == 0.0:
            break
        toll = 0.5 * (low + high)
    return float(own["fixed"] - gain)


@lean_kernel
def choose_flips(
    network: Network, arcs: Records, scouting: Scouting, level: tuple[int, int, float], shut: float
) -> tuple[int, int, float]:
    """Write sites to close and then sites to open, of a level given as its first node, its end and the capacity that
    it needs. Return how many are to close, how many there are in all, and the estimated cost."""
    first, end, needed = level
    values, tried, flips, drawn = scouting.values, scouting.tried, scouting.flips[0], scouting.flips[1]
    used, last, spare = 0, end - first, -needed
    for site in range(first, end):  # the open ones are listed first
        is_open = arcs[network.into[site]]["flow"] > 0.0
        spare += values[site]["room"] if arcs[network.into[site]]["cost"] < shut else 0.0
        values[used if is_open else last - 1]["listed"] = site
        used, last = used + is_open, last - (not is_open)
    shape = _SHAPES[int(np.random.random() * len(_SHAPES))]
    closed = min(shape[0], used)
    count = closed + min(shape[1], end - first - used)
    least, chosen = np.inf, -1
    for _ in range(_DRAWS if count else 0):
        if not _draw(values, used, end - first, spare, closed, count, drawn):
            continue
        key = 0
        for slot in range(count):
            key += drawn[slot] * drawn[slot] * (drawn[slot] + 40503)
        if not tried[key % len(tried)]:
            cost = _estimate(network, arcs, values, drawn, closed, count)
            if cost < least:
                least, chosen = cost, key % len(tried)
                for slot in range(count):
                    flips[slot] = drawn[slot]
    if chosen < 0:
        return 0, 0, np.inf
    tried[chosen] = True
    return closed, count, least


@lean_kernel
def _draw(
    values: Records, used: int, sites: int, spare: float, closed: int, count: int, drawn: NDArray[np.int64]
) -> bool:
    """Draw sites, and redraw single ones where that gives enough capacity or a lower sum of estimates. Return whether
    the capacity is enough."""
    steps, filled = int(count * (2.0 + sites) ** np.random.random()), 0
    while filled < count or steps > 0:
        slot = filled if filled < count else int(np.random.random() * count)
        start, size, sign = (0, used, -1.0) if slot < closed else (used, sites - used, 1.0)
        site, is_taken = values[start + int(np.random.random() * size)]["listed"], False
        for other in range(filled):
            is_taken |= drawn[other] == site
        if filled < count:
            if not is_taken:
                drawn[slot], filled, spare = site, filled + 1, spare + sign * values[site]["room"]
            continue
        steps -= 1
        after = spare + sign * (values[site]["room"] - values[drawn[slot]]["room"])
        is_cheaper = after >= 0.0 and values[site]["flip"] < values[drawn[slot]]["flip"]
        if not is_taken and (is_cheaper or spare < min(after, 0.0)):
            drawn[slot], spare = site, after
    return spare >= 0.0


@lean_kernel
def _estimate(
    network: Network, arcs: Records, values: Records, flips: NDArray[np.int64], closed: int, count: int
) -> float:
    """Unlike the sum of single flips, this knows that a new site may take over from one that closes."""
    cost = 0.0
    for slot in range(count):
        site = flips[slot]
        cost += _closing(network, arcs, values, site, 1.0) if slot < closed else _opening(network, arcs, values, site)
    for node in range(len(values)):
        values[node]["lift"] = 0.0
    return cost
