"""The ledger: running aggregates for each group of each rule, so that a move costs only the groups that it touches.

A search gives each row that a plan could have a slot, such as a lane's or a stop's number. For a move it writes a row's
columns to `ledger.registers[0:]`, in the order of `View.columns`, and calls `put`; or it calls `drop`. `price` then
gives the weighted costs and the penalties of the whole plan. The move ends with `commit` or `rollback`.
"""

from deap_supply.evolution.kernels.compiling import strict_inner_kernel, strict_kernel
from deap_supply.rules.search.groups import evaluate, stand
from deap_supply.rules.search.interpreter import run
from deap_supply.rules.search.layout import NOWHERE, Ledger
from deap_supply.rules.search.tallies import join, leave
from deap_supply.tables import Floats


@strict_inner_kernel
def reads(ledger: Ledger, table: int) -> bool:
    """Whether any rule goes over a table. If none does, its rows need not be put."""
    return bool(ledger.first_aggregate[table] < ledger.first_aggregate[table + 1])


@strict_kernel
def put(ledger: Ledger, table: int, slot: int) -> None:
    """Give a slot the row that is in the registers, in place of the one that it had."""
    registers = ledger.registers
    for index in range(ledger.first_aggregate[table], ledger.first_aggregate[table + 1]):
        aggregate = ledger.aggregates[index]
        run(ledger.steps, aggregate["first_step"], aggregate["last_step"], registers, ledger.data)
        _change(
            ledger, aggregate["first_entry"] + slot, int(registers[aggregate["group"]]), registers[aggregate["term"]]
        )


@strict_kernel
def put_all(ledger: Ledger, table: int, cells: Floats) -> None:
    """Give each slot, from the first on, its row of a matrix."""
    for slot in range(len(cells)):
        for column in range(cells.shape[1]):
            ledger.registers[column] = cells[slot, column]
        put(ledger, table, slot)


@strict_kernel
def drop(ledger: Ledger, table: int, slot: int) -> None:
    """Leave a slot without a row."""
    for index in range(ledger.first_aggregate[table], ledger.first_aggregate[table + 1]):
        _change(ledger, ledger.aggregates[index]["first_entry"] + slot, NOWHERE, 0.0)


@strict_kernel
def set_open(ledger: Ledger, number: int, known: int) -> None:
    """Say what a row of the open key knows, as a route does its vehicle. With NOWHERE it is no group."""
    size, counts = len(ledger.known) // 4, ledger.counts[0]
    if ledger.known[number] == known:
        return
    if not ledger.known[3 * size + number]:
        ledger.known[size + number], ledger.known[3 * size + number] = ledger.known[number], 1
        ledger.known[2 * size + counts["opened"]] = number
        counts["opened"] += 1
    ledger.known[number] = known
    for index in range(len(ledger.rules)):
        rule = ledger.rules[index]
        each = rule["groups"] // size if rule["is_open"] else 0
        for group in range(number * each, (number + 1) * each):
            _mark(ledger, rule["first_group"] + group)


@strict_kernel
def reprice(ledger: Ledger) -> None:
    """Have every group evaluated anew: after a change to a plan's number, a `curvature` or a `shift`.

    Rows must be put again if their terms read a number that changed.
    """
    for group in range(len(ledger.groups)):
        _mark(ledger, group)


@strict_kernel
def price(ledger: Ledger) -> float:
    """The costs times their weights, and the penalties. This also brings the rules' and groups' sums up to date."""
    counts, total = ledger.counts[0], 0.0
    dirty = len(ledger.entries) + len(ledger.groups)
    for index in range(counts["dirty"]):
        evaluate(ledger, ledger.journal[dirty + index])
    counts["dirty"] = 0
    for index in range(len(ledger.rules)):
        rule = ledger.rules[index]
        total += rule["weight"] * rule["cost"] + rule["penalty"] * rule["violation"] + rule["charge"]
    return total


@strict_inner_kernel
def cost_of(ledger: Ledger) -> float:
    """The costs times their weights, as of the last `price`."""
    total = 0.0
    for index in range(len(ledger.rules)):
        total += ledger.rules[index]["weight"] * ledger.rules[index]["cost"]
    return total


@strict_inner_kernel
def violation_of(ledger: Ledger) -> float:
    """The sum of the violations as of the last `price`: exactly 0 if every rule holds."""
    total = 0.0
    for index in range(len(ledger.rules)):
        total += ledger.rules[index]["violation"]
    return total


@strict_kernel
def adapt(ledger: Ledger, dearer: float, cheaper: float) -> None:
    """Multiply each broken rule's penalty by `dearer` and each other's by `cheaper`, to search along the boundary."""
    for index in range(len(ledger.rules)):
        rule = ledger.rules[index]
        rule["penalty"] = min(max(rule["penalty"] * (dearer if rule["broken"] else cheaper), 1e-30), 1e30)


@strict_kernel
def commit(ledger: Ledger) -> None:
    """Keep the changes since the last commit or rollback."""
    price(ledger)
    counts, size = ledger.counts[0], len(ledger.known) // 4
    for index in range(counts["entries"]):
        ledger.entries[ledger.journal[index]]["is_noted"] = False
    for index in range(counts["groups"]):
        ledger.groups[ledger.journal[len(ledger.entries) + index]]["is_noted"] = False
    for index in range(counts["opened"]):
        ledger.known[3 * size + ledger.known[2 * size + index]] = 0
    counts["entries"] = counts["groups"] = counts["opened"] = 0


@strict_kernel
def rollback(ledger: Ledger) -> None:
    """Undo the changes since the last commit or rollback. The plan's numbers are the caller's to put back."""
    counts, size = ledger.counts[0], len(ledger.known) // 4
    for index in range(counts["entries"]):
        entry = ledger.entries[ledger.journal[index]]
        _move_entry(ledger, ledger.journal[index], entry["kept_group"], entry["kept_term"])
    for index in range(counts["opened"]):
        number = ledger.known[2 * size + index]
        ledger.known[number] = ledger.known[size + number]
    for index in range(counts["groups"]):
        group = ledger.groups[ledger.journal[len(ledger.entries) + index]]
        stand(ledger.rules[group["rule"]], group, group["kept_value"], group["kept_violation"], group["kept_charge"])
        group["is_dirty"] = False
    counts["dirty"] = 0
    commit(ledger)


@strict_inner_kernel
def _change(ledger: Ledger, index: int, group: int, term: float) -> None:
    entry, counts = ledger.entries[index], ledger.counts[0]
    if entry["group"] == group and entry["term"] == term:
        return
    if not entry["is_noted"]:
        entry["is_noted"], entry["kept_group"], entry["kept_term"] = True, entry["group"], entry["term"]
        ledger.journal[counts["entries"]] = index
        counts["entries"] += 1
    first_group = ledger.rules[ledger.aggregates[entry["aggregate"]]["rule"]]["first_group"]
    if entry["group"] != NOWHERE:
        _mark(ledger, first_group + entry["group"])
    if group != NOWHERE:
        _mark(ledger, first_group + group)
    _move_entry(ledger, index, group, term)


@strict_inner_kernel
def _mark(ledger: Ledger, number: int) -> None:
    group, counts, first = ledger.groups[number], ledger.counts[0], len(ledger.entries)
    if not group["is_noted"]:
        group["kept_value"], group["kept_violation"], group["kept_charge"] = (
            group["value"],
            group["violation"],
            group["charge"],
        )
        group["is_noted"], ledger.journal[first + counts["groups"]] = True, number
        counts["groups"] += 1
    if not group["is_dirty"]:
        group["is_dirty"], ledger.journal[first + len(ledger.groups) + counts["dirty"]] = True, number
        counts["dirty"] += 1


@strict_inner_kernel
def _move_entry(ledger: Ledger, index: int, group: int, term: float) -> None:
    entry = ledger.entries[index]
    aggregate = ledger.aggregates[entry["aggregate"]]
    if entry["group"] != NOWHERE:
        leave(ledger.entries, index, ledger.tallies[aggregate["first_tally"] + entry["group"]], aggregate["kind"])
    entry["group"], entry["term"] = group, term
    if group != NOWHERE:
        join(ledger.entries, index, ledger.tallies[aggregate["first_tally"] + group], aggregate["kind"])
