"""The typed tree of a rule, which the audit evaluates, the search compiles and the MILP translates.

Every name is resolved and every value is a number: texts are numbered, and a key is its place among the key's names.
NaN stands for "no value", and passes through every operation.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from deap_supply.tables import Floats

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
ROUNDING_SLACK = 1e-6  # what `ceil` and `floor` overlook
COMPARING_SLACK = 1e-9  # two numbers that are no further apart are equal


@dataclass(frozen=True)
class Constant:
    value: float


@dataclass(frozen=True, eq=False)
class Datum:
    """The problem's data: `values` has an axis for each of `keys`."""

    name: str
    keys: tuple[str, ...]
    values: Floats


@dataclass(frozen=True)
class Variable:
    """A column of the plan, in the row that an aggregate is at."""

    name: str


@dataclass(frozen=True)
class PlanNumber:
    """A decision that is in no table, such as the batch size."""

    name: str


@dataclass(frozen=True)
class Operation:
    """negate, not, ceil, floor, sqrt, log, exp and abs have one operand; + - * / **, min, max, and, or and the
    comparisons have two."""

    operator: str
    operands: tuple["Node", ...]


@dataclass(frozen=True)
class Aggregate:
    """The sum, count, any, max or min of `term` over a group's rows. For count and any, the term is 0 or 1."""

    kind: str
    table: str
    term: "Node"


Node: TypeAlias = Constant | Datum | Variable | PlanNumber | Operation | Aggregate


@dataclass(frozen=True)
class Rule:
    """A constraint `value SENSE limit`, or, with no sense, a cost `value` that makes `objective` worse.

    A chain such as `10 <= x <= 20` is two rules of one name.
    per: the keys whose combinations are the groups. An open-ended key comes first.
    tolerance: the share of the limit by which it may be passed, if that is more than 1e-6.
    """

    name: str
    value: Node
    per: tuple[str, ...] = ()
    sense: str = ""
    limit: Node = Constant(0.0)
    objective: str = ""
    tolerance: float = 1e-6

    @property
    def is_constraint(self) -> bool:
        return bool(self.sense)

    def nodes(self) -> Iterator[Node]:
        yield from walk(self.value)
        yield from walk(self.limit)

    @property
    def tables(self) -> set[str]:
        return {node.table for node in self.nodes() if isinstance(node, Aggregate)}


def walk(node: Node) -> Iterator[Node]:
    yield node
    for part in node.operands if isinstance(node, Operation) else [node.term] if isinstance(node, Aggregate) else ():
        yield from walk(part)


def is_static(node: Node) -> bool:
    """Whether its value follows from the problem's data and the keys alone."""
    return all(isinstance(each, Constant | Datum | Operation) for each in walk(node))


def as_condition(node: Node) -> Node:
    """1 where the node is not 0, and else 0."""
    is_condition = isinstance(node, Operation) and node.operator in (*COMPARISONS, "and", "or", "not")
    return node if is_condition else Operation("!=", (node, Constant(0.0)))


def columns_read(rules: Iterable[Rule]) -> dict[str, set[str]]:
    """For each table that the rules go over, the plan's columns that they read in it."""
    read: dict[str, set[str]] = {}
    for node in (node for rule in rules for node in rule.nodes() if isinstance(node, Aggregate)):
        read.setdefault(node.table, set()).update(each.name for each in walk(node) if isinstance(each, Variable))
    return read


def capacity_rule(name: str, table: str, column: str, use: Datum, limit: float, per: tuple[str, ...] = ()) -> Rule:
    """A limit of a model's own, Σ column × use ≤ limit, for a search to price beside the user's rules."""
    load = Aggregate("sum", table, Operation("*", (Variable(column), use)))
    return Rule(name, load, per, "<=", Constant(limit), tolerance=1e-12)


def as_cost(rule: Rule, objective: str) -> Rule:
    """A constraint as a cost: the amount by which it is broken. A cost stays as it is."""
    if not rule.is_constraint:
        return rule
    excess = Operation("-", (rule.limit, rule.value) if rule.sense == ">=" else (rule.value, rule.limit))
    amount = Operation("abs", (excess,)) if rule.sense == "==" else Operation("max", (excess, Constant(0.0)))
    return Rule(rule.name, amount, rule.per, objective=objective)
