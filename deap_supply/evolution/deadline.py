"""The time limit of the run in progress, for an operator that works long enough to have to mind it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from math import inf
from typing import Any

from deap_supply.evolution.kernels import search_clock

_deadline = ContextVar("deadline", default=inf)


def is_out_of_time() -> bool:
    """Never true outside `solve`, or in a run without a time limit."""
    return search_clock() >= _deadline.get()


def seconds_left() -> float:
    return max(0.0, _deadline.get() - search_clock())


@contextmanager
def deadline_at(moment: float) -> Iterator[None]:
    token = _deadline.set(min(moment, _deadline.get()))  # an inner run ends with the outer one
    try:
        yield
    finally:
        _deadline.reset(token)


@dataclass
class Pace:
    """The clock of a run that only a time limit ends. `work` is what `improve` carries from one call to the next."""

    started: float
    seconds: float
    work: dict[Any, Any] = field(default_factory=dict)

    @property
    def share(self) -> float:
        """Of the time, that has passed."""
        return (search_clock() - self.started) / self.seconds


_pace: ContextVar[Pace | None] = ContextVar("pace", default=None)


def pace() -> Pace | None:
    """For `improve`. None in a run that must repeat exactly, or in which `improve` may not know the objective."""
    return _pace.get()


@contextmanager
def paced_by(clock: Pace | None) -> Iterator[None]:
    token = _pace.set(clock)
    try:
        yield
    finally:
        _pace.reset(token)
