"""A plan with its audit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from deap_supply.core.door import views
from deap_supply.core.plan import Plan
from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.rules.rulebook import SUMMARY, Verdict
from deap_supply.tables.columns import plain, plain_values
from deap_supply.tables.formats.book import PARAMETERS
from deap_supply.tables.formats.memory import rows_to_columns, to_frames
from deap_supply.tables.sheet import Columns, to_rows

if TYPE_CHECKING:
    import pandas as pd

FIXED = "fixed"  # the name of the cost part that is the same for every plan
OWN_GENES = "own_genes"
DAYS_A_YEAR = 365


class Violation(NamedTuple):
    """A broken constraint, the part of the plan that breaks it, and by how much."""

    constraint: str
    where: str
    amount: float


def breaks(excess: float, limit: float) -> bool:
    """Whether passing `limit` by `excess` counts: the tolerance is 1e-6, relative for limits above 1."""
    return bool(excess > TOLERANCE * max(1.0, abs(limit)))


def count_violations(where: str, count: float) -> Iterator[Violation]:
    """What is wrong with a decision that must be a whole number of at least 1."""
    if breaks(1 - count, 1):
        yield Violation("at least 1", where, float(1 - count))
    elif breaks(abs(count - round(count)), 1):
        yield Violation("whole number", where, float(abs(count - round(count))))


@dataclass(frozen=True)
class Solution:
    """A plan, what it costs and why, and every constraint that it breaks.

    `figures` are single numbers that follow from the plan, and `details` further columns for the plan's tables, or
    further tables. A summary shows `main_tables`, or all if none are named. Tables and files show periods by
    their `period_names`, while `plan` and `details` count them from 1.
    `own_genes` has the genes of `add_genes`, by their labels. If `evaluate` is noisy, the objectives are means of
    `draws` fresh draws, with `standard_errors`.
    """

    plan: Any
    objectives: dict[str, float]
    violations: tuple[Violation, ...] = ()
    cost_parts: dict[str, float] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    details: Mapping[str, Columns] = field(default_factory=dict, repr=False)
    main_tables: tuple[str, ...] = field(default=(), repr=False)
    period_names: tuple[str, ...] = field(default=(), repr=False)
    own_genes: dict[str, dict[str, Any]] = field(default_factory=dict)
    standard_errors: dict[str, float] = field(default_factory=dict)
    draws: int = 0

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def value(self) -> float:
        """The first objective."""
        return next(iter(self.objectives.values()))

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The plan with its details, the cost parts and the violations, as DataFrames."""
        return to_frames(self.plan_sheets() | self.audit_sheets())

    def judged(self, verdict: Verdict, objectives: dict[str, float], goals: Sequence[str]) -> "Solution":
        """With what the rules say. A cost is a cost part if the first objective bears it, or one of its `goals`."""
        parts, tables = dict(self.cost_parts), verdict.tables()
        for each in verdict.evaluations:
            if each.rule.objective in (next(iter(objectives)), *goals):
                name = each.rule.name
                parts[f"{name} (rule)" if name in (*self.cost_parts, FIXED) else name] = each.cost
        shown = self.main_tables or tuple(name for name in self.plan_sheets() if name != PARAMETERS)
        return replace(
            self,
            objectives=objectives,
            violations=(*self.violations, *(Violation(*each) for each in verdict.violations())),
            cost_parts=parts,
            details={**self.details, **tables},
            main_tables=(SUMMARY, *shown),
        )

    def plan_sheets(self) -> dict[str, Columns]:
        plan: Plan = self.plan
        sheets = plan.to_sheets()
        for name, columns in self.details.items():
            details = {label: [plain(value) for value in values] for label, values in columns.items()}
            sheets[name] = sheets.get(name, {}) | details
        if self.own_genes:
            rows = [
                (name, label, plain(gene)) for name, genes in self.own_genes.items() for label, gene in genes.items()
            ]
            sheets[OWN_GENES] = rows_to_columns(("genes", "label", "value"), rows)
        return {name: self._with_period_names(columns) for name, columns in sheets.items()}

    def _with_period_names(self, columns: Columns) -> Columns:
        if not (self.period_names and "period" in columns):
            return columns
        names = dict(enumerate(self.period_names, 1))
        return columns | {"period": [names.get(period, period) for period in columns["period"]]}

    def audit_sheets(self) -> dict[str, Columns]:
        parts = [(name, plain(cost)) for name, cost in self.cost_parts.items()]
        violations = [tuple(map(plain, violation)) for violation in self.violations]
        return {
            "cost_parts": rows_to_columns(("part", "cost"), parts),
            "violations": rows_to_columns(Violation._fields, violations),
        }

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. A cost that is not finite is null."""
        sheets, plan = self.plan_sheets(), self.plan.to_dict()
        genes = {name: plain_values(each) for name, each in self.own_genes.items()}
        if self.period_names:
            plan |= {
                name: to_rows(self._with_period_names(table.to_columns()))
                for name, table in self.plan.written_tables().items()
            }
        return {
            "objectives": plain_values(self.objectives),
            "feasible": self.feasible,
            "violations": [plain_values(violation._asdict()) for violation in self.violations],
            "cost_parts": plain_values(self.cost_parts),
            "figures": plain_values(self.figures),
            "plan": plan,
            "details": {name: to_rows(sheets[name]) for name in self.details if name not in self.plan.table_types()},
            **({OWN_GENES: genes} if genes else {}),
            **({"standard_errors": plain_values(self.standard_errors), "draws": self.draws} if self.draws else {}),
        }

    def __str__(self) -> str:
        return views().text(self)

    def _repr_html_(self) -> str:
        return views().html(self)
