"""From typed rules to a ledger."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from deap_supply.rules.evaluation import operate
from deap_supply.rules.scope import Rows, Scope
from deap_supply.rules.search import layout
from deap_supply.rules.search.interpreter import LOOK_UP, OPERATORS, STEP
from deap_supply.rules.search.layout import FIRST_FREE, FIRST_NUMBER, GROUP_KEYS, NOWHERE, Ledger
from deap_supply.rules.search.ledger import commit, put_all, reprice
from deap_supply.rules.tree import Aggregate, Constant, Datum, Node, Operation, PlanNumber, Rule, Variable
from deap_supply.tables import Floats

_KINDS = {"sum": layout.SUM, "count": layout.SUM, "any": layout.ANY, "max": layout.MAX, "min": layout.MIN}
_SENSES = {"": layout.COST, "<=": layout.AT_MOST, ">=": layout.AT_LEAST, "==": layout.EQUAL}
_MOST_FOLDED = 1_000_000  # cells; past this, two columns with different keys are looked up one by one


def compile_rules(rules: Sequence[Rule], scope: Scope, slots: Mapping[str, int], open_rows: int = 0) -> Ledger:
    """An empty ledger, in which every weight and penalty is 1. `ledger.rules` is in the order of `rules`.

    slots: for each table, in the order by which the search numbers them, how many rows a plan could have.
    open_rows: how many names the open key could have.
    """
    programme = _Programme(scope, max(open_rows, 1))
    records, found = np.zeros(len(rules), layout.RULE), []
    for number, rule in enumerate(rules):
        programme.compile_rule(rule, records[number])
        found += [(list(slots).index(node.table), number, node, result) for node, result in programme.results.items()]
    records["first_group"] = np.cumsum(records["groups"]) - records["groups"]
    found.sort(key=lambda each: each[0])

    aggregates = np.zeros(len(found), layout.AGGREGATE)
    for record, (_, number, node, result) in zip(aggregates, found, strict=True):
        record["kind"], record["rule"], record["result"] = _KINDS[node.kind], number, result
        programme.compile_aggregate(node, rules[number], record)
    sizes = np.array([slots[node.table] for _, _, node, _ in found], dtype=np.int64)
    group_counts = records["groups"][aggregates["rule"]]
    aggregates["first_entry"], aggregates["first_tally"] = (
        np.cumsum(sizes) - sizes,
        np.cumsum(group_counts) - group_counts,
    )
    for number, record in enumerate(records):
        record["first_member"] = len(programme.lists)
        programme.lists += np.flatnonzero(aggregates["rule"] == number).tolist()
        record["last_member"] = len(programme.lists)

    entries, tallies = np.zeros(sizes.sum(), layout.ENTRY), np.zeros(group_counts.sum(), layout.TALLY)
    entries["group"], entries["aggregate"], tallies["first"] = NOWHERE, np.repeat(np.arange(len(found)), sizes), NOWHERE
    groups = np.zeros(records["groups"].sum(), layout.GROUP)
    groups["rule"] = np.repeat(np.arange(len(rules)), records["groups"])
    ledger = Ledger(
        registers=np.array(programme.registers),
        rules=records,
        groups=groups,
        steps=np.array(programme.steps, STEP),
        data=np.concatenate([np.zeros(0), *programme.data]),
        aggregates=aggregates,
        first_aggregate=np.searchsorted([table for table, *_ in found], np.arange(len(slots) + 1)).astype(np.int64),
        entries=entries,
        tallies=tallies,
        lists=np.array(programme.lists, dtype=np.int64),
        known=np.repeat(np.array([NOWHERE, NOWHERE, 0, 0], np.int64), programme.open_rows),
        journal=np.zeros(len(entries) + 2 * len(groups), np.int32),
        counts=np.zeros(1, layout.COUNTS),
    )
    if len(rules):
        reprice(ledger)
        commit(ledger)
    return ledger


def copy_of(ledger: Ledger) -> Ledger:
    """A ledger to work in. A search starts each call from a copy of the empty one, and so keeps no state."""
    changing = ("registers", "rules", "groups", "entries", "tallies", "known", "journal", "counts")
    arrays = {name: getattr(ledger, name) for name in changing}
    # As bytes, since NumPy copies records field by field.
    return ledger._replace(**{name: array.view(np.uint8).copy().view(array.dtype) for name, array in arrays.items()})


def put_rows(ledger: Ledger, scope: Scope, slots: Mapping[str, int], tables: Mapping[str, Rows]) -> None:
    """Put whole tables from Python, with each row's place for its slot."""
    for table, rows in tables.items():
        columns = {**rows.keys, **rows.values}
        cells = np.column_stack([columns[name] for name in scope.views[table].columns]).astype(float)
        put_all(ledger, list(slots).index(table), np.ascontiguousarray(cells))


class _Programme:
    """The steps, registers and data of all rules. `results` has a register for each aggregate of the last rule."""

    def __init__(self, scope: Scope, open_rows: int) -> None:
        self.scope, self.open_rows = scope, open_rows
        self.steps: list[tuple[int, int, int, int]] = []
        self.registers, self.data, self.lists = [0.0] * FIRST_FREE, list[Floats](), list[int]()
        self.results: dict[Aggregate, int] = {}
        self._places: dict[str, int] = {}  # the registers of the keys and columns in hand

    def compile_rule(self, rule: Rule, record: np.void) -> None:
        open_key, sizes = self.scope.open_key, self._sizes(rule.per)
        self.results = {}
        self._places = {key: GROUP_KEYS + 1 + at for at, key in enumerate(rule.per)}
        if open_key and open_key.name in rule.per:
            self._places[open_key.knows], record["is_open"] = GROUP_KEYS, True
        record["first_step"], record["first_key"] = len(self.steps), len(self.lists)
        record["value"], record["limit"] = (self._emit(_folded(node)) for node in (rule.value, rule.limit))
        self.lists += sizes
        record["last_step"], record["last_key"], record["groups"] = len(self.steps), len(self.lists), prod(sizes)
        record["sense"], record["tolerance"] = _SENSES[rule.sense], rule.tolerance
        record["weight"] = record["penalty"] = 1.0

    def compile_aggregate(self, node: Aggregate, rule: Rule, record: np.void) -> None:
        self._places = {name: at for at, name in enumerate(self.scope.views[node.table].columns)}
        record["first_step"] = len(self.steps)
        record["term"], record["group"] = self._emit(_folded(node.term)), self._index(rule.per)
        record["last_step"] = len(self.steps)

    def _sizes(self, keys: Sequence[str]) -> list[int]:
        return [self.open_rows if self.scope.is_open(key) else len(self.scope.dimensions[key].names) for key in keys]

    def _emit(self, node: Node) -> int:
        """Add the steps that work a node out, and return the register that then has its value."""
        match node:
            case Constant(value):
                return self._register(value)
            case Variable(name):
                return self._places[name]
            case PlanNumber(name):
                return FIRST_NUMBER + self.scope.numbers.index(name)
            case Datum(_, keys, values):
                start = self._register(sum(map(len, self.data)))
                self.data.append(values.ravel())
                return self._step(LOOK_UP, start, self._index(keys))
            case Operation(operator, operands):
                places = [self._emit(operand) for operand in operands]
                return self._step(OPERATORS.index(operator), places[0], places[-1])
        if node not in self.results:
            self.results[node] = self._register(0.0)
        return self.results[node]

    def _index(self, keys: Sequence[str]) -> int:
        """The register with the place of the keys' combination among all."""
        index = self._places[keys[0]] if keys else self._register(0.0)
        for key, size in zip(keys[1:], self._sizes(keys[1:]), strict=True):
            scaled = self._step(OPERATORS.index("*"), index, self._register(size))
            index = self._step(OPERATORS.index("+"), scaled, self._places[key])
        return index

    def _step(self, code: int, left: int, right: int) -> int:
        self.steps.append((code, self._register(0.0), left, right))
        return self.steps[-1][1]

    def _register(self, value: float) -> int:
        self.registers.append(float(value))
        return len(self.registers) - 1


def _folded(node: Node) -> Node:
    """The node with what does not depend on the plan worked out beforehand."""
    if not isinstance(node, Operation):
        return node
    operands = [_folded(operand) for operand in node.operands]
    static = [operand for operand in operands if isinstance(operand, Constant | Datum)]
    sizes = {
        key: size
        for each in static
        if isinstance(each, Datum)
        for key, size in zip(each.keys, each.values.shape, strict=True)
    }
    if len(static) < len(operands) or prod(sizes.values()) > _MOST_FOLDED:
        return Operation(node.operator, tuple(operands))
    at = dict(zip(sizes, np.indices(tuple(sizes.values()), sparse=True), strict=True))
    arrays = [
        each.values[tuple(at[key] for key in each.keys)] if isinstance(each, Datum) else np.asarray(each.value)
        for each in static
    ]
    values = operate(node.operator, *arrays)
    return Datum(node.operator, tuple(sizes), values) if sizes else Constant(float(values))
