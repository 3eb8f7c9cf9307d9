"""Calling a user's `evaluate`, which may be slow or noisy."""

import random
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from deap import base

from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.own.noise import averaged, differ, new_seeds
from deap_supply.evolution.scoring import recorded

Key: TypeAlias = Callable[[Individual], Hashable]

_WORTH_REMEMBERING, _SLOW = 0.004, 0.02  # seconds for a call
_MOST_REMEMBERED = 200_000
_MOST_REPEATS = 10


def is_serial(toolbox: base.Toolbox) -> bool:
    return getattr(toolbox.map, "func", toolbox.map) is map


class Answers:
    """A slow `evaluate` is asked once about each `key`. That saves time and changes nothing else of a run.

    A noisy one is averaged over `seeds`, which all individuals of a generation share: common random numbers.
    """

    def __init__(self, toolbox: base.Toolbox, key: Key) -> None:
        self.toolbox, self.key, self.seeds = toolbox, key, list[int]()
        self._known: dict[Hashable, Sequence[float]] = {}
        self._calls, self._seconds = 0, 0.0

    @property
    def calls_each(self) -> int:
        return len(self.seeds) or 1

    @property
    def slowness(self) -> float:
        """The seconds that a call takes, or 0 if they are too few to plan by."""
        seconds = self._seconds / max(self._calls, 1)
        return seconds if seconds >= _SLOW and self._seconds >= 10 * _SLOW else 0.0

    def draw_anew(self, draws: int) -> None:
        self.seeds, self._known = new_seeds(draws), {}

    def of(self, individuals: list[Individual]) -> Iterator[Sequence[float]]:
        """Without workers, each is worked out only when it is asked for."""
        for batch in ([each] for each in individuals) if is_serial(self.toolbox) else [individuals]:
            if self._calls and self._seconds < _WORTH_REMEMBERING * self._calls:
                yield from self._asked(batch)
                continue
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            keys = list(map(self.key, batch))
            new = {key: each for key, each in zip(keys, batch, strict=True) if key not in self._known}
            self._known.update(zip(new, self._asked(list(new.values())), strict=True))
            yield from (self._known[key] for key in keys)

    def repeat(self, individual: Individual, most: float) -> tuple[bool, int]:
        """Whether asking again gives another answer, and how often it was asked: once, unless it draws at random."""
        for calls in range(1, int(min(most, _MOST_REPEATS)) + 1):
            before = _random_state()
            if differ(self._asked([individual])[0], individual.fitness.values):
                return True, calls
            if _random_state() == before:
                break
        return False, calls

    def _asked(self, individuals: list[Individual]) -> list[Sequence[float]]:
        evaluate, started = self.toolbox.evaluate, search_clock()
        ask = partial(averaged, evaluate, self.seeds) if self.seeds else partial(recorded, evaluate)
        answers = list(self.toolbox.map(ask, individuals))
        self._calls += len(answers) * self.calls_each
        self._seconds += search_clock() - started
        return answers


def _random_state() -> tuple[Any, ...]:
    _, words, place, *_ = np.random.get_state()
    return random.getstate(), np.asarray(words).tobytes(), place
