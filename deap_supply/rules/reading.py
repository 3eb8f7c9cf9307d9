"""From the table `rules` to typed rules, with every fault told by its row and its place in the formula."""

import re
from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

from deap_supply.errors import nearest, unknown
from deap_supply.rules.binding import Binder
from deap_supply.rules.scope import Scope
from deap_supply.rules.syntax import FormulaError, Syntax, parse
from deap_supply.rules.table import Rules
from deap_supply.rules.tree import Aggregate, PlanNumber, Rule, columns_read
from deap_supply.tables.columns import CellError
from deap_supply.tables.labels import tidy

MOST_GROUPS = 1_000_000  # of all rules together
_SENSES = ("<=", ">=", "==")
_SHOWN = 40  # characters on either side of a fault


class Targets(NamedTuple):
    """What a cost may make worse. Where the model has `goals`, a cost must name one, or else a new objective."""

    objectives: Sequence[str]
    goals: Sequence[str] = ()


class Reading(NamedTuple):
    rules: list[Rule]
    faults: list[str]
    doubts: list[str]


def read_rules(table: Rules, scope: Scope, targets: Targets) -> Reading:
    reading, groups = Reading([], [], []), 0
    for row, formula in enumerate(table.formula):
        column = "per"
        try:
            per = _keys(table.per[row], scope)
            groups += prod(scope.shape(key for key in per if not scope.is_open(key)))
            if groups > MOST_GROUPS:
                raise CellError(f"the rules up to here have {groups:,} groups; the limit is {MOST_GROUPS:,}")
            syntax, binder, column = parse(formula), Binder(scope, per), "objective"
            rules = list(_rules(table.rule[row], syntax, binder, table.objective[row], targets))
            reading.rules.extend(rules)
            doubts = [*binder.doubts, *_doubts(syntax, rules[0], targets)]
            reading.doubts.extend(f"{table.place(row, 'formula')}: {doubt}" for doubt in doubts)
        except CellError as error:
            reading.faults.append(f"{table.place(row, column)}: {error}")
        except FormulaError as error:
            reading.faults.append(
                f"{table.place(row, 'formula')}, character {error.start + 1}: {error}{_pointer(formula, error)}"
            )
    return reading


def _keys(per: str, scope: Scope) -> tuple[str, ...]:
    known, open_key = list(dict.fromkeys(key for view in scope.views.values() for key in view.keys)), scope.open_key
    keys = list(dict.fromkeys(tidy(key) for key in re.split("[,;]", per) if key.strip()))
    if strangers := [key for key in keys if key not in known]:
        raise CellError(unknown("key", strangers[0], known))
    if open_key and open_key.name in keys:
        return (open_key.name, *(key for key in keys if key not in (open_key.name, open_key.knows)))
    return tuple(keys)


def _rules(name: str, syntax: Syntax, binder: Binder, objective: str, targets: Targets) -> Iterator[Rule]:
    links = syntax.parts if syntax.kind == "chain" else [syntax]
    if not all(link.kind == "operator" and link.word in _SENSES for link in links):
        yield Rule(name, binder.number(syntax), binder.per, objective=_objective(objective, targets))
        return
    if objective:
        raise CellError(
            f"this rule is a constraint, so it has no objective; only a cost can count towards {objective!r}"
        )
    for link in links:
        value, limit = map(binder.number, link.parts)
        # A share of a time since 1970 would be half an hour.
        tolerance = 1e-14 if _reads_a_moment(binder.scope, Rule(name, value, limit=limit)) else 1e-6
        yield Rule(name, value, binder.per, link.word, limit, tolerance=tolerance)


def _reads_a_moment(scope: Scope, rule: Rule) -> bool:
    return any(read.intersection(scope.views[table].moments) for table, read in columns_read([rule]).items())


def _objective(name: str, targets: Targets) -> str:
    known = {tidy(each): each for each in (*targets.objectives, *targets.goals)}
    found = known.get(tidy(name), tidy(name)) if name else targets.objectives[0]
    if targets.goals and found in targets.objectives:
        raise CellError(f"a cost must name the goal that bears it, such as {targets.goals[0]!r}")
    if targets.goals and found not in targets.goals and (":" in name or nearest(name, targets.goals)):
        raise CellError(unknown("goal", name, targets.goals))
    return found


def _doubts(syntax: Syntax, rule: Rule, targets: Targets) -> Iterator[str]:
    if not any(isinstance(node, Aggregate | PlanNumber) for node in rule.nodes()):
        yield "the formula does not depend on the plan"
    if rule.is_constraint:
        return
    if syntax.kind == "chain" or (syntax.kind == "operator" and syntax.word in ("<", ">", "!=", "and", "or", "not")):
        yield "this is a cost of 1 or 0; for a constraint write <=, >= or == outermost, as in (a or b) >= 1"
    if rule.objective not in (*targets.objectives, *targets.goals) and (
        match := nearest(rule.objective, targets.objectives)
    ):
        yield f"{rule.objective!r} is a new objective; to add a cost to the model's own, write {match!r}"


def _pointer(formula: str, error: FormulaError) -> str:
    """Two lines: the formula around the fault, and marks beneath that."""
    first, last = max(0, error.start - _SHOWN), min(error.end, error.start + _SHOWN)
    lead, rest = "..." * (first > 0) + formula[first : error.start], formula[error.start : last + _SHOWN]
    tail, marks = "..." * (last + _SHOWN < len(formula)), "^" * max(1, last - error.start)
    return f"\n    {lead}{rest}{tail}\n    {' ' * len(lead)}{marks}"
