"""Improving and evaluating individuals, within the time limit, and keeping the best of them."""

from collections.abc import Sequence
from math import inf, isnan
from operator import attrgetter

from deap import base, tools

from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.scoring import evaluator_name


class Scorer:
    """Gives individuals their fitness. `hall` has the best so far, even if the work is cut off at any point.

    `improve` knows only the model's own cost. With `verify_improve`, its change is kept only where `evaluate` agrees,
    and `climb` mutations are tried after it: a local search that does know the user's objective.
    """

    def __init__(self, toolbox: base.Toolbox, time_limit: float | None, verify_improve: bool, climb: int = 0) -> None:
        self.climb = climb
        self.toolbox = toolbox
        self.verify_improve = verify_improve
        self.evaluations = 0
        self.hall: Sequence[Individual] = ()
        self._started = search_clock()
        self.deadline = self._started + (time_limit or inf)

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    def score(self, individuals: list[Individual]) -> list[Individual]:
        """The individuals, improved where they were new, less those that the time did not reach."""
        known = [individual for individual in individuals if individual.fitness.wvalues]
        fresh = [individual for individual in individuals if not individual.fitness.wvalues]
        if not hasattr(self.toolbox, "improve"):
            return known + self.evaluate(fresh)
        # Local search can be slow, so the clock is read after each individual, unless workers want them all at once.
        size = 1 if getattr(self.toolbox.map, "func", self.toolbox.map) is map else max(1, len(fresh))
        for first in range(0, len(fresh), size):
            known += self._improve(fresh[first : first + size])
            if search_clock() >= self.deadline:
                break
        return known

    def evaluate(self, individuals: list[Individual]) -> list[Individual]:
        """The individuals as they are, less those that the time did not reach. The first is always evaluated."""
        done: list[Individual] = []
        try:
            results = self.toolbox.map(self.toolbox.evaluate, individuals)
            # The built-in map works as we ask for each result; those that workers have made cost nothing more.
            watch_clock = self.deadline < inf and isinstance(results, map)
            for individual, values in zip(individuals, results, strict=True):
                try:
                    individual.fitness.values = values
                    if isnan(values[0]):  # DEAP's own Fitness lets NaN in
                        raise ValueError(f"evaluate returned {values}, and NaN cannot be ranked")
                except ValueError as error:
                    raise ValueError(f"{evaluator_name(self.toolbox.evaluate)}: {error}") from None
                done.append(individual)
                if watch_clock and search_clock() >= self.deadline:
                    break
        finally:
            self.evaluations += len(done)
            self.remember(done)
        return done

    def remember(self, individuals: list[Individual]) -> None:
        if not individuals:
            return
        single = len(individuals[0].fitness.weights) == 1
        # A full hall drops its member before it takes the new one; a Ctrl-C between the two must not leave it empty.
        if single:
            best = max(individuals, key=attrgetter("fitness.wvalues"))
            if not self.hall or best.fitness > self.hall[0].fitness:
                hall = tools.HallOfFame(1)
                hall.insert(best)
                self.hall = hall
        else:
            front = tools.ParetoFront(similar=_same_fitness)
            if self.hall:
                front.items, front.keys = list(self.hall), [member.fitness for member in reversed(self.hall)]
            front.update(individuals)
            self.hall = front

    def _improve(self, individuals: list[Individual]) -> list[Individual]:
        if not self.verify_improve:
            return self.evaluate(self._improved(individuals))
        originals = self.evaluate(individuals)
        kept = self._better(originals, self._improved([self.toolbox.clone(original) for original in originals]))
        for _ in range(self.climb):
            if search_clock() >= self.deadline:
                break
            kept = self._better(kept, [self.toolbox.mutate(self.toolbox.clone(each))[0] for each in kept])
        return kept

    def _better(self, individuals: list[Individual], changed: list[Individual]) -> list[Individual]:
        pairs = zip(self.evaluate(changed), individuals, strict=False)
        return [new if new.fitness.dominates(old.fitness) else old for new, old in pairs]

    def _improved(self, individuals: list[Individual]) -> list[Individual]:
        improved = []
        for individual in individuals:
            improved += self.toolbox.improve(individual)
            if search_clock() >= self.deadline:
                break
        return improved


def _same_fitness(one: Individual, other: Individual) -> bool:
    return bool(one.fitness == other.fitness)
