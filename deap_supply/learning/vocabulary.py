"""The factors that a learnt formula may be made of: a plan's columns, and the problem's data beside them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from deap_supply.errors import InputError
from deap_supply.rules.scope import Scope, View
from deap_supply.rules.tree import Constant, Datum, Node, Operation, PlanNumber, Variable

NUMBERS = ""  # in place of a table: the plan's single numbers, as one row
_MOST_DATA, _MOST_KINDS = 40, 6


class Words(NamedTuple):
    """One table's factors by name. `inverses` has 1 / x for each x, and `delays` a moment less a datum."""

    nodes: dict[str, Node]
    variables: list[str]
    data: dict[str, tuple[str, ...]]  # with the keys of each
    inverses: dict[str, str]
    delays: list[str]
    groupings: list[tuple[str, ...]]


def vocabulary_of(scope: Scope) -> dict[str, Words]:
    views = {**({NUMBERS: View(())} if scope.numbers else {}), **scope.views}
    return {name: _words(scope, view) for name, view in views.items() if view.columns or name == NUMBERS}


def known_in(scope: Scope, per: Sequence[str]) -> set[str]:
    """The keys that have one name in each group."""
    return {*per, *([scope.open_key.knows] if scope.open_key and scope.open_key.name in per else [])}


def _words(scope: Scope, view: View) -> Words:
    variables: dict[str, Node] = {name: Variable(name) for name in view.values}
    variables |= {name: PlanNumber(name) for name in scope.numbers}
    data = _distinct(_data(scope, view))
    inverses: dict[str, Node] = {name: Operation("/", (Constant(1.0), node)) for name, node in variables.items()}
    for name, datum in data.items():
        if not np.isin(datum.values, (0, 1)).all():
            values = np.divide(1.0, datum.values, out=np.zeros(datum.values.shape), where=datum.values != 0)
            inverses[name] = Datum(f"1 / {name}", datum.keys, values)
    delays = {f"{at} - {name}": Operation("-", (Variable(at), data[name])) for at in view.moments for name in data}
    closed = [key for key in view.keys if not scope.is_open(key)]
    pairs = list(combinations(closed, 2)) if len(closed) > 2 and not scope.open_key else []
    return Words(
        nodes={**variables, **data, **delays} | {f"1 / {name}": node for name, node in inverses.items()},
        variables=list(variables),
        data={name: datum.keys for name, datum in data.items()},
        inverses={name: f"1 / {name}" for name in inverses},
        delays=list(delays),
        groupings=[(key,) for key in view.keys] + pairs + [()] if view.keys else [],
    )


def _data(scope: Scope, view: View) -> Iterator[tuple[str, Datum]]:
    """The user's own columns come first: a function is the likeliest reason why they are there."""
    keys = [key for key in view.keys if not scope.is_open(key)]
    joins = [(table, table, on) for table, on in scope.joins(view).items()]
    joins += [(key, table, on) for key in keys for table, on in scope.tables_of(key).items()]
    columns = [(owner, table, on, column) for owner, table, on in joins for column in scope.columns_of(table)]
    for owner, table, on, column in sorted(columns, key=lambda each: each[3] not in scope.tables[each[1]].own_columns):
        with suppress(InputError):  # too large to lay out
            name, datum = f"{owner}.{column}", scope.datum(table, column, on)
            yield from _kinds(name, datum) if scope.is_text(table, column) else [(name, datum)]
    yield from ((name, look_up()) for name, look_up in view.lookups.items())
    for key in keys:
        yield from _kinds(key, Datum(key, (key,), np.arange(len(scope.dimensions[key].names), dtype=float)))


def _kinds(name: str, datum: Datum) -> Iterator[tuple[str, Datum]]:
    """Where a text has few values, whether it is each of them, and whether it is not."""
    codes = list(dict.fromkeys(datum.values.ravel().tolist()))
    for number, code in enumerate(codes if len(codes) <= _MOST_KINDS else ()):
        for word, holds in (("is", datum.values == code), ("is not", datum.values != code)):
            yield f"{name} {word} {number}", Datum(name, datum.keys, holds.astype(float))


def _distinct(data: Iterator[tuple[str, Datum]]) -> dict[str, Datum]:
    kept: dict[str, Datum] = {}
    for name, datum in data:
        values = np.where(np.isfinite(datum.values), datum.values, 0.0)
        is_known = any(each.keys == datum.keys and np.array_equal(each.values, values) for each in kept.values())
        if values.size and np.ptp(values) and not is_known and len(kept) < _MOST_DATA:
            kept[name] = Datum(name, datum.keys, values)
    return kept
