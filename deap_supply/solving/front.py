"""Audited plans that trade several objectives against each other, and choosing one of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.core import Problem, Solution
from deap_supply.core.plan import FRONT
from deap_supply.core.solution import OWN_GENES
from deap_supply.core.wording import label, number
from deap_supply.errors import InputError, unknown
from deap_supply.evolution import measures
from deap_supply.evolution.objectives import Sense
from deap_supply.tables import Floats, Number
from deap_supply.tables.columns import plain
from deap_supply.tables.labels import tidy
from deap_supply.tables.sheet import Columns

_LIMIT = Number("the worst value allowed", at_least=-np.inf)


@dataclass(frozen=True)
class Front:
    """`limits` has the worst value allowed for some objectives. They decide which plan is `chosen`."""

    problem: Problem
    solutions: Sequence[Solution]
    limits: Mapping[str, float]
    added_objectives: Mapping[str, Sense] = field(default_factory=dict)

    @property
    def objectives(self) -> dict[str, Sense]:
        return {**self.problem.objectives, **self.added_objectives}

    @cached_property
    def points(self) -> Floats:
        """A row of objectives for each plan."""
        return np.array([list(solution.objectives.values()) for solution in self.solutions])

    @cached_property
    def chosen(self) -> int:
        """Of the plans within the limits, the best in the objective that has none; else their knee.

        If no plan is within them, it is the one that comes nearest.
        """
        names, costs = list(self.objectives), self._signs * self.points
        limits = np.array([self._signs[at] * self.limits.get(name, np.nan) for at, name in enumerate(names)])
        feasible = [at for at, solution in enumerate(self.solutions) if solution.feasible]
        if not feasible:
            return 0
        excess = np.nansum(np.maximum(costs[feasible] - limits, 0) / np.where(limits, np.abs(limits), 1.0), axis=1)
        allowed, free = np.array(feasible)[excess == excess.min()], np.isnan(limits)
        return int(allowed[measures.knee(costs[allowed][:, free] if free.any() else costs[allowed])])

    @property
    def shortfall(self) -> str | None:
        """Why no plan is within the limits, if none is."""
        nearest, signs = self.solutions[self.chosen].objectives, dict(zip(self.objectives, self._signs, strict=True))
        if all(signs[name] * (nearest[name] - limit) <= 0 for name, limit in self.limits.items()):
            return None
        reached = " and ".join(f"{label(name)} {number(nearest[name])}" for name in self.limits)
        return f"no plan on the front has {self._limits_text()}; the nearest has {reached}"

    @property
    def choice(self) -> str:
        """How the plan was chosen, in words."""
        if not self.limits:
            return "the knee"
        return f"the {'nearest to' if self.shortfall else 'best with'} {self._limits_text()}"

    def measures(self, corner: ArrayLike | None = None) -> measures.Measures:
        """NOS, diversity, spacing, MID and hypervolume. Compare hypervolumes only against one `corner`."""
        return measures.front_measures(self.points, corner, self._signs < 0)

    def table(self) -> Columns:
        """A row for each plan."""
        rows = [
            {"plan": at + 1, "chosen": at == self.chosen} | each.objectives | {"feasible": each.feasible} | each.figures
            for at, each in enumerate(self.solutions)
        ]
        return {name: [plain(row.get(name)) for row in rows] for name in rows[0]}

    def sheets(self) -> dict[str, Columns]:
        """The table, and every plan's own tables, one plan after another."""
        sheets = {FRONT: self.table()}
        for at, solution in enumerate(self.solutions, 1):
            own = {OWN_GENES: solution.plan_sheets()[OWN_GENES]} if solution.own_genes else {}
            for name, columns in (solution.plan.to_sheets() | own).items():
                numbered = {"plan": [at] * len(next(iter(columns.values())))} | columns
                for header, cells in numbered.items():
                    sheets.setdefault(f"{FRONT}_{name}", {}).setdefault(header, []).extend(cells)
        return sheets

    @property
    def _signs(self) -> Floats:
        return np.array([1.0 if sense == "min" else -1.0 for sense in self.objectives.values()])

    def _limits_text(self) -> str:
        words = {name: "at most" if sense == "min" else "at least" for name, sense in self.objectives.items()}
        return " and ".join(f"{label(name)} {words[name]} {limit:,.10g}" for name, limit in self.limits.items())


def read_limits(
    problem: Problem, limits: Iterable[tuple[str, object]], place: str, added: Iterable[str] = ()
) -> dict[str, float]:
    """Limits on a front's objectives, checked."""
    read, names = {}, {tidy(name): name for name in (*problem.objectives, *added)}
    for name, limit in limits:
        if len(names) == 1:
            raise InputError(f"{place}: {problem.model} has one objective, so there is no front to choose from")
        if tidy(name) not in names:
            raise InputError(f"{place}: {unknown('objective', name, names.values())}")
        read[names[tidy(name)]] = _LIMIT.checked(f"{place} {name}", limit)
    return read
