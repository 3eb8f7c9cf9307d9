"""The time limit of the run in progress, for an operator that works long enough to have to mind it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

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
