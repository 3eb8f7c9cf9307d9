"""The facts of one run. `Result` adds what can be done with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from deap import tools

from deap_supply.core import Problem, Solution
from deap_supply.evolution import Settings
from deap_supply.evolution.objectives import Sense
from deap_supply.solving.alternatives import Archive
from deap_supply.solving.front import Front


@dataclass(frozen=True, repr=False)
class Outcome:
    """The audited answer of one run.

    solutions: the best plan alone, or with several objectives the Pareto front, in order of the first.
    seconds: of search alone; loading, compiling and the bound come on top.
    bound: a value of the first objective that no plan can beat, if one was proved.
    better: a better plan that the work on the bound came across, if it did.
    proved_infeasible: whether the work on the bound proved that no plan is feasible.
    edits: the toolbox's operators that the user changed.
    own_objective: whether the objective and the constraints are the user's and not only the model's.
    limits: those by which `best` was chosen from a front; see `within`.
    options: the limits and rates that `solve` was given.
    added_objectives: those of the toolbox that the problem does not have, each "min" or "max".
    own_terms: the names of the user's constraints, costs and objectives.
    not_checked_again: in a result that was loaded, those of them that are as they were saved.
    bound_notes: what the bound leaves out, or why there is none.
    clash: if no plan keeps all the rules, the fewest of them that no plan keeps together.
    archive: good individuals from all through the run, for `alternatives`. It is not saved.
    """

    problem: Problem
    method: str
    seed: int
    solutions: list[Solution]
    seconds: float
    stopped_by: str
    evaluations: int = 0
    logbook: tools.Logbook = field(default_factory=tools.Logbook)
    settings: Settings | None = None
    bound: float | None = None
    better: Solution | None = None
    edits: tuple[str, ...] = ()
    own_objective: bool = False
    proved_infeasible: bool = False
    limits: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, object] = field(default_factory=dict)
    added_objectives: Mapping[str, Sense] = field(default_factory=dict)
    own_terms: tuple[str, ...] = ()
    not_checked_again: tuple[str, ...] = ()
    bound_notes: tuple[str, ...] = ()
    clash: tuple[str, ...] = ()
    archive: Archive | None = field(default=None, compare=False)

    @property
    def objectives(self) -> dict[str, Sense]:
        """The names of this run's objectives, each with "min" or "max"."""
        senses = {**self.problem.objectives, **self.added_objectives}
        return {name: senses[name] for name in self.solutions[0].objectives}

    @property
    def best(self) -> Solution:
        """The best plan. On a front it is the knee, unless `within` has chosen another."""
        return self.solutions[self.front.chosen if self.front else 0]

    @cached_property
    def front(self) -> Front | None:
        """With several objectives: the points, their `measures()`, and which is chosen."""
        if len(self.objectives) == 1:
            return None
        return Front(self.problem, self.solutions, self.limits, self.added_objectives)

    @property
    def best_in_first(self) -> Solution:
        """The plan that the bound is compared with: on a front, the one that is best in the first objective."""
        return min(self.solutions, key=lambda each: (not each.feasible, self.problem.worse_by(each.value, 0.0)))

    @property
    def gap(self) -> float | None:
        """How far at most `best_in_first` lies from the optimum, as a fraction. None without a bound or a plan."""
        best = self.best_in_first
        return self.problem.gap(best, self.bound) if self.bound is not None and best.feasible else None

    @property
    def optimal(self) -> bool:
        """Whether the best plan meets the bound. A front is never proved optimal, since only one end has a bound."""
        return self.gap == 0 and len(self.objectives) == 1
