"""From a syntax tree to a typed one: finding what each name means, and keeping texts apart from numbers."""

from collections.abc import Collection, Mapping
from functools import reduce
from math import isfinite
from typing import NamedTuple

import numpy as np

from deap_supply.errors import listed, nearest, unknown
from deap_supply.rules.scope import Scope, View
from deap_supply.rules.syntax import DEEPEST_FORMULA, Syntax
from deap_supply.rules.tree import (
    COMPARISONS,
    Aggregate,
    Constant,
    Datum,
    Node,
    Operation,
    PlanNumber,
    Variable,
    as_condition,
)

FUNCTIONS = ("ceil", "floor", "sqrt", "log", "exp", "abs")
AGGREGATES = ("sum", "count", "any", "max", "min")


class _Text(NamedTuple):
    """A text, which can only be compared. `key` is the key whose name it is, and `column` the column's name."""

    node: Node
    key: str = ""
    column: str = ""


class Binder:
    """Binds the formula of a rule with the keys `per`. `doubts` gathers what is allowed, but looks like a slip."""

    def __init__(self, scope: Scope, per: tuple[str, ...]) -> None:
        self.scope, self.per = scope, per
        self.doubts: list[str] = []
        self._view: View | None = None  # inside an aggregate

    def number(self, syntax: Syntax) -> Node:
        if isinstance(bound := self._bound(syntax), _Text):
            raise syntax.error(
                'this is text, where a number is needed; compare it with a name in quotes, as in == "yes"'
            )
        return bound

    def _bound(self, syntax: Syntax) -> Node | _Text:
        match syntax.kind:
            case "number" if not isfinite(float(syntax.word)):
                raise syntax.error("this number is too large")
            case "number":
                return Constant(float(syntax.word))
            case "text":
                return _Text(Constant(self.scope.code(syntax.word)))
            case "name":
                return self._name(syntax)
            case "member":
                return self._member(syntax)
            case "call":
                return self._call(syntax)
        return self._comparison(syntax) if syntax.word in COMPARISONS else self._operation(syntax.word or "and", syntax)

    def _operation(self, operator: str, syntax: Syntax) -> Node:
        if len(syntax.parts) > DEEPEST_FORMULA:
            raise syntax.error(f"this has {len(syntax.parts)} operands; the limit is {DEEPEST_FORMULA}")
        operands = [self.number(part) for part in syntax.parts]
        return _paired(operator, operands) if operands[1:] else Operation(operator, (operands[0],))

    def _comparison(self, syntax: Syntax) -> Node:
        sides = [self._bound(part) for part in syntax.parts]
        if not any(isinstance(side, _Text) for side in sides):
            return Operation(syntax.word, tuple(side for side in sides if not isinstance(side, _Text)))
        if syntax.word not in ("==", "!="):
            raise syntax.error("texts can only be compared with == and !=")
        operands = []
        for part, side, other in zip(syntax.parts, sides, sides[::-1], strict=True):
            if isinstance(other, _Text) and part.kind in ("text", "number"):  # a name may look like a number
                operands.append(self._literal(part, other))
            elif isinstance(side, _Text):
                operands.append(side.node)
            else:
                raise part.error("this is a number, but it is compared with a text")
        return Operation(syntax.word, tuple(operands))

    def _literal(self, syntax: Syntax, other: _Text) -> Node:
        code = self.scope.code(syntax.word)
        if other.key and syntax.word not in (names := self.scope.dimensions[other.key].number_of):
            raise syntax.error(unknown(other.key, syntax.word, names))
        if other.column and isinstance(other.node, Datum) and code not in other.node.values:
            self.doubts.append(f"no row of {other.column} has the text {syntax.word!r}")
        return Constant(code)

    def _call(self, syntax: Syntax) -> Node:
        name, parts = syntax.word, syntax.parts
        if name not in (*FUNCTIONS, *AGGREGATES):
            raise syntax._replace(end=syntax.start + len(name)).error(
                unknown("function", name, (*FUNCTIONS, *AGGREGATES))
            )
        if name in FUNCTIONS:
            if len(parts) != 1:
                raise syntax.error(f"{name} takes one number")
            return self._operation(name, syntax)
        first = parts[0].word if parts and parts[0].kind == "name" else ""
        is_number = not first or first in self._names() or not nearest(first, self.scope.views)
        if name in ("min", "max") and is_number and parts[1:]:
            return self._operation(name, syntax)
        return self._aggregate(syntax)

    def _aggregate(self, syntax: Syntax) -> Node:
        kind, views = syntax.word, self.scope.views
        is_counting = kind in ("count", "any")
        if not 2 - is_counting <= len(syntax.parts) <= 2 or syntax.parts[0].kind != "name":
            form = f"{kind}(TABLE) or {kind}(TABLE, condition)" if is_counting else f"{kind}(TABLE, value)"
            raise syntax.error(f"write {form}; the tables are {listed(list(views))}")
        table, *terms = syntax.parts
        if self._view:
            raise syntax.error("an aggregate cannot stand inside another; to go by groups, give the rule a `per`")
        if table.word not in views:
            raise table.error(unknown("table", table.word, views))
        if lacking := [key for key in self.per if key not in views[table.word].keys]:
            raise table.error(f"the rule is per {lacking[0]}, but {table.word} has no such key")
        self._view = views[table.word]
        term = self.number(terms[0]) if terms else Constant(1.0)
        self._view = None
        return Aggregate(kind, table.word, as_condition(term) if terms and is_counting else term)

    def _keys(self) -> Collection[str]:
        """Those that have a name at this place."""
        keys, open_key = self._view.keys if self._view else self.per, self.scope.open_key
        known = [open_key.knows] if open_key and open_key.name in keys else []
        return dict.fromkeys(key for key in (*keys, *known) if not self.scope.is_open(key))

    def _names(self) -> list[str]:
        view, scope = self._view, self.scope
        columns = [*view.values, *view.lookups, *self._columns(scope.joins(view))] if view else []
        return [*columns, *self._keys(), *scope.numbers, *scope.parameters]

    def _columns(self, joins: Collection[str]) -> list[str]:
        return [column for table in joins for column in self.scope.columns_of(table)]

    def _name(self, syntax: Syntax) -> Node | _Text:
        name, view, scope = syntax.word, self._view, self.scope
        if view and name in view.values:
            return Variable(name)
        if name in self._keys():
            return self._key(name)
        if view and name in view.lookups:
            return view.lookups[name]()
        if view and name in self._columns(scope.joins(view)):
            return self._column(syntax, scope.joins(view))
        if name in scope.numbers:
            return PlanNumber(name)
        if name in scope.parameters:
            return self._parameter(name)
        raise syntax.error(self._why_unknown(name))

    def _key(self, key: str) -> Node | _Text:
        names = self.scope.dimensions[key].names
        if all(isinstance(name, int) for name in names):
            return Datum(key, (key,), np.array(names, dtype=float))
        return _Text(Datum(key, (key,), np.array([self.scope.code(name) for name in names])), key=key)

    def _parameter(self, name: str) -> Node | _Text:
        value = self.scope.parameters[name]
        return _Text(Constant(self.scope.code(value))) if isinstance(value, str) else Constant(float(value))

    def _member(self, syntax: Syntax) -> Node | _Text:
        (owner,), scope, keys = syntax.parts, self.scope, self._keys()
        column = syntax._replace(start=syntax.end - len(syntax.word))
        if owner.word == "parameters":
            if column.word not in scope.parameters:
                raise column.error(unknown("parameter", column.word, scope.parameters))
            return self._parameter(column.word)
        if owner.word in keys:
            if not (joins := scope.tables_of(owner.word)):
                raise owner.error(
                    f"{owner.word} has no table; add one called {owner.word}s, with the column {owner.word}"
                )
            return self._column(column, joins)
        if owner.word in scope.dimensions:
            raise owner.error(self._not_here(owner.word))
        if owner.word not in scope.tables or not (needed := scope.tables[owner.word].key_columns()):
            raise owner.error(unknown("key", owner.word, keys or scope.dimensions))
        if lacking := [key for key in needed if key not in keys]:
            raise owner.error(f"the table {owner.word} is by {lacking[0]}, and {self._not_here(lacking[0])}")
        return self._column(column, {owner.word: {key: key for key in needed}})

    def _column(self, syntax: Syntax, joins: Mapping[str, Mapping[str, str]]) -> Node | _Text:
        name, scope = syntax.word, self.scope
        tables = [table for table in joins if name in scope.columns_of(table)]
        if not tables:
            raise syntax.error(unknown(f"column of {' or '.join(joins)}:", name, self._columns(joins)))
        if tables[1:]:
            raise syntax.error(f"this may be {tables[0]}.{name} or {tables[1]}.{name}; write one of those")
        datum = scope.datum(tables[0], name, joins[tables[0]])
        return _Text(datum, column=datum.name) if scope.is_text(tables[0], name) else datum

    def _not_here(self, key: str) -> str:
        if self._view:
            return f"this aggregate's table has no key {key}"
        return f"{key} is known only inside an aggregate, or in a rule that is per {key}"

    def _why_unknown(self, name: str) -> str:
        scope = self.scope
        if scope.is_open(name):
            return f"a {name}'s number means nothing; to treat each by itself, make the rule per {name}"
        if name in scope.dimensions:
            return self._not_here(name)
        if name in scope.views:
            return f"{name} is a table; it stands first in an aggregate, as in count({name})"
        if owners := [key for key in self._keys() if name in self._columns(scope.tables_of(key))]:
            return f"unknown name {name!r}; did you mean {owners[0]}.{name}?"
        homes = [
            table for table, view in scope.views.items() if name in (*view.values, *self._columns(scope.joins(view)))
        ]
        if homes:
            return (
                f"{name} is a column of {homes[0]}, and is known only in an aggregate such as sum({homes[0]}, {name})"
            )
        return unknown("name", name, self._names())


def _paired(operator: str, operands: list[Node]) -> Node:
    return reduce(lambda left, right: Operation(operator, (left, right)), operands)
