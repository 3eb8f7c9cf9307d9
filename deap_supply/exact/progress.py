"""How long work tells whoever is watching, such as a progress bar, how far it has come."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Watcher(Protocol):
    def bound(self, least_cost: float) -> None: ...
    def step(self, share: float, caption: str) -> None: ...


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report_bound(least_cost: float) -> None:
    """Tell of a cost that no plan goes below. For an objective that is maximised, that is the bound negated."""
    if watcher := _watcher.get():
        watcher.bound(least_cost)


def report_step(share: float, caption: str) -> None:
    """Tell what share is done of work that has no time limit."""
    if watcher := _watcher.get():
        watcher.step(share, caption)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Have what is reported in this block, and in this thread, go to the watcher."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
