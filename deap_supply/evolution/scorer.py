"""Improving and evaluating individuals, within the time limit, and keeping the best of them."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, inf, isnan
from operator import attrgetter, gt
from typing import Any, Protocol

from deap import base, tools

from deap_supply.evolution.checkpoint import State
from deap_supply.evolution.deadline import Pace, paced_by
from deap_supply.evolution.individuals import Individual, clone, refuse_nan
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.operators.fronts import updated_front
from deap_supply.evolution.own.answers import Answers, is_serial
from deap_supply.evolution.own.noise import SHARE_FOR_SEARCH, differ
from deap_supply.evolution.scoring import evaluator_name
from deap_supply.evolution.settings import Settings

_FEW_GENERATIONS = 25  # a budget for fewer calls of `evaluate` than so many populations is used sparingly
_DRAWS = 3  # of a noisy `evaluate`, for each individual in each generation


class Guide(Protocol):
    """Teaches `improve` what a user's `evaluate` wants. With `is_exact`, its changes need no verifying."""

    @property
    def is_exact(self) -> bool: ...
    def learn(self, individuals: list[Individual], scorer: "Scorer") -> None: ...
    def offer(self, kept: Individual, refused: Individual | None) -> Individual: ...
    def parents(self, chosen: list[Individual]) -> list[Individual]: ...
    def remember(self) -> Any: ...
    def recall(self, saved: Any) -> None: ...


class Scorer:
    """Gives individuals their fitness. `hall` has the best so far, even if the work is cut off at any point.

    `improve` may not know the user's objective. With `verify_improve`, its change is kept only where `evaluate` agrees,
    and small moves are tried after it, each of which `evaluate` judges.
    """

    def __init__(
        self,
        toolbox: base.Toolbox,
        settings: Settings,
        verify_improve: bool,
        past: State,
        answers: Answers | None = None,
        guide: Guide | None = None,
    ) -> None:
        self.toolbox, self.settings, self.verify_improve = toolbox, settings, verify_improve
        self.answers, self.guide = answers, guide
        self.evaluations, self.is_noisy = past.evaluations, False
        self.improved: list[Individual] = []  # all that `improve` gave in the last generation, kept or not
        self._hall: Sequence[Individual] = past.hall
        self._candidates: list[Individual] = []  # for a front
        self._is_hall_stale = False
        self._started = search_clock() - past.seconds
        is_by_clock = not (verify_improve or settings.counts_work) and settings.target is None
        self._pace = Pace(self._started, settings.time_limit) if settings.time_limit and is_by_clock else None
        if past.is_noisy:
            self._mind_noise()

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    @property
    def deadline(self) -> float:
        return self._started + (self.settings.time_limit or inf)

    @property
    def is_late(self) -> bool:
        """Whether there is no time for another call of `evaluate`."""
        return (
            search_clock() + (self.answers.slowness * self.answers.calls_each if self.answers else 0) >= self.deadline
        )

    @property
    def is_spent(self) -> bool:
        return self.is_late or self.evaluations >= (self.settings.evaluations or inf)

    @property
    def affordable(self) -> float:
        """How many calls of the user's `evaluate` the limits allow in all."""
        slowness = self.answers.slowness if self.answers else 0.0
        return min(self.settings.evaluations or inf, (self.settings.time_limit or inf) / slowness if slowness else inf)

    @property
    def is_sparing(self) -> bool:
        return bool(self.answers) and self.affordable < _FEW_GENERATIONS * self.settings.population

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
        size, self.improved = 1 if is_serial(self.toolbox) else max(1, len(fresh)), []
        is_verified = self.verify_improve and not (self.guide and self.guide.is_exact)
        pairs: list[tuple[Individual, Individual | None]] = []
        for first in range(0, len(fresh), size):
            pairs += self._improve(fresh[first : first + size], is_verified)
            if self.is_spent:
                break
        kept, refused = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        moves = max(self.settings.climb, 2 if self.guide else 0)
        for _ in range(moves if is_verified and not (self.is_sparing or self.is_noisy) else 0):
            if not self.is_spent:
                offers = self.evaluate(list(map(self._small_move, kept, refused)))
                kept[: len(offers)] = [_ranked(*pair)[0] for pair in zip(offers, kept, strict=False)]
        return known + kept

    def evaluate(self, individuals: list[Individual]) -> list[Individual]:
        """The individuals as they are, less those that the budget did not reach. Time always allows one."""
        if self.answers and not self.evaluations and individuals:
            first = self._evaluate(individuals[:1])
            if not self.is_spent:
                is_noisy, calls = self.answers.repeat(first[0], self.affordable / 10 + 1)
                self.evaluations += calls
                if is_noisy:
                    self._mind_noise()
            return first + ([] if self.is_spent else self._evaluate(individuals[1:]))
        return self._evaluate(individuals)

    def reviewed(self, population: list[Individual], generation: int) -> list[Individual]:
        """The population before it breeds. Under noise it is evaluated again, so that no lucky draw lasts."""
        if self.answers and not self.is_noisy and generation.bit_count() == 1:
            best = self.hall[0]  # noise may show only in some plans
            if any(differ(each.fitness.values, best.fitness.values) for each in self.evaluate([clone(best)])):
                self._mind_noise()
        if not (self.answers and self.is_noisy):
            return population
        self.answers.draw_anew(1 if self.is_sparing else _DRAWS)
        self._is_hall_stale = True
        return self.evaluate(list(map(self.toolbox.clone, population))) or population

    def remember(self, individuals: list[Individual]) -> None:
        if not individuals:
            return
        is_stale, self._is_hall_stale = self._is_hall_stale, False
        # A full hall drops its member before it takes the new one; a Ctrl-C between the two must not leave it empty.
        if len(individuals[0].fitness.weights) == 1:
            best = max(individuals, key=attrgetter("fitness.wvalues"))
            if is_stale or not self.hall or best.fitness > self.hall[0].fitness:
                hall = tools.HallOfFame(1)
                hall.insert(best)
                self._hall = hall
        elif is_stale:
            self._candidates, self._hall = list(map(clone, individuals)), ()
        else:
            self._candidates += map(clone, individuals)

    def _mind_noise(self) -> None:
        seconds, calls, self.is_noisy = self.settings.time_limit, self.settings.evaluations, True
        seconds, calls = seconds and SHARE_FOR_SEARCH * seconds, calls and ceil(SHARE_FOR_SEARCH * calls)
        self.settings = replace(self.settings, time_limit=seconds, evaluations=calls)

    def _evaluate(self, individuals: list[Individual]) -> list[Individual]:
        each = self.answers.calls_each if self.answers else 1
        if self.settings.evaluations:
            individuals = individuals[: max(0, ceil((self.settings.evaluations - self.evaluations) / each))]
        done: list[Individual] = []
        try:
            results = (
                self.answers.of(individuals) if self.answers else self.toolbox.map(self.toolbox.evaluate, individuals)
            )
            # The built-in map works as we ask for each result; those that workers have made cost nothing more.
            watch_clock = self.deadline < inf and (isinstance(results, map) or is_serial(self.toolbox))
            for individual, values in zip(individuals, results, strict=True):
                try:
                    individual.fitness.values = values
                    if isnan(values[0]):  # DEAP's own Fitness lets NaN in
                        raise ValueError(f"evaluate returned {values}, and NaN cannot be ranked")
                except ValueError as error:
                    raise ValueError(f"{evaluator_name(self.toolbox.evaluate)}: {error}") from None
                done.append(individual)
                if watch_clock and self.is_late:
                    break
        finally:
            self.evaluations += each * len(done)
            self.remember(done)
        return done

    def _improve(self, individuals: list[Individual], is_verified: bool) -> list[tuple[Individual, Individual | None]]:
        """Each individual or its improved copy, whichever is kept; and the improved copy if that was refused."""
        with paced_by(self._pace):
            changed = self._improved(list(map(self.toolbox.clone, individuals)) if is_verified else individuals)
        changed = self.evaluate(changed)
        self.improved += changed
        if not is_verified or self.is_spent or (self.is_sparing and not any(map(_violation, changed))):
            return [(each, None) for each in changed]
        originals = self.evaluate(individuals[: len(changed)])
        ranked = [_ranked(*pair) for pair in zip(changed, originals, strict=False)]
        return [(kept, other if other is new else None) for (kept, other), new in zip(ranked, changed, strict=False)]

    def _small_move(self, kept: Individual, refused: Individual | None) -> Individual:
        return self.guide.offer(kept, refused) if self.guide else self.toolbox.mutate(self.toolbox.clone(kept))[0]

    def _improved(self, individuals: list[Individual]) -> list[Individual]:
        improved = []
        for individual in individuals:
            improved += self.toolbox.improve(individual)
            if search_clock() >= self.deadline:
                break
        refuse_nan(improved, "`improve`")
        return improved


def _ranked(new: Individual, old: Individual) -> tuple[Individual, Individual]:
    """With several objectives, a change that trades one for another has not hurt."""
    return (new, old) if any(map(gt, new.fitness.wvalues, old.fitness.wvalues)) else (old, new)


def _violation(individual: Individual) -> float:
    return getattr(individual.fitness, "violation", 0.0)
