"""All the rules of a problem, and what they say of a plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from deap_supply.rules.evaluation import Evaluation
from deap_supply.rules.scope import PlanRows, Scope
from deap_supply.rules.tree import Rule
from deap_supply.tables.sheet import Columns

SUMMARY, GROUPS = "rules", "rule_groups"  # the tables that a solution gains


@dataclass(frozen=True, eq=False)
class Rulebook:
    scope: Scope
    rules: Sequence[Rule]

    def judge(self, plan: PlanRows) -> "Verdict":
        return Verdict([Evaluation(rule, self.scope, plan) for rule in self.rules])


@dataclass(frozen=True)
class Verdict:
    evaluations: Sequence[Evaluation]

    def costs(self) -> dict[str, float]:
        """By the objective or the goal that bears them."""
        totals: dict[str, float] = {}
        for each in self.evaluations:
            if not each.rule.is_constraint:
                totals[each.rule.objective] = totals.get(each.rule.objective, 0.0) + each.cost
        return totals

    def violations(self) -> Iterator[tuple[str, str, float]]:
        """The rule, the group and the amount."""
        for each in self.evaluations:
            for group in np.flatnonzero(each.violation).tolist():
                where = each.group_name(group) or "plan"
                if not each.has_value[group]:
                    where = f"no value for {each.row_without_value(group) or where}"
                yield each.rule.name, where, float(each.violation[group])

    def tables(self) -> dict[str, Columns]:
        """A row for each rule, with a constraint's tightest group; and, where there are groups, a row for each."""
        summary = [_row(each, int(_tightest_first(each)[0])) if each.size else {} for each in self.evaluations]
        for each, row in zip(self.evaluations, summary, strict=True):
            row |= {"rule": each.rule.name, "kind": "constraint"}
            if not each.rule.is_constraint:
                row |= {"kind": f"cost in {each.rule.objective}", "group": None, "value": each.cost}
        groups = [_row(each, int(at)) for each in self.evaluations if each.rule.per for at in _tightest_first(each)]
        tables = {SUMMARY: _columns(summary, "kind")}
        return tables | ({GROUPS: _columns(groups)} if groups else {})


def _tightest_first(each: Evaluation) -> np.ndarray:
    weight = each.excess if each.rule.is_constraint else each.value
    return np.argsort(-np.where(each.has_value, weight, np.inf), kind="stable")


def _row(each: Evaluation, group: int) -> dict[str, object]:
    row: dict[str, object] = {
        "rule": each.rule.name,
        "group": each.group_name(group) or None,
        "value": float(each.value[group]),
    }
    if not each.rule.is_constraint:
        return row
    # Within the tolerance a constraint holds, and must not show as broken.
    slack = -each.excess[group] if each.violation[group] else max(0.0, -each.excess[group])
    return row | {"sense": each.rule.sense, "limit": float(each.limit[group]), "slack": float(slack) + 0.0}


def _columns(rows: Sequence[dict[str, object]], *more: str) -> Columns:
    names = ("rule", *more, "group", "value", "sense", "limit", "slack")
    columns = {name: [row.get(name) for row in rows] for name in names}
    return {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
