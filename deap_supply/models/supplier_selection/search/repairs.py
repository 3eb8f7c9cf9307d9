"""Compiled repairs: of the selection, so that it could meet demand, and of the shares, so that they do."""

import numpy as np

from deap_supply.evolution.kernels import kernel
from deap_supply.models.supplier_selection.market import SLACK, Market
from deap_supply.models.supplier_selection.search.costs import make_plain, parts, write_loads
from deap_supply.tables import Floats

_PASSES = 2


@kernel
def _obstacle(market: Market, selected: Floats) -> tuple[int, float]:
    """An item that stands in the selection's way, and whether it needs a supplier more (1), fewer (-1), or none (0)."""
    capacity_needed, heaviest, most = 0.0, 0, 0.0
    for item in range(len(market.starts) - 1):
        supply, least, lightest = 0.0, 0.0, np.inf
        for offer in market.offers[market.starts[item] : market.starts[item + 1]]:
            if selected[offer["supplier"]] >= 0.5:
                supply, least = supply + 1.0 / offer["load"], least + offer["least"]
                lightest = min(lightest, offer["load"])
        if supply < 1.0 - SLACK or least > 1.0 + SLACK:
            return item, 1.0 if supply < 1.0 - SLACK else -1.0
        capacity_needed += lightest
        if np.random.random() * lightest >= most:
            heaviest, most = item, np.random.random() * lightest
    for gene in selected:
        capacity_needed -= gene >= 0.5
    return heaviest, 1.0 if capacity_needed > SLACK else 0.0


@kernel
def could_meet_demand(market: Market, selected: Floats) -> bool:
    """False where the selection plainly cannot; true does not promise that it can."""
    for supplier, gene in enumerate(selected):
        if gene >= 0.5 and not market.usable[supplier]:
            return False
    return _obstacle(market, selected)[1] == 0.0


@kernel
def mend_selection(market: Market, selected: Floats, seed: int) -> None:
    """Add and drop suppliers at random, where an item needs it, until the selection could meet demand."""
    np.random.seed(seed)
    for supplier, gene in enumerate(selected):
        selected[supplier] = gene >= 0.5 and market.usable[supplier]
    for _ in range(4 * len(selected) + 8):
        item, need = _obstacle(market, selected)
        if need == 0.0:
            return
        chosen, luck = -1, 0.0
        for offer in market.offers[market.starts[item] : market.starts[item + 1]]:
            supplier = offer["supplier"]
            fit = (
                market.usable[supplier] * (1.0 - selected[supplier])
                if need > 0
                else selected[supplier] * offer["least"]
            )
            draw = fit * np.random.random()
            if draw > luck:
                chosen, luck = supplier, draw
        if chosen >= 0:
            selected[chosen] = need > 0


@kernel
def fit_shares(market: Market, genes: Floats) -> None:
    """Give each selected supplier its minimum orders, and share out the rest of each item as the genes have it."""
    make_plain(market, genes)
    selected, shares, _ = parts(market, genes)
    for item in range(len(market.starts) - 1):
        least = above = 0.0
        cheapest = -1
        for index in range(market.starts[item + 1] - 1, market.starts[item] - 1, -1):
            if selected[market.offers[index]["supplier"]]:
                least += market.offers[index]["least"]
                above += max(0.0, shares[index] - market.offers[index]["least"])
                cheapest = index
        rest = max(0.0, 1.0 - least)
        for index in range(market.starts[item], market.starts[item + 1]):
            if selected[market.offers[index]["supplier"]]:
                own = market.offers[index]["least"]
                part = max(0.0, shares[index] - own) / above if above > 0.0 else 1.0 * (index == cheapest)
                shares[index] = own + rest * part


@kernel
def relieve(market: Market, genes: Floats) -> None:
    """Move shares from overloaded suppliers to selected ones with room: first to those that already ship the item."""
    selected, shares, _ = parts(market, genes)
    loads = np.empty(len(selected))
    write_loads(market, shares, loads)
    for turn in range(_PASSES):
        for giver, offer in enumerate(market.offers):
            if loads[offer["supplier"]] <= 1.0 + SLACK / 2 or shares[giver] <= offer["least"]:
                continue
            for taker in range(market.starts[offer["item"]], market.starts[offer["item"] + 1]):
                other = market.offers[taker]
                if not selected[other["supplier"]] or (turn == 0 and shares[taker] == 0.0):
                    continue
                surplus, room = (
                    (loads[offer["supplier"]] - 1.0) / offer["load"],
                    (1.0 - loads[other["supplier"]]) / other["load"],
                )
                moved = min(shares[giver] - offer["least"], surplus, room)
                if moved > 1e-13:
                    shares[giver], shares[taker] = shares[giver] - moved, shares[taker] + moved
                    loads[offer["supplier"]] -= moved * offer["load"]
                    loads[other["supplier"]] += moved * other["load"]
