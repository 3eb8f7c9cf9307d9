"""One aggregate in one group, kept up to date as terms join and leave."""

import numpy as np

from deap_supply.evolution.kernels import Records
from deap_supply.evolution.kernels.compiling import strict_inner_kernel
from deap_supply.rules.search.layout import ANY, MAX, NOWHERE


@strict_inner_kernel
def join(entries: Records, index: int, tally: np.void, kind: int) -> None:
    entry, term = entries[index], entries[index]["term"]
    if _lacks_value(term, kind):
        tally["lacking"] += 1
        return
    tally["rows"] += 1
    if kind < MAX:
        _add(tally, term)
        return
    entry["previous"], entry["next"] = NOWHERE, tally["first"]
    if tally["first"] != NOWHERE:
        entries[tally["first"]]["previous"] = index
    tally["first"] = index
    # A stale extreme still bounds the other terms, so one that reaches it is the new extreme.
    if tally["rows"] == 1 or (term >= tally["value"] if kind == MAX else term <= tally["value"]):
        tally["value"], tally["is_stale"] = term, False


@strict_inner_kernel
def leave(entries: Records, index: int, tally: np.void, kind: int) -> None:
    entry, term = entries[index], entries[index]["term"]
    if _lacks_value(term, kind):
        tally["lacking"] -= 1
        return
    tally["rows"] -= 1
    if kind < MAX:
        _add(tally, -term)
    else:
        if entry["previous"] == NOWHERE:
            tally["first"] = entry["next"]
        else:
            entries[entry["previous"]]["next"] = entry["next"]
        if entry["next"] != NOWHERE:
            entries[entry["next"]]["previous"] = entry["previous"]
        tally["is_stale"] |= term == tally["value"]
    if not tally["rows"]:
        tally["value"], tally["error"], tally["is_stale"] = 0.0, 0.0, False


@strict_inner_kernel
def value_of(entries: Records, tally: np.void, kind: int) -> float:
    if tally["lacking"]:
        return np.nan
    if tally["is_stale"]:
        index, extreme = tally["first"], entries[tally["first"]]["term"]
        while index != NOWHERE:
            term, index = entries[index]["term"], entries[index]["next"]
            extreme = max(extreme, term) if kind == MAX else min(extreme, term)
        tally["value"], tally["is_stale"] = extreme, False
    value = tally["value"] + tally["error"]
    if abs(value) < 1e-20:  # a root must not fail on what is left of terms that have gone
        return 0.0
    return float(min(value, 1.0) if kind == ANY else value)


@strict_inner_kernel
def _lacks_value(term: float, kind: int) -> bool:
    return not abs(term) < np.inf if kind < MAX else term != term


@strict_inner_kernel
def _add(tally: np.void, term: float) -> None:
    """Knuth's two-sum."""
    total = tally["value"] + term
    part = total - tally["value"]
    tally["error"] += (tally["value"] - (total - part)) + (term - part)
    tally["value"] = total
