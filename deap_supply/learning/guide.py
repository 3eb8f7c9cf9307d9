"""Surrogate-assisted local search: the user's functions become rules, and the model's own search prices those.

Only the user's `evaluate` ever gives a fitness. A wrong surrogate therefore costs time, and never a wrong answer.
"""

import random
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from itertools import islice, takewhile
from math import inf
from typing import Any

import numpy as np
from deap import base

from deap_supply.core import registry
from deap_supply.core.model import Provenance
from deap_supply.evolution import Individual, is_out_of_time
from deap_supply.evolution.deadline import deadline_at
from deap_supply.evolution.individuals import clone
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.objectives import added_objectives
from deap_supply.evolution.scorer import Scorer
from deap_supply.evolution.scoring import OBJECTIVE, TOLERANCE
from deap_supply.evolution.seeding import seeded
from deap_supply.learning.lessons import Lesson, lessons_for, probes
from deap_supply.learning.sample import Sample
from deap_supply.learning.stating import as_costs, as_limits, can_be_limits
from deap_supply.learning.surrogate import Surrogate, identified, priced
from deap_supply.learning.vocabulary import vocabulary_of
from deap_supply.rules.tree import Rule
from deap_supply.tables import Floats

_FOR_A_FORMULA, _FOR_PRICES, _FEWEST = 40, 300, 8  # probes in a round
_MOST_ROWS = 20_000  # of the plans in which a formula is sought
_USELESS = 0.7  # a surrogate's error, beyond which the search does better without it
_UNGUIDED = 0.1  # of the local searches, while a surrogate is not exact
_TAUGHT = ("improve", "mate", "mutate")


class Learner:
    """The guide of one run. `toolbox` is a copy of the user's, in which it replaces the operators that are ours.

    Each round of learning asks about probes of its own, so that only the surrogates last from one to the next.
    """

    def __init__(self, toolbox: base.Toolbox, provenance: Provenance) -> None:
        self.toolbox, self.provenance, self.problem = copy(toolbox), provenance, provenance.problem
        self._taught = [name for name in _TAUGHT if name not in provenance.edits(toolbox)]
        self._vocabulary = vocabulary_of(self.problem.scope)
        self.lessons = lessons_for(toolbox, provenance)
        self._rounds, self._wait = 0, 0  # of learning, and the generations until the next
        self._calls, self._seconds = 0, 0.0  # that learning has taken
        self._surprises: list[Individual] = []  # that an exact surrogate got wrong
        self._near_misses: list[Individual] = []
        self._teach()

    @property
    def is_exact(self) -> bool:
        return all(each.is_exact and not self._is_priced(each) for each in self.lessons)

    def learn(self, individuals: list[Individual], scorer: Scorer) -> None:
        """After a generation: check the surrogates against its answers, and fit them anew if that is due."""
        self._check(scorer.improved)
        self._keep_near_misses(scorer)
        is_changed, self._wait = self._adapt_prices(scorer.improved), self._wait - 1
        while self._wait <= 0 and not all(each.is_exact for each in self.lessons):
            started, calls = search_clock(), scorer.evaluations
            with deadline_at(started + self._seconds_allowed(scorer)):
                has_learnt = self._round([*self._surprises, *individuals], scorer)
            self._seconds += search_clock() - started
            self._calls += scorer.evaluations - calls
            if not has_learnt:
                break
            self._rounds, is_changed = self._rounds + 1, True
            self._wait = int(1.25**self._rounds) - (self._rounds < 2)
        if is_changed:
            self._teach()

    def offer(self, kept: Individual, refused: Individual | None) -> Individual:
        """Of a few small moves, the best by the model's own cost. Some take a part of a change that was refused."""
        moves: list[Individual] = [self.toolbox.mutate(clone(kept))[0] for _ in range(1 if refused else 3)]
        moves += self.toolbox.mate(clone(kept), clone(refused)) if refused else ()
        moves = [each for each in moves if each != kept and each != refused] or moves
        return min(moves, key=self._standing)

    def parents(self, chosen: list[Individual]) -> list[Individual]:
        """A few parents just break a constraint, so that its boundary is approached from both sides."""
        chosen = list(chosen)
        for place, near_miss in zip(range(0, len(chosen), 4), self._near_misses, strict=False):
            chosen[place] = near_miss
        return chosen

    def remember(self) -> dict[str, Any]:
        lessons = [vars(each) | {"surrogate": each.surrogate.stored} for each in self.lessons]
        counts = [self._rounds, self._wait, self._calls, self._seconds]
        return {"lessons": lessons, "counts": counts, "surprises": self._surprises, "near_misses": self._near_misses}

    def recall(self, saved: Any) -> None:
        self._rounds, self._wait, self._calls, self._seconds = saved["counts"]
        self._surprises, self._near_misses = saved["surprises"], saved["near_misses"]
        self.lessons = [
            Lesson(**each | {"surrogate": Surrogate.restored(each["surrogate"], self.problem.scope)})
            for each in saved["lessons"]
        ]
        self._teach()

    def _check(self, improved: list[Individual]) -> None:
        """The search seeks out the plans that a surrogate flatters, so its best and its worst are the tests."""
        exact = [each for each in self.lessons if each.is_exact]
        if not (exact and improved):
            return
        ranked = sorted(improved, key=lambda each: each.fitness.wvalues)
        for individual in (ranked[0], ranked[-1]):
            sample = self._sample([individual])
            for lesson in exact:
                if not lesson.surrogate.gives(sample, self._answers(lesson, [individual]), lesson.is_constraint):
                    lesson.is_current = False
                    self._surprises = [individual, *(each for each in self._surprises[:2] if each is not individual)]

    def _keep_near_misses(self, scorer: Scorer) -> None:
        if self.is_exact or len(scorer.hall) != 1 or not scorer.hall[0].fitness.feasible:
            self._near_misses = []
            return
        best = scorer.hall[0].fitness.values[0]
        broken = [each for each in (*self._near_misses, *scorer.improved) if each.fitness.violation]
        better = [each for each in broken if self.problem.worse_by(each.fitness.values[0], best) < 0]
        self._near_misses = sorted(better, key=lambda each: each.fitness.violation)[:2]

    def _adapt_prices(self, improved: list[Individual]) -> bool:
        """A multiplier rises while most of the local searches end beyond its constraint, and else it falls."""
        priced = [each for each in self.lessons if self._is_priced(each)] if improved else []
        for lesson in priced:
            broken = float((self._answers(lesson, improved) > TOLERANCE).mean())
            lesson.price = min(max(lesson.price * 4 ** (broken - 0.4), 1e-30), 1e30)
        return bool(priced)

    def _seconds_allowed(self, scorer: Scorer) -> float:
        """While the best plan breaks a constraint, the search has little to lose, and learning gets more time."""
        share = 0.25 if scorer.hall and scorer.hall[0].fitness.feasible else 0.65
        return share * (scorer.settings.time_limit or inf) + 0.15 * scorer.seconds - self._seconds

    def _calls_allowed(self, scorer: Scorer) -> float:
        """Under a time limit alone the clock decides. Any other run must repeat exactly."""
        limits = scorer.settings
        by_count = _FOR_A_FORMULA + scorer.evaluations / 2 if limits.generations is not None or limits.stall else inf
        return min(by_count, scorer.affordable / 3) - self._calls

    def _round(self, starts: list[Individual], scorer: Scorer) -> bool:
        open_ = [each for each in self.lessons if not each.is_exact]
        is_new = all(not each.is_current for each in open_) and self._rounds < 4
        count = int(min(_FOR_A_FORMULA if is_new else _FOR_PRICES, self._calls_allowed(scorer)))
        is_soon = self._rounds and self._seconds_allowed(scorer) < self._seconds / self._rounds
        if count < (_FOR_A_FORMULA if self._rounds else _FEWEST) or is_soon or scorer.is_spent:
            return False
        asked = self._ask(starts, scorer, count)
        if len(asked) < _FEWEST:
            return False
        sample = self._sample(asked)
        rows = sum(map(len, sample.plan.values())) / len(asked)
        few = Sample(sample.scope, self._vocabulary, sample.plans[: int(np.clip(_MOST_ROWS / rows, 24, 64))])
        for lesson in open_:
            if np.isfinite(values := self._answers(lesson, asked)).all():
                self._fit(lesson, sample, few, values, scorer.is_noisy)
            lesson.is_current = True
            if lesson.is_constraint and not lesson.price:
                costs = np.array([each.fitness.values[0] for each in asked])
                lesson.price = _typical_change(costs) / _typical_change(values)
        return True

    def _ask(self, starts: list[Individual], scorer: Scorer, count: int) -> list[Individual]:
        """Half of the time that is allowed is left for the fit."""
        until, asked = search_clock() + self._seconds_allowed(scorer) * (0.9 if scorer.is_sparing else 0.5), []
        walk = takewhile(lambda _: not scorer.is_spent, probes(starts, self.provenance, count))
        while search_clock() < until and (batch := list(islice(walk, 2 if scorer.is_sparing else _FEWEST))):
            asked += scorer.evaluate(batch)
        return asked

    def _fit(self, lesson: Lesson, sample: Sample, few: Sample, values: Floats, is_noisy: bool) -> None:
        starts = [lesson.surrogate]
        if not lesson.is_current or self._rounds in (1, 3, 7, 15):
            formula = identified(few, values[: len(few.plans)], lesson.is_constraint, is_noisy)
            if formula.is_exact and formula.gives(sample, values, lesson.is_constraint):
                lesson.surrogate = formula
                return
            starts.append(formula)
        starts = [replace(each, error=each.error or 0.5) for each in starts]
        lesson.surrogate = (
            min(starts, key=lambda each: each.error) if is_out_of_time() else priced(sample, values, starts)
        )

    def _teach(self) -> None:
        """Take the operators from a toolbox for a copy of the problem that has the surrogates as rules."""
        rules = [rule for lesson in self.lessons if lesson.surrogate.error < _USELESS for rule in self._rules(lesson)]
        operators: Any = self.provenance.operators
        if rules:
            build = registry.find(self.problem.model).toolboxes[self.provenance.method]
            with seeded(0):
                taught = self.problem.under([*self.problem.parsed_rules, *rules])
                operators = vars(build(taught, **self.provenance.options))
        for name in self._taught:
            setattr(self.toolbox, name, operators[name])
        self._improve: Callable[[Individual], Any] = operators["improve"]
        self.toolbox.improve = self._improved

    def _improved(self, individual: Individual) -> Any:
        is_guided = self.is_exact or random.random() >= _UNGUIDED
        return (self._improve if is_guided else self.provenance.operators["improve"])(individual)

    def _rules(self, lesson: Lesson) -> list[Rule]:
        stated = lesson.name, lesson.surrogate, self.problem.scope, self._vocabulary
        if lesson.kind == OBJECTIVE:
            return as_costs(*stated, lesson.name, -1.0 if added_objectives(self.toolbox)[lesson.name] == "max" else 1.0)
        if lesson.is_constraint and not self._is_priced(lesson):
            return as_limits(*stated)
        return as_costs(*stated, next(iter(self.problem.objectives)), lesson.price if lesson.is_constraint else 1.0)

    def _is_priced(self, lesson: Lesson) -> bool:
        return lesson.is_constraint and lesson.surrogate.error < _USELESS and not can_be_limits(lesson.surrogate)

    def _sample(self, individuals: Sequence[Individual]) -> Sample:
        plans = [self.problem.rule_rows(self.toolbox.decode(each)) for each in individuals]
        return Sample(self.problem.scope, self._vocabulary, plans)

    def _answers(self, lesson: Lesson, individuals: Sequence[Individual]) -> Floats:
        return np.array([lesson.answer(each, self.provenance) for each in individuals])

    def _standing(self, individual: Individual) -> tuple[float, float]:
        score: Any = self.provenance.operators["evaluate"](individual)
        return getattr(score, "violation", 0.0), self.problem.worse_by(score[0], 0.0)


def _typical_change(values: Floats) -> float:
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0
