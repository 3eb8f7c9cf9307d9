"""One toolbox on one problem: what the user has changed in it, and how it must therefore be run."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b
from typing import Any

from deap import base

from deap_supply.core import Plan, Problem
from deap_supply.core.model import Provenance
from deap_supply.evolution import Individual, Run, Settings, evolve
from deap_supply.evolution.checkpoint import Snapshot
from deap_supply.evolution.individuals import content_of
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.own.noise import SHARE_FOR_SEARCH, estimated
from deap_supply.evolution.seeding import seeded
from deap_supply.evolution.stopping import INTERRUPTED, Status
from deap_supply.learning.guide import Learner

_FEWEST_DRAWS = 30  # for a final estimate, where no limit forbids it
_SECONDS_AFTER_CTRL_C = 2.0


@dataclass(frozen=True)
class Search:
    problem: Problem
    toolbox: base.Toolbox
    provenance: Provenance | None
    settings: Settings

    @cached_property
    def edits(self) -> tuple[str, ...]:
        return self.provenance.edits(self.toolbox) if self.provenance else ()

    @property
    def own_objective(self) -> bool:
        return self.provenance is None or any(name.endswith("evaluate") for name in self.edits)

    def run(
        self,
        start: Sequence[Individual],
        watch: Callable[[Status], object] | None,
        checkpoint: Snapshot | None,
        **island: Any,
    ) -> Run:
        learner = None
        if self.provenance and "evaluate" in self.edits and hasattr(self.toolbox, "improve") and self._has_our_genome:
            learner = None if "improve" in self.edits else Learner(self.toolbox, self.provenance)
        return evolve(
            learner.toolbox if learner else self.toolbox,
            self.settings,
            start,
            self.own_objective or "improve" in self.edits,
            watch,
            checkpoint,
            key=self._key if self.own_objective else None,
            guide=learner,
            **island,
        )

    def with_estimates(self, run: Run, islands: int = 1) -> Run:
        """A noisy run, with its answer evaluated afresh in the share of the limits that the search left."""
        calls = int(run.evaluations / islands * (1 / SHARE_FOR_SEARCH - 1))
        if self.settings.evaluations:
            calls = min(calls, self.settings.evaluations - run.evaluations)
        if run.stopped_by == INTERRUPTED:
            calls = min(calls, int(_SECONDS_AFTER_CTRL_C * run.evaluations / islands / run.seconds))
        elif not (self.settings.evaluations or self.settings.time_limit):
            calls = max(calls, 2 * _FEWEST_DRAWS)
        started = search_clock()
        hall, used = estimated(self.toolbox, run.hall, run.population, calls)
        return replace(
            run, hall=hall, evaluations=run.evaluations + used, seconds=run.seconds + search_clock() - started
        )

    @cached_property
    def _has_our_genome(self) -> bool:
        """Whether all that an individual's genes decide is in the plan that the model's own `decode` gives."""
        if not self.provenance or "decode" in self.edits or hasattr(self.toolbox, "inner"):
            return False
        with seeded(0):
            ours: Any = self.provenance.operators["individual"]()
            theirs = self.toolbox.individual() if "individual" in self.edits else ours
            is_alike = isinstance(ours, Individual) and type(theirs) is type(ours) and len(theirs) == len(ours)
            return is_alike and "population" not in self.edits and isinstance(self.toolbox.decode(ours), Plan)

    def _key(self, individual: Individual) -> Hashable:
        """Many genomes may stand for one plan."""
        if self._has_our_genome:
            plan = self.toolbox.decode(individual)
            return plan.fingerprint(), content_of(individual, with_genes=False)
        content = content_of(individual)
        return blake2b(content, digest_size=16).digest() if isinstance(content, bytes) else content
