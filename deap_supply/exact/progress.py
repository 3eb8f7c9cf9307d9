"""How work on a bound tells whoever is watching, such as a progress bar, how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[float], object] | None] = ContextVar("watcher", default=None)


def report_bound(least_cost: float) -> None:
    """Tell of a cost that no plan goes below. For an objective that is maximised, that is the bound negated."""
    if watch := _watcher.get():
        watch(least_cost)


@contextmanager
def watching_bounds(watch: Callable[[float], object] | None) -> Iterator[None]:
    """Have the bounds that are reported in this block, and in this thread, go to `watch`."""
    token = _watcher.set(watch)
    try:
        yield
    finally:
        _watcher.reset(token)
