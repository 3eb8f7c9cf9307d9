"""The arcs as rows of the tables that formulas see, and keeping a ledger in step with their flows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.distribution.network import Network
from deap_supply.rules.scope import Rows
from deap_supply.rules.search.layout import Ledger
from deap_supply.rules.search.ledger import commit, drop, price, put, reads, rollback
from deap_supply.tables import Floats

# Each table with its keys. A lane is a row of one of the first three, and a site's own arc of one of the others.
KEYS = {
    "inbound": ("manufacturer", "distributor"),
    "outbound": ("distributor", "consumer"),
    "direct": ("manufacturer", "consumer"),
    "open_manufacturers": ("manufacturer",),
    "open_distributors": ("distributor",),
}
ROW = np.dtype([(name, "i4") for name in ("table", "slot", "first", "second")])


class Judge(NamedTuple):
    ledger: Ledger
    rows: Records  # a ROW for each arc


def rows_of_arcs(network: Network) -> Records:
    tail, head = network.arcs["tail"], network.arcs["head"]
    starts = np.array([1, network.first_in, network.first_out, network.first_consumer])
    level = np.searchsorted(starts, np.arange(len(network.demand)), "right") - 1
    number = np.arange(len(level)) - starts[level]
    rows, is_site = np.zeros(len(tail), ROW), level[head] % 2 == 0
    rows["table"] = np.choose(level[head], [3, 0, 4, np.where(level[tail] == 2, 1, 2)])
    rows["first"], rows["second"] = number[np.where(is_site, head, tail)], number[head]
    for table in range(len(KEYS)):
        here = np.flatnonzero(rows["table"] == table)
        rows["slot"][here] = np.arange(len(here))
    return rows


def table_of(rows: Records, name: str) -> tuple[NDArray[np.intp], Rows]:
    """The arcs that could be in a table, and their keys."""
    arcs = np.flatnonzero(rows["table"] == list(KEYS).index(name))
    ends = (rows[end][arcs].astype(np.intp) for end in ("first", "second"))
    return arcs, Rows(dict(zip(KEYS[name], ends, strict=False)), {})


@inner_kernel
def put_arc(ledger: Ledger, row: np.void, flow: float) -> None:
    if not reads(ledger, row["table"]):
        return
    if flow > 0.0:
        ledger.registers[0], ledger.registers[1], ledger.registers[2] = row["first"], row["second"], flow
        put(ledger, row["table"], row["slot"])
    else:
        drop(ledger, row["table"], row["slot"])


@lean_kernel
def load(judge: Judge, flows: Floats) -> None:
    """Put flows in an empty ledger."""
    for index in range(len(flows)):
        if flows[index] > 0.0:
            put_arc(judge.ledger, judge.rows[index], flows[index])
    commit(judge.ledger)


@lean_kernel
def price_change(judge: Judge, arcs: Records, changed: NDArray[np.int64]) -> float:
    """By how much the new flows of some arcs raise the ledger's price. `conclude` must follow."""
    before = price(judge.ledger)
    for index in changed:
        put_arc(judge.ledger, judge.rows[index], arcs[index]["flow"])
    return price(judge.ledger) - before


@lean_kernel
def conclude(ledger: Ledger, is_kept: bool) -> None:
    if is_kept:
        commit(ledger)
    else:
        rollback(ledger)
