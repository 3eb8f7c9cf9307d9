"""The compiled local search: the best shares and shipments for a genome's selection of suppliers.

Only the suppliers' capacity ties the items together. It gets an augmented Lagrangian price: each item in
turn makes its best choice at the prices, and the price of an overloaded supplier rises.
"""

import numpy as np

from deap_supply.evolution.kernels import Records, kernel
from deap_supply.models.supplier_selection.market import Market
from deap_supply.models.supplier_selection.search.bids import BID, loosen_shipments, search_shipments, settle_shares
from deap_supply.models.supplier_selection.search.costs import parts
from deap_supply.tables import Floats

SUPPLIER = np.dtype([("load", "f8"), ("price", "f8"), ("steepness", "f8")])
ITEM = np.dtype([("start", "i8"), ("end", "i8"), ("level", "f8"), ("held", "?")])

_SETTLE, _LOOSEN, _SEARCH = range(3)

_LOOSE_START_RATE = 0.35
_LOOSE_SWEEPS = 60
_ROUNDS = 4
_SETTLINGS_A_ROUND = 5
_MOST_SETTLINGS = 240
_SETTLINGS_BEFORE_A_NEW_SEARCH = 30


@kernel
def local_search(
    market: Market, genes: Floats, held_share: float, most_share: float, most_shipments: float, margin: float, seed: int
) -> None:
    """Improve genes whose shares fit, aiming at loads of 1 − `margin`. About `held_share` of the items stay."""
    np.random.seed(seed)
    suppliers, items = np.empty(len(market.usable), SUPPLIER), np.empty(len(market.starts) - 1, ITEM)
    bids = np.empty(len(market.offers), BID)
    _collect(market, genes, most_share, suppliers, items, bids)
    for item in items:
        item["held"] = np.random.random() < held_share
    # A gentle start lets the items rearrange themselves; a steep end makes the loads converge.
    _steepen(suppliers, 10.0 ** (np.random.random() - 1.7))
    if np.random.random() < _LOOSE_START_RATE:
        for _ in range(_LOOSE_SWEEPS):
            _sweep(market, suppliers, items, bids, margin, most_shipments, _LOOSEN)
            _reprice(suppliers, margin)
        for bid in bids[: items[-1]["end"]]:
            bid["shipments"] = max(1.0, np.floor(bid["shipments"] + 0.5)) * (bid["share"] > 0.0)
    searches = _ROUNDS * _SETTLINGS_A_ROUND
    for sweep in range(searches + _MOST_SETTLINGS):
        if sweep < searches:
            search = sweep % _SETTLINGS_A_ROUND == _SETTLINGS_A_ROUND - 2
        else:
            search = (sweep - searches + 1) % _SETTLINGS_BEFORE_A_NEW_SEARCH == 0 and _top_load(suppliers) > 1.0001
        _sweep(market, suppliers, items, bids, margin, most_shipments, _SEARCH if search else _SETTLE)
        error = _reprice(suppliers, margin)
        if search and sweep < searches + 3 * _SETTLINGS_BEFORE_A_NEW_SEARCH:
            _steepen(suppliers, 1.8)
        if sweep >= searches and error <= margin:
            break
    _, shares, shipments = parts(market, genes)
    for bid in bids[: items[-1]["end"]]:
        shares[bid["offer"]], shipments[bid["offer"]] = bid["share"], max(1.0, bid["shipments"])


@kernel
def _collect(
    market: Market, genes: Floats, most_share: float, suppliers: Records, items: Records, bids: Records
) -> None:
    """Write the selected suppliers' offers as bids, with each supplier's load and the scale of its price."""
    selected, shares, shipments = parts(market, genes)
    offered = np.zeros(len(suppliers))
    for supplier in suppliers:
        supplier["load"] = supplier["price"] = supplier["steepness"] = 0.0
    count = 0
    for number, item in enumerate(items):
        item["start"], item["level"] = count, market.offers[market.starts[number]]["rate"]
        for index in range(market.starts[number], market.starts[number + 1]):
            offer = market.offers[index]
            if not selected[offer["supplier"]]:
                continue
            bid, supplier = bids[count], suppliers[offer["supplier"]]
            count += 1
            bid["ordering"], bid["holding"], bid["purchase"] = offer["ordering"], offer["holding"], offer["purchase"]
            bid["offer"], bid["rate"], bid["least"] = index, offer["rate"], offer["least"]
            bid["most"] = max(most_share, offer["least"])
            bid["share"], bid["shipments"] = shares[index], shipments[index] * (shares[index] > 0.0)
            supplier["load"] += shares[index] * offer["load"]
            # How fast an item's marginal cost rises with the capacity that it takes, as a geometric mean.
            curvature = offer["rate"] - 0.98 * offer["purchase"] + 1e-9
            supplier["steepness"] += np.log(curvature / offer["load"] ** 2)
            offered[offer["supplier"]] += 1.0
        item["end"] = count
    for number, supplier in enumerate(suppliers):
        supplier["steepness"] = np.exp(supplier["steepness"] / max(1.0, offered[number]))


@kernel
def _sweep(
    market: Market, suppliers: Records, items: Records, bids: Records, margin: float, most: float, step: int
) -> None:
    """Let each item in turn take a step at the present prices."""
    first = int(np.random.random() * len(items)) if step == _SEARCH else 0
    for turn in range(len(items)):
        item = items[(first + turn) % len(items)]
        if item["held"]:
            continue
        own = bids[item["start"] : item["end"]]
        for bid in own:
            offer = market.offers[bid["offer"]]
            supplier, load = suppliers[offer["supplier"]], offer["load"]
            supplier["load"] -= bid["share"] * load
            bid["price"] = load * (supplier["price"] + supplier["steepness"] * (supplier["load"] - 1.0 + margin))
            bid["steepness"] = supplier["steepness"] * load * load
        if step == _SETTLE:
            item["level"] = settle_shares(own, item["level"])
        elif step == _LOOSEN:
            item["level"] = loosen_shipments(own, item["level"], most)
        else:
            item["level"] = search_shipments(own, item["level"], most)
        for bid in own:
            offer = market.offers[bid["offer"]]
            suppliers[offer["supplier"]]["load"] += bid["share"] * offer["load"]


@kernel
def _reprice(suppliers: Records, margin: float) -> float:
    """Move each price by its supplier's overload. Return the furthest that a load is from where its price wants it."""
    error = 0.0
    for supplier in suppliers:
        price = max(0.0, supplier["price"] + supplier["steepness"] * (supplier["load"] - 1.0 + margin))
        error = max(error, abs(price - supplier["price"]) / supplier["steepness"])
        supplier["price"] = price
    return error


@kernel
def _steepen(suppliers: Records, factor: float) -> None:
    for supplier in suppliers:
        supplier["steepness"] *= factor


@kernel
def _top_load(suppliers: Records) -> float:
    top = 0.0
    for supplier in suppliers:
        top = max(top, supplier["load"])
    return top
