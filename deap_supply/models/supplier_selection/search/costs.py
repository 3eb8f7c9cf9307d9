"""Compiled costs of a genome [Y, X, n]: a gene for each supplier, then a share and shipments for each offer.

Any reals make a plan: Y counts from ½, shares are scaled to sum to 1, and shipments are rounded into their range.
"""

from typing import Any

import numpy as np

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.evolution.kernels.whole_numbers import whole
from deap_supply.models.supplier_selection.market import SLACK, Market
from deap_supply.tables import Floats


@kernel
def parts(market: Market, genes: Floats) -> tuple[Floats, Floats, Floats]:
    """Views of Y, X and n."""
    first, size = len(market.usable), len(market.offers)
    if len(genes) != first + 2 * size:
        raise ValueError("the individual has the wrong number of genes for this problem")
    return genes[:first], genes[first : first + size], genes[first + size :]


@kernel
def make_plain(market: Market, genes: Floats) -> None:
    """Rewrite the genes as the plan that they stand for."""
    selected, shares, shipments = parts(market, genes)
    for supplier, gene in enumerate(selected):
        selected[supplier] = gene >= 0.5
    for item in range(len(market.starts) - 1):
        total = 0.0
        for offer in range(market.starts[item], market.starts[item + 1]):
            shares[offer] = shares[offer] * selected[market.offers[offer]["supplier"]] if shares[offer] > 0.0 else 0.0
            shipments[offer] = whole(shipments[offer], market.max_shipments)
            total += shares[offer]
        if total > 0.0 and abs(total - 1.0) > 1e-12:
            for offer in range(market.starts[item], market.starts[item + 1]):
                shares[offer] /= total


@kernel
def item_cost(offers: Records, shares: Floats, shipments: Floats) -> float:
    """One item's yearly cost at its best order quantity: 2√(a·c), and the purchases."""
    ordering = holding = purchase = 0.0
    for index, share in enumerate(shares):
        if share > 0.0:
            ordering += shipments[index] * offers[index]["ordering"]
            holding += share * share * offers[index]["holding"] / (2.0 * shipments[index])
            purchase += share * offers[index]["purchase"]
    return float(2.0 * np.sqrt(ordering * holding) + purchase)


@kernel
def write_loads(market: Market, shares: Floats, loads: Floats) -> None:
    for supplier in range(len(loads)):
        loads[supplier] = 0.0
    for offer, share in enumerate(shares):
        loads[market.offers[offer]["supplier"]] += share * market.offers[offer]["load"]


@kernel
def genome_benefit(packed: tuple[Any, ...], genes: Floats) -> float:
    market, plain = Market(*packed), genes.copy()
    make_plain(market, plain)
    _, shares, shipments = parts(market, plain)
    cost = 0.0
    for item in range(len(market.starts) - 1):
        start, end = market.starts[item], market.starts[item + 1]
        cost += item_cost(market.offers[start:end], shares[start:end], shipments[start:end])
    return market.revenue - cost


@kernel
def genome_excesses(packed: tuple[Any, ...], genes: Floats) -> tuple[float, float, float]:
    """The items with no supplier, the sum of the overloads, and the share of each minimum order that is missing."""
    market, plain = Market(*packed), genes.copy()
    make_plain(market, plain)
    _, shares, _ = parts(market, plain)
    loads = np.empty(len(market.usable))
    write_loads(market, shares, loads)
    unserved = overload = short = 0.0
    for item in range(len(market.starts) - 1):
        unserved += shares[market.starts[item] : market.starts[item + 1]].sum() == 0.0
    for load in loads:
        overload += max(0.0, load - 1.0 - SLACK)
    for index, offer in enumerate(market.offers):
        if shares[index] < offer["least"] and loads[offer["supplier"]] > 0.0:
            short += max(0.0, 1.0 - shares[index] / offer["least"] - SLACK)
    return unserved, overload, short


@kernel
def set_best_shipments(market: Market, genes: Floats, most: float) -> None:
    """The best shipments for the genome's shares, exactly.

    As an item's order quantity grows, each offer's best number steps up at a known point: try every stretch between.
    """
    _, all_shares, all_shipments = parts(market, genes)
    for item in range(len(market.starts) - 1):
        start, end = market.starts[item], market.starts[item + 1]
        offers, shares, best = market.offers[start:end], all_shares[start:end], all_shipments[start:end]
        trial, least = np.ones(end - start), np.inf
        while True:
            cost = item_cost(offers, shares, trial)
            if cost < least * (1.0 - 1e-14):  # of equals, the fewest shipments
                least = cost
                for index, count in enumerate(trial):
                    best[index] = count
            stepping, soonest = -1, np.inf
            for index, count in enumerate(trial):
                if shares[index] > 0.0 and count < most:
                    point = (
                        offers[index]["ordering"]
                        * count
                        * (count + 1.0)
                        / offers[index]["holding"]
                        / shares[index] ** 2
                    )
                    if point < soonest:
                        stepping, soonest = index, point
            if stepping < 0:
                break
            trial[stepping] += 1.0
