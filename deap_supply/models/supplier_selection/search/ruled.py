"""The moves of the local search under rules: a share goes to another supplier of the item, or shipments change."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, kernel, lean_kernel
from deap_supply.evolution.kernels.whole_numbers import best_whole, whole
from deap_supply.models.supplier_selection.market import Market
from deap_supply.models.supplier_selection.search.costs import parts
from deap_supply.rules.search.layout import Ledger
from deap_supply.rules.search.ledger import drop, put, rollback
from deap_supply.rules.search.walks import allowance, is_taken, share_to_boundary, start_walk
from deap_supply.tables import Floats

TABLES = ("allocations", "used_suppliers")
_ALLOCATIONS, _USED_SUPPLIERS = range(2)
_CRUMB = 1e-9  # of an item's demand; less than this is no share

# A selected supplier's offer, with its share and shipments as they are and as the move in hand has them.
_BID = np.dtype(
    [(name, "i8") for name in ("offer", "supplier", "item")]
    + [
        (name, "f8")
        for name in ("ordering", "holding", "purchase", "least", "share", "shipments", "new_share", "new_shipments")
    ]
)
_ITEM = np.dtype([("start", "i8"), ("end", "i8"), ("cost", "f8"), ("quantity", "f8")])


class _Sourcing(NamedTuple):
    bids: Records
    items: Records
    served: NDArray[np.int64]  # how many items each supplier has a share of
    most_shipments: float


@kernel
def walk(
    packed: tuple[Any, ...], genes: Floats, ledger: Ledger, state: Records, sizes: Floats, moves: int, seed: int
) -> float:
    """Try moves among the selected suppliers of genes whose shares fit, and return the cost."""
    market = Market(*packed)
    selected, shares, shipments = parts(market, genes)
    bids, items = np.empty(len(shares), _BID), np.empty(len(market.starts) - 1, _ITEM)
    sourcing = _Sourcing(bids, items, np.zeros(len(selected), np.int64), market.max_shipments)
    count = _collect(market, selected, shares, shipments, sourcing, ledger)
    start_walk(ledger, state, seed)
    for _ in range(moves if count else 0):
        _step(sourcing, items[bids[int(np.random.random() * count)]["item"]], ledger, state, sizes)
    for bid in bids[:count]:
        shares[bid["offer"]], shipments[bid["offer"]] = bid["share"], bid["shipments"]
    cost = 0.0
    for item in items:
        cost += item["cost"]
    return cost


@lean_kernel
def _collect(
    market: Market, selected: Floats, shares: Floats, shipments: Floats, sourcing: _Sourcing, ledger: Ledger
) -> int:
    """Write the selected suppliers' offers as bids, and put their rows in the ledger. Returns their number."""
    count = 0
    for number in range(len(sourcing.items)):
        item = sourcing.items[number]
        item["start"] = count
        for index in range(market.starts[number], market.starts[number + 1]):
            offer, bid = market.offers[index], sourcing.bids[count]
            if selected[offer["supplier"]]:
                bid["offer"], bid["supplier"], bid["item"], bid["least"] = (
                    index,
                    offer["supplier"],
                    number,
                    offer["least"],
                )
                bid["ordering"], bid["holding"], bid["purchase"] = (
                    offer["ordering"],
                    offer["holding"],
                    offer["purchase"],
                )
                bid["share"], bid["new_share"], bid["new_shipments"] = 0.0, shares[index], shipments[index]
                _put(sourcing, bid, ledger)
                _conclude(sourcing, bid, True)
                count += 1
        item["end"] = count
        item["cost"], item["quantity"] = _cost(sourcing.bids, item)
    return count


@lean_kernel
def _step(sourcing: _Sourcing, item: np.void, ledger: Ledger, state: Records, sizes: Floats) -> None:
    bids, draw = sourcing.bids, np.random.random()
    giver, taker = bids[_drawn(bids, item, True)], bids[_drawn(bids, item, np.random.random() < 0.6)]
    if draw < 0.12:
        _step_shipments(sourcing, item, giver, draw < 0.03)
    elif giver["offer"] != taker["offer"] and giver["share"] > giver["least"]:
        spare = giver["share"] - giver["least"]
        depth = 6.0 if state[0]["is_exact"] else 2.5 if taker["share"] else 1.0
        amount = spare if draw < 0.25 else spare * 10.0 ** (-depth * np.random.random())
        _transfer(sourcing, item, giver, taker, amount)
        if state[0]["is_exact"]:
            _stop_at_boundary(sourcing, item, giver, taker, ledger)
    else:
        return
    for index in range(item["start"], item["end"]):
        if _is_changed(bids[index]):
            _put(sourcing, bids[index], ledger)
    cost, quantity = _cost(bids, item)
    taken = is_taken(ledger, state, sizes, cost - item["cost"], allowance(state))
    if taken:
        item["cost"], item["quantity"] = cost, quantity
    for index in range(item["start"], item["end"]):
        _conclude(sourcing, bids[index], taken)


@inner_kernel
def _drawn(bids: Records, item: np.void, in_use: bool) -> int:
    """Any bid of the item, or one of those that have a share, the larger the likelier."""
    if not in_use:
        return int(item["start"] + np.random.random() * (item["end"] - item["start"]))
    left = np.random.random()
    for index in range(item["start"], item["end"] - 1):
        left -= bids[index]["share"]
        if left < 0.0:
            return index
    return int(item["end"] - 1)


@lean_kernel
def _step_shipments(sourcing: _Sourcing, item: np.void, bid: np.void, all_together: bool) -> None:
    if all_together:
        factor = np.exp(np.random.random() - 0.5)
        for index in range(item["start"], item["end"]):
            each = sourcing.bids[index]
            each["new_shipments"] = whole(each["shipments"] * factor, sourcing.most_shipments)
    else:
        step = np.ceil(0.5 * bid["shipments"] * np.random.random() ** 2)
        bid["new_shipments"] = whole(
            bid["shipments"] + (step if np.random.random() < 0.5 else -step), sourcing.most_shipments
        )


@lean_kernel
def _transfer(sourcing: _Sourcing, item: np.void, giver: np.void, taker: np.void, amount: float) -> None:
    """Mostly the two also get the shipments that suit their new shares, at the item's present order quantity."""
    amount = giver["share"] if giver["share"] - amount < _CRUMB else amount
    giver["new_share"], taker["new_share"] = giver["share"] - amount, taker["share"] + amount
    if np.random.random() < 0.7:
        for bid in (giver, taker):
            falling = bid["holding"] * (bid["new_share"] * item["quantity"]) ** 2 / 2.0
            bid["new_shipments"] = best_whole(falling, bid["ordering"], 1.0, sourcing.most_shipments)


@lean_kernel
def _stop_at_boundary(sourcing: _Sourcing, item: np.void, giver: np.void, taker: np.void, ledger: Ledger) -> None:
    """Shorten a transfer that crosses a constraint's boundary, so that it ends there."""
    amount = taker["new_share"] - taker["share"]
    _put(sourcing, giver, ledger)
    _put(sourcing, taker, ledger)
    share = share_to_boundary(ledger)
    rollback(ledger)
    _conclude(sourcing, giver, False)
    _conclude(sourcing, taker, False)
    _transfer(sourcing, item, giver, taker, amount * share if amount * share > _CRUMB else amount)


@inner_kernel
def _is_changed(bid: np.void) -> bool:
    return bool(bid["new_share"] != bid["share"] or (bid["share"] > 0.0 and bid["new_shipments"] != bid["shipments"]))


@lean_kernel
def _put(sourcing: _Sourcing, bid: np.void, ledger: Ledger) -> None:
    registers, supplier = ledger.registers, bid["supplier"]
    registers[0], registers[1], registers[2], registers[3] = (
        supplier,
        bid["item"],
        bid["new_share"],
        bid["new_shipments"],
    )
    if bid["new_share"] > 0.0:
        put(ledger, _ALLOCATIONS, bid["offer"])
    else:
        drop(ledger, _ALLOCATIONS, bid["offer"])
    if bid["new_share"] > 0.0 and not sourcing.served[supplier]:
        put(ledger, _USED_SUPPLIERS, supplier)
    elif bid["new_share"] == 0.0 < bid["share"] and sourcing.served[supplier] == 1:
        drop(ledger, _USED_SUPPLIERS, supplier)


@inner_kernel
def _conclude(sourcing: _Sourcing, bid: np.void, keep: bool) -> None:
    if keep:
        sourcing.served[bid["supplier"]] += int(bid["new_share"] > 0.0) - int(bid["share"] > 0.0)
        bid["share"], bid["shipments"] = bid["new_share"], bid["new_shipments"]
    else:
        bid["new_share"], bid["new_shipments"] = bid["share"], bid["shipments"]


@inner_kernel
def _cost(bids: Records, item: np.void) -> tuple[float, float]:
    """The item's cost under the move in hand, and its best order quantity."""
    ordering = holding = purchase = 0.0
    for index in range(item["start"], item["end"]):
        bid = bids[index]
        share = bid["new_share"]
        if share > 0.0:
            ordering += bid["new_shipments"] * bid["ordering"]
            holding += share * share * bid["holding"] / (2.0 * bid["new_shipments"])
            purchase += share * bid["purchase"]
    return float(2.0 * np.sqrt(ordering * holding) + purchase), float(np.sqrt(ordering / holding)) if holding else 0.0
