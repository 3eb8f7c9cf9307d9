"""Improving and evaluating individuals, within the time limit, and keeping the best of them."""

from collections.abc import Sequence
from math import inf, isnan
from operator import attrgetter, gt

from deap import base, tools

from deap_supply.evolution.checkpoint import State
from deap_supply.evolution.individuals import Individual, clone, refuse_nan
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.operators.fronts import updated_front
from deap_supply.evolution.scoring import evaluator_name
from deap_supply.evolution.settings import Settings


class Scorer:
    """Gives individuals their fitness. `hall` has the best so far, even if the work is cut off at any point.

    `improve` knows only the model's own cost. With `verify_improve`, its change is kept only where `evaluate` agrees,
    and `settings.climb` mutations are tried after it: a local search that does know the user's objective.
    """

    def __init__(self, toolbox: base.Toolbox, settings: Settings, verify_improve: bool, past: State) -> None:
        self.toolbox = toolbox
        self.settings = settings
        self.verify_improve = verify_improve
        self.evaluations = past.evaluations
        self._hall: Sequence[Individual] = past.hall
        self._candidates: list[Individual] = []  # for a front
        self._started = search_clock() - past.seconds
        self.deadline = self._started + (settings.time_limit or inf)

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    @property
    def is_spent(self) -> bool:
        return search_clock() >= self.deadline or self.evaluations >= (self.settings.evaluations or inf)

    @property
    def hall(self) -> Sequence[Individual]:
        if self._candidates:
            # All at once and in a set order, so that it does not matter in what batches they were evaluated.
            self._candidates.sort(key=attrgetter("fitness.wvalues"))
            self._hall, self._candidates = updated_front(self._hall, self._candidates, self.settings.population), []
        return self._hall

    def score(self, individuals: list[Individual]) -> list[Individual]:
        """The individuals, improved where they were new, less those that the time did not reach."""
        known = [individual for individual in individuals if individual.fitness.wvalues]
        fresh = [individual for individual in individuals if not individual.fitness.wvalues]
        refuse_nan(fresh, "`individual`, `mate` or `mutate`")
        if not hasattr(self.toolbox, "improve"):
            return known + self.evaluate(fresh)
        # Local search can be slow, so the clock is read after each individual, unless workers want them all at once.
        size = 1 if getattr(self.toolbox.map, "func", self.toolbox.map) is map else max(1, len(fresh))
        improved: list[Individual] = []
        for first in range(0, len(fresh), size):
            improved += self._improve(fresh[first : first + size])
            if self.is_spent:
                break
        for _ in range(self.settings.climb if self.verify_improve else 0):
            if not self.is_spent:
                improved = self._better(improved, [self.toolbox.mutate(self.toolbox.clone(one))[0] for one in improved])
        return known + improved

    def evaluate(self, individuals: list[Individual]) -> list[Individual]:
        """The individuals as they are, less those that the budget did not reach. Time always allows one."""
        if self.settings.evaluations:
            individuals = individuals[: max(0, self.settings.evaluations - self.evaluations)]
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
                self._hall = hall
        else:
            self._candidates += map(clone, individuals)

    def _improve(self, individuals: list[Individual]) -> list[Individual]:
        if not self.verify_improve:
            return self.evaluate(self._improved(individuals))
        originals = self.evaluate(individuals)
        return self._better(originals, self._improved([self.toolbox.clone(original) for original in originals]))

    def _better(self, individuals: list[Individual], changed: list[Individual]) -> list[Individual]:
        pairs = zip(self.evaluate(changed), individuals, strict=False)
        # With several objectives, a change that trades one for another has not hurt.
        return [new if any(map(gt, new.fitness.wvalues, old.fitness.wvalues)) else old for new, old in pairs]

    def _improved(self, individuals: list[Individual]) -> list[Individual]:
        improved = []
        for individual in individuals:
            improved += self.toolbox.improve(individual)
            if search_clock() >= self.deadline:
                break
        refuse_nan(improved, "`improve`")
        return improved
