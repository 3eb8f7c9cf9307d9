"""One item's best shares and shipments, when the suppliers' capacity has a price that rises with its use.

For given shipments the cost is convex in the shares, so those follow from one common marginal cost. The shipments
are searched.
"""

import numpy as np

from deap_supply.evolution.kernels import Records, kernel

# A selected supplier's offer as its item sees it. Taking a share x raises the price of the supplier's capacity from
# `price` by `steepness`·x; where that sum is negative, capacity is free. Both are per share of this item.
BID = np.dtype(
    [(name, "f8") for name in ("ordering", "holding", "purchase", "rate", "least", "most", "price", "steepness")]
    + [(name, "f8") for name in ("share", "shipments", "trial_share", "trial_shipments")]
    + [("offer", "i8")]
)

_PASSES = 3
_A_FOOT_IN_THE_DOOR = 0.3  # shipments


@kernel
def _share_out(bids: Records, quantity: float, level: float) -> float:
    """Write the trial shares that sum to 1 at one marginal cost, and return that cost. `level` is a guess at it."""
    low, high = -np.inf, np.inf
    for _ in range(60):
        total = slope = 0.0
        step = 0.05 * abs(level) + 1e-9
        for bid in bids:
            if bid["trial_shipments"] == 0.0:
                continue
            curvature = quantity * bid["holding"] / bid["trial_shipments"] + 1e-7 * bid["rate"] + 1e-12
            share = (level - bid["purchase"]) / curvature
            if bid["price"] + bid["steepness"] * share > 0.0:
                curvature += bid["steepness"]
                share = (level - bid["purchase"] - bid["price"]) / curvature
            if bid["least"] < share < bid["most"]:
                slope += 1.0 / curvature
            bid["trial_share"] = min(max(share, bid["least"]), bid["most"])
            total += bid["trial_share"]
            step = max(step, bid["price"] + bid["purchase"] - level)
        if abs(total - 1.0) < 1e-11:
            break
        low, high = (level, high) if total < 1.0 else (low, level)
        level += (1.0 - total) / slope if slope > 0.0 else step if total < 1.0 else -step
        if not low < level < high:
            level = (low + high) / 2.0
    return level


@kernel
def _trial_cost(bids: Records) -> tuple[float, float]:
    """The cost of the trial, capacity included, and its best order quantity."""
    ordering = holding = cost = total = 0.0
    for bid in bids:
        share = bid["trial_share"] if bid["trial_shipments"] > 0.0 else 0.0
        if share > 0.0:
            ordering += bid["ordering"] * bid["trial_shipments"]
            holding += share * share * bid["holding"] / (2.0 * bid["trial_shipments"])
            before, after = max(0.0, bid["price"]), max(0.0, bid["price"] + bid["steepness"] * share)
            cost += share * bid["purchase"] + (after - before) * (after + before) / (2.0 * bid["steepness"])
            total += share
    if abs(total - 1.0) > 1e-6:
        return np.inf, 1.0
    return float(cost + 2.0 * np.sqrt(ordering * holding)), float(np.sqrt(ordering / holding))


@kernel
def _keep_trial(bids: Records) -> None:
    for bid in bids:
        bid["share"] = bid["trial_share"] if bid["trial_shipments"] > 0.0 else 0.0
        bid["shipments"] = bid["trial_shipments"] if bid["share"] > 0.0 else 0.0


@kernel
def _drop_trial(bids: Records) -> None:
    for bid in bids:
        bid["trial_share"], bid["trial_shipments"] = bid["share"], bid["shipments"]


@kernel
def settle_shares(bids: Records, level: float) -> float:
    """Move the shares to their best for the shipments as they are; return the marginal cost."""
    _drop_trial(bids)
    level = _share_out(bids, _trial_cost(bids)[1], level)
    if _trial_cost(bids)[0] < np.inf:
        _keep_trial(bids)
    return level


@kernel
def loosen_shipments(bids: Records, level: float, most: float) -> float:
    """Settle the shares as if shipments could be fractions and none were quite 0, which frees them from the start."""
    _drop_trial(bids)
    quantity = _trial_cost(bids)[1]
    for bid in bids:
        ideal = bid["share"] * quantity * np.sqrt(bid["holding"] / (2.0 * bid["ordering"] + 1e-30))
        bid["trial_shipments"] = min(max(ideal, 1.0 if bid["least"] > 0.0 else _A_FOOT_IN_THE_DOOR), most)
    level = _share_out(bids, quantity, level)
    if _trial_cost(bids)[0] < np.inf:
        _keep_trial(bids)
    return level


@kernel
def _attempt(bids: Records, one: int, count: float, other: int, other_count: float, best: Records) -> bool:
    """Try new shipments for one or two bids, and keep them if the item then costs less."""
    state = best[0]
    bids[other]["trial_shipments"], bids[one]["trial_shipments"] = other_count, count
    before = after = 0.0
    for bid in bids:  # shipments keep their size, roughly, so the order grows with their number
        before += bid["shipments"] * (bid["share"] > bid["least"])
        after += bid["trial_shipments"] * (bid["share"] > bid["least"] or bid["trial_shipments"] > bid["shipments"])
    cost, level = np.inf, state["level"]
    quantity = state["quantity"] * (after / before if before > 0.0 and after > 0.0 else 1.0)
    for _ in range(2):
        level = _share_out(bids, quantity, level)
        cost, quantity = _trial_cost(bids)
        if cost > state["cost"] * 1.004:
            break
    is_cheaper = bool(cost < state["cost"] * (1.0 - 1e-9))
    if is_cheaper:
        state["cost"], state["quantity"], state["level"] = cost, quantity, level
        _keep_trial(bids)
    _drop_trial(bids)
    return is_cheaper


_STATE = np.dtype([("cost", "f8"), ("quantity", "f8"), ("level", "f8")])


@kernel
def search_shipments(bids: Records, level: float, most: float) -> float:
    """Change one bid's shipments, or hand shipments from one bid to another, while that helps."""
    best = np.empty(1, _STATE)
    best[0]["level"] = settle_shares(bids, level)
    _drop_trial(bids)
    best[0]["cost"], best[0]["quantity"] = _trial_cost(bids)
    for _ in range(_PASSES):
        gained = False
        for one, bid in enumerate(bids):
            fewest = 1.0 if bid["least"] > 0.0 else 0.0
            margin = 0.25 * (bid["rate"] - bid["purchase"])
            if bid["shipments"] == fewest and bid["rate"] + max(0.0, bid["price"]) > best[0]["level"] + margin:
                continue  # too dear to take more, and it cannot take less
            now = bid["shipments"]
            for count in (most, fewest, np.floor((now + most) / 2.0), np.ceil(now / 2.0), now + 1.0, now - 1.0):
                if fewest <= count <= most and count != now and _attempt(bids, one, count, one, count, best):
                    gained = True
                    break
            for other, rival in enumerate(bids):
                spare = rival["shipments"] - (1.0 if rival["least"] > 0.0 else 0.0)
                for moved in (min(spare, most - bid["shipments"]), 1.0):
                    if other == one or not 1.0 <= moved <= min(spare, most - bid["shipments"]):
                        continue
                    if _attempt(bids, one, bid["shipments"] + moved, other, rival["shipments"] - moved, best):
                        gained = True
                        break
        if not gained:
            break
    return float(best[0]["level"])
