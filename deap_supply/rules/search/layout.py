"""How a ledger lies in memory."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.tables import Floats

SUM, ANY, MAX, MIN = range(4)
COST, AT_MOST, AT_LEAST, EQUAL = range(4)
NOWHERE = -1
# Registers: a row's columns start at 0, and the plan's numbers at FIRST_NUMBER. GROUP_KEYS has the group's.
FIRST_NUMBER, GROUP_KEYS, FIRST_FREE = 32, 64, 96

# An aggregate. Its steps leave a row's term in the register `term` and its group in `group`; `result` is for its value.
AGGREGATE = np.dtype(
    [
        (name, "i8")
        for name in ("kind", "rule", "first_step", "last_step", "term", "group", "result", "first_entry", "first_tally")
    ]
)
# An aggregate's term in one slot. Those of an extreme are linked within their group, to find the next when it goes.
ENTRY = np.dtype(
    [("term", "f8"), ("kept_term", "f8")]
    + [(name, "i4") for name in ("group", "kept_group", "next", "previous", "aggregate", "is_noted")]
)
# An aggregate in one group. A sum is `value` + `error`: what rounding took off is kept, so that it does not drift.
TALLY = np.dtype(
    [("value", "f8"), ("error", "f8")] + [(name, "i4") for name in ("rows", "lacking", "first", "is_stale")]
)
# `value` is the cost, or the excess over the limit. `shift` is a Lagrange multiplier, divided by the rule's curvature.
_STANDING = [(name, "f8") for name in ("value", "violation", "charge")]
GROUP = np.dtype(
    _STANDING
    + [("shift", "f8")]
    + [(f"kept_{name}", "f8") for name, _ in _STANDING]
    + [("rule", "i4"), ("is_dirty", "i2"), ("is_noted", "i2")]
)
# A cost is charged `weight` a unit. A constraint is charged `penalty` for each unit of violation, and in each group
# the augmented Lagrangian's `curvature` / 2 × max(0, value + shift)². `cost`, `violation`, `charge` and `broken` are
# sums over the groups.
RULE = np.dtype(
    [
        (name, "i8")
        for name in (
            "sense",
            "first_step",
            "last_step",
            "value",
            "limit",
            "first_group",
            "groups",
            "first_key",
            "last_key",
            "is_open",
            "first_member",
            "last_member",
            "broken",
        )
    ]
    + [(name, "f8") for name in ("tolerance", "weight", "penalty", "curvature", "cost", "violation", "charge")]
)
COUNTS = np.dtype([(name, "i8") for name in ("entries", "groups", "dirty", "opened")])


class Ledger(NamedTuple):
    """A table's aggregates are `aggregates[first_aggregate[table]:first_aggregate[table + 1]]`."""

    registers: Floats
    rules: Records
    groups: Records
    steps: Records
    data: Floats
    aggregates: Records
    first_aggregate: NDArray[np.int64]
    entries: Records
    tallies: Records
    lists: NDArray[np.int64]  # each rule's aggregates and the sizes of its keys
    known: NDArray[np.int64]  # for each row of the open key what it knows, or NOWHERE; what was kept; a list of changes
    journal: NDArray[np.int32]  # the entries changed, the groups changed, and the groups to evaluate
    counts: Records
