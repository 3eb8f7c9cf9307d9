"""The data of one instance of a model."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

from deap_supply.core.plan import Plan, plan_books
from deap_supply.core.scopes import InUse, rows_of, scope_of
from deap_supply.core.solution import FIXED, Solution
from deap_supply.core.stored import Stored
from deap_supply.errors import InputError, InputWarning
from deap_supply.rules.reading import Targets, read_rules
from deap_supply.rules.rulebook import GROUPS, SUMMARY, Rulebook
from deap_supply.rules.scope import PlanRows, Scope
from deap_supply.rules.table import Rules
from deap_supply.rules.tree import Rule
from deap_supply.tables import Dataset
from deap_supply.tables.formats.book import PARAMETERS, Book
from deap_supply.tables.formats.files import PathLike, format_of, reading
from deap_supply.tables.formats.memory import is_table, read_mapping
from deap_supply.tables.reading import worth_telling
from deap_supply.tables.validation.parts import parts_in

PlanLike: TypeAlias = Plan | Solution | Mapping[str, Any] | PathLike

# A smaller gap than this is within the errors of floats and of HiGHS.
NO_GAP = 1e-9


class PlanFormat(NamedTuple):
    """A kind of plan file that only one model has. Both functions take the problem first, and the path last."""

    read: Callable[[Any, Path], Book]
    write: Callable[[Any, Solution, Path], None]


class Problem(Stored):
    """A model's subclass declares its tables and objectives, and writes `audit`. A problem cannot be changed."""

    objectives: ClassVar[dict[str, Literal["min", "max"]]]
    rules: Rules
    keeps_own = True
    plan_type: type[Plan]
    plan_formats: ClassVar[Mapping[str, PlanFormat]] = {}  # by ending
    detail_tables: ClassVar[tuple[str, ...]] = ()  # those that the audit adds to the plan's own
    gap_base_name: ClassVar[str] = "the objective"
    in_use: ClassVar[Mapping[str, InUse]] = {}  # tables that formulas see beside the plan's own
    rulebook: Rulebook | None = None  # the rules, parsed; None without any
    source: Path | None = None
    source_name: str | None = None  # of its file or example, if that and `overrides` still give this problem
    overrides: Mapping[str, object] = MappingProxyType({})
    names: Mapping[str, str] = MappingProxyType({})  # what the user said that the source's names mean

    @classmethod
    def read(cls, book: Book, source: Path | None = None) -> Self:
        cls.check_model(book)
        problem = cls.from_book(book)
        name = source.name if source else book.source if book.source.startswith("example:") else None
        vars(problem).update(source=source, source_name=name, overrides=dict(book.overrides), names=dict(book.names))
        return problem

    def _fill(self, book: Book, about: Dataset | None, warn: bool) -> None:
        super()._fill(book, about, warn)
        if not len(self.rules):
            return
        rules, faults, doubts = read_rules(self.rules, self.scope, Targets(list(self.objectives), self.goal_names()))
        if faults:
            raise InputError(*faults)
        for doubt in doubts if warn else ():
            warnings.warn(doubt, InputWarning, stacklevel=2)
        vars(self).update(vars(self.under(rules)), detail_tables=(*self.detail_tables, SUMMARY, GROUPS))

    @property
    def parsed_rules(self) -> Sequence[Rule]:
        return self.rulebook.rules if self.rulebook else ()

    def under(self, rules: Sequence[Rule]) -> Self:
        """A copy that obeys these parsed rules alone. It shares the work that was done on the data."""
        problem, known = copy(self), ("", *self.objectives, *self.goal_names())
        new = dict.fromkeys((rule.objective for rule in rules if rule.objective not in known), "min")
        vars(problem).update(rulebook=Rulebook(self.scope, rules) if rules else None, objectives=self.objectives | new)
        return problem

    def with_rule(
        self, name: str, formula: str, per: str | Sequence[str] = "", objective: str = "", **changes: object
    ) -> Self:
        """A copy with a rule, as in `with_rule("single source", "count(outbound) <= 1", per="consumer")`.

        It takes the place of a rule of the same name. Keywords set parameters or tables, as in `replace`.
        """
        rows = {row["rule"]: row for row in self.rules.to_rows()}
        keys = per if isinstance(per, str) or per is None else ", ".join(per)
        rows[name] = {"rule": name, "formula": formula, "per": keys, "objective": objective}
        return self.replace(rules=list(rows.values()), **changes)

    @cached_property
    def scope(self) -> Scope:
        """What formulas may see. A model overrides this, and `rule_rows`, if that is more than its plan's tables."""
        return scope_of(self, self.plan_type, self.in_use)

    def rule_rows(self, plan: Any) -> PlanRows:
        """A plan as formulas see it."""
        return rows_of(self.scope, plan, self.in_use)

    def goal_names(self) -> Sequence[str]:
        """Where the objective is made of goals, those that a rule's cost may name. `changes_by` then weighs them."""
        return ()

    def changes_by(self, plan: Any, costs: Mapping[str, float]) -> dict[str, float]:
        """By how much the rules' costs, given by what bears them, change each objective."""
        return {
            name: costs[name] * (1 if sense == "min" else -1)
            for name, sense in self.objectives.items()
            if name in costs
        }

    @property
    def new_objectives(self) -> tuple[str, ...]:
        """Those that rules add to the model's."""
        return tuple(name for name in self.objectives if name not in type(self).objectives)

    def prepare(self) -> None:
        """Do any slow work that every method needs, so that it is off the search's clock."""

    def audit(self, plan: Any) -> Solution:
        """Cost and check a well-formed plan straight from the model's equations, sharing no code with the search."""
        raise NotImplementedError

    def audit_with_rules(self, plan: Any) -> Solution:
        """`audit`, with the costs, the violations and the new objectives of the rules."""
        solution = self.audit(plan)
        if not self.rulebook:
            return solution
        verdict = self.rulebook.judge(self.rule_rows(solution.plan))
        changes = self.changes_by(solution.plan, verdict.costs())
        objectives = {name: solution.objectives.get(name, 0.0) + changes.get(name, 0.0) for name in self.objectives}
        return self.with_costs(solution, verdict.costs()).judged(verdict, objectives, self.goal_names())

    def with_costs(self, solution: Solution, costs: Mapping[str, float]) -> Solution:
        """The audit with any figures and details that the rules' costs change."""
        return solution

    def check(self, plan: PlanLike) -> Solution:
        """Audit a plan, its JSON form, or a file that holds a plan or a result: objectives, cost parts, violations."""
        return self.audit_with_rules(self._plan_from(self._plan_books(plan)[0]))

    def best_of(self, plans: Iterable[Plan | None]) -> Solution:
        """The audit of the best of the plans that are not None: feasible first, then by the first objective."""
        audited = (self.check(plan) for plan in plans if plan is not None)
        return min(audited, key=lambda solution: (not solution.feasible, self.worse_by(solution.value, 0.0)))

    def read_plans(self, source: PlanLike) -> list[Plan]:
        """The plans in a source, with their names checked against this problem's. A front's chosen one is first."""
        first, *others = map(self._plan_from, self._plan_books(source))
        return [first, *(plan for plan in others if plan != first)]

    def _plan_from(self, book: Book) -> Plan:
        self.check_model(book)
        if not parts_in(book, self.plan_type.table_types()) and parts_in(book, self.table_types()):
            raise InputError(f"{book.source}: this is a problem, but a plan is needed here")
        # A saved result has further tables and columns beside the plan's, so those earn no warning.
        return self.plan_type.from_book(book, self, warn=False)

    def _plan_books(self, source: PlanLike) -> list[Book]:
        source = getattr(source, "best", source)  # a result
        if isinstance(source, Solution):
            return plan_books(source.plan)
        if isinstance(source, Plan | Mapping) or not (own := self.plan_formats.get(format_of(Path(source)))):
            return plan_books(source)
        with reading(Path(source)):
            return [own.read(self, Path(source))]

    def gap_base(self, solution: Solution) -> float:
        """What a gap is a share of: the objective, less the part that is the same for every plan."""
        return abs(solution.value - solution.cost_parts.get(FIXED, 0.0))

    def worse_by(self, value: float, other: float) -> float:
        """By how much one value of the first objective is worse than another; negative if it is better."""
        return value - other if next(iter(self.objectives.values())) == "min" else other - value

    def gap(self, solution: Solution, reference: float) -> float:
        """By what fraction a solution falls short of a bound or a rival; 0 if by no more than rounding errors."""
        short, base = self.worse_by(solution.value, reference), self.gap_base(solution)
        return 0.0 if short <= NO_GAP * base + 1e-13 * abs(solution.value) else float(short / (base or abs(reference)))

    def replace(self, **changes: object) -> Self:
        """A copy with other parameters or tables, as in `problem.replace(truck_capacity=6000)`."""
        given = [name for name in changes if name in self.table_types() or is_table(changes[name])]
        has_same_tables = not given and PARAMETERS not in changes
        tables = {**self.named_tables(), **self.own_tables, **{name: changes.pop(name) for name in given}}
        book = read_mapping({PARAMETERS: changes.pop(PARAMETERS, self.parameters), **tables})
        changed = self.read(book.overridden(changes, "parameter"), self.source)
        name = self.source_name if has_same_tables else None
        gone, named = set(given), changed.named_by_formulas()
        earlier = [note for note in self.reading if note.table not in gone and note.own not in named | gone]
        reading = tuple(dict.fromkeys([*earlier, *worth_telling(changed.reading)]))
        vars(changed).update(source_name=name, overrides={**self.overrides, **changes})
        vars(changed).update(names=self.names, reading=reading)
        return changed

    def to_dict(self) -> dict[str, Any]:
        return self.stamp() | super().to_dict()
