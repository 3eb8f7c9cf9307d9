"""When exact work must end: at a moment on the search's clock, or at Ctrl-C."""

from math import inf
from types import TracebackType
from typing import Self

from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.exact.answer import TIME_LIMIT


class Deadline:
    """One limit for all steps of a piece of work. After Ctrl-C it has passed, so that the later steps end at once.

    As a `with` block it also takes a Ctrl-C that comes between two solves: the block ends, and what it had found stays.
    """

    def __init__(self, seconds: float = inf, whole: "Deadline | None" = None) -> None:
        self._moment = search_clock() + seconds
        self._whole: Deadline = whole or self
        self._is_interrupted = False

    @property
    def is_interrupted(self) -> bool:
        return self._whole._is_interrupted

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.is_interrupted else max(0.0, self._moment - search_clock())

    @property
    def has_passed(self) -> bool:
        return self.seconds_left <= 0

    def interrupt(self) -> None:
        self._whole._is_interrupted = True

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, for a step that may take only a part of the time left."""
        return Deadline(fraction * self.seconds_left, self._whole)

    def ending(self, otherwise: str = TIME_LIMIT) -> str:
        """Why the work ended, in a result's words."""
        return INTERRUPTED if self.is_interrupted else otherwise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> bool:
        if isinstance(error, KeyboardInterrupt):
            self.interrupt()
        return isinstance(error, KeyboardInterrupt)
