"""The kernels' side of `Annealer`: taking or refusing a move, and updating the multipliers."""

import numpy as np

from deap_supply.evolution.kernels import Records
from deap_supply.evolution.kernels.compiling import strict_kernel
from deap_supply.rules.search.layout import COST, EQUAL, Ledger
from deap_supply.rules.search.ledger import commit, cost_of, price, reprice, rollback
from deap_supply.tables import Floats

# `price` is the ledger's and `cost` its costs alone, as of the last move taken. While `is_probing`, no move is taken.
WALK = np.dtype(
    [(name, "f8") for name in ("temperature", "price", "cost")] + [("is_probing", "i8"), ("is_exact", "i8")]
)


@strict_kernel
def allowance(walk: Records) -> float:
    """By how much the next move may raise the cost. With the Metropolis criterion drawn first, a search can refuse a
    move on its own costs before it troubles the ledger."""
    return float(-walk[0]["temperature"] * np.log(1.0 - np.random.random()))


@strict_kernel
def is_taken(ledger: Ledger, walk: Records, sizes: Floats, change: float, allowed: float) -> bool:
    """End a move that changes the model's own cost by `change`. It is taken if the whole rise is below `allowed`.

    A probe adds to `sizes`: for each rule and last for the cost, the sum of the changes and their number.
    """
    state, after = walk[0], price(ledger)
    if state["is_probing"]:
        _note_sizes(ledger, sizes, change + cost_of(ledger) - state["cost"])
    elif change + (after - state["price"]) < allowed:
        commit(ledger)
        state["price"] = after
        return True
    rollback(ledger)
    return False


@strict_kernel
def share_to_boundary(ledger: Ledger) -> float:
    """The share of the move in hand at which a constraint would just hold, if it is linear; 1 if none is crossed."""
    price(ledger)
    share = 1.0
    for index in range(ledger.counts[0]["groups"]):
        group = ledger.groups[ledger.journal[len(ledger.entries) + index]]
        before, after = group["kept_value"], group["value"]
        if ledger.rules[group["rule"]]["sense"] != COST and before * after < 0.0:
            share = min(share, before / (before - after))
    return share


@strict_kernel
def update_multipliers(ledger: Ledger, growth: float) -> None:
    """A step of the method of multipliers, after which the curvatures are `growth` times as large."""
    for index in range(len(ledger.groups)):
        group = ledger.groups[index]
        rule = ledger.rules[group["rule"]]
        if rule["sense"] != COST:
            shift = group["shift"] + group["value"]
            group["shift"] = (shift if rule["sense"] == EQUAL or shift > 0.0 else 0.0) / growth
    for index in range(len(ledger.rules)):
        ledger.rules[index]["curvature"] *= growth
    reprice(ledger)
    commit(ledger)


@strict_kernel
def _note_sizes(ledger: Ledger, sizes: Floats, change: float) -> None:
    for index in range(ledger.counts[0]["groups"]):
        group = ledger.groups[ledger.journal[len(ledger.entries) + index]]
        size = abs(group["value"] - group["kept_value"])
        if 0.0 < size < np.inf:
            sizes[group["rule"], 0] += size
            sizes[group["rule"], 1] += 1.0
    if 0.0 < abs(change) < np.inf:
        sizes[len(ledger.rules), 0] += np.log(abs(change))
        sizes[len(ledger.rules), 1] += 1.0


@strict_kernel
def start_walk(ledger: Ledger, walk: Records, seed: int) -> None:
    """Begin at the rows that are in the ledger."""
    np.random.seed(seed)
    commit(ledger)
    walk[0]["price"] = price(ledger)
    walk[0]["cost"] = cost_of(ledger)
