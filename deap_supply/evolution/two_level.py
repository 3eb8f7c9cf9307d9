"""Two-level search: the fitness of an outer individual is the result of a whole inner run."""

from copy import copy
from functools import lru_cache, partial
from typing import Any
from uuid import UUID, uuid4

from deap import base

from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.loop import evolve
from deap_supply.evolution.seeding import seeded
from deap_supply.evolution.stopping import INTERRUPTED


class InnerSearch:
    """The outer toolbox's `evaluate`, `decode` and `encode`, by way of the toolbox `inner`.

    An inner genome starts with the `outer_length` outer genes, and `inner.individual(outer_genes)` makes one. The
    inner run depends only on those genes and on `seed`, so `decode` gives the plan that was scored, in any process.
    Each process remembers its runs until `inner` is edited.
    """

    def __init__(self, inner: base.Toolbox, outer_length: int, seed: int) -> None:
        self.inner, self.outer_length, self.seed = inner, outer_length, seed
        self._edition, self._edited_as = uuid4(), dict(vars(inner))

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        """The best objective that the inner search finds for these genes."""
        return self._best(individual).fitness.values

    def decode(self, individual: Individual) -> Any:
        """The plan with that objective."""
        return self.inner.decode(self._best(individual))

    def encode(self, plan: Any) -> Individual:
        """The plan's outer genes. The individual keeps the plan itself for as long as those genes stay."""
        whole = self.inner.encode(plan)
        individual: Individual = type(whole)(whole[: self.outer_length])
        vars(individual)["known"] = whole
        return individual

    def __getstate__(self) -> dict[str, Any]:
        self._notice_edits()
        return vars(self)

    def _best(self, individual: Individual) -> Individual:
        genes = tuple(individual)
        known: Individual | None = vars(individual).get("known")
        if known is not None and tuple(known[: self.outer_length]) == genes:
            known.fitness.values = self.inner.evaluate(known)
            return known
        self._notice_edits()
        remembered = _memory(self._edition)
        if genes not in remembered:
            remembered[genes] = self._run(genes)
        return remembered[genes]

    def _run(self, genes: tuple[float, ...]) -> Individual:
        toolbox = copy(self.inner)
        toolbox.register("population", partial(_population, self.inner, genes))
        with seeded(hash((self.seed, genes))):  # the hash of numbers is the same in every process
            run = evolve(toolbox, toolbox.settings)
        if run.stopped_by == INTERRUPTED:
            raise KeyboardInterrupt  # for the outer loop; a run cut short must not be remembered
        return run.hall[0]

    def _notice_edits(self) -> None:
        if vars(self.inner) != self._edited_as:
            self._edition, self._edited_as = uuid4(), dict(vars(self.inner))


@lru_cache(maxsize=8)
def _memory(edition: UUID) -> dict[tuple[float, ...], Individual]:
    """Kept by the process and not by the toolbox, of which a worker gets a new copy with each task."""
    return {}


def _population(inner: base.Toolbox, genes: tuple[float, ...], n: int) -> list[Individual]:
    return [inner.individual(genes) for _ in range(n)]
