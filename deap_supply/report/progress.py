"""A progress bar, in a terminal or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from html import escape
from math import inf
from time import perf_counter
from typing import TypeAlias

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from deap_supply.core.wording import number
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import Status, share_done
from deap_supply.exact.progress import watched_by

Draw: TypeAlias = Callable[[float, str], object]

_SECONDS_BETWEEN_UPDATES = 0.1


@contextmanager
def progress_bar(settings: Settings, wanted: bool | None) -> Iterator[Callable[[Status], None] | None]:
    """A function to call with each generation's status."""
    with bar(wanted) as draw:
        last_drawn = -inf

        def watch(status: Status) -> None:
            nonlocal last_drawn
            if draw and perf_counter() - last_drawn >= _SECONDS_BETWEEN_UPDATES:
                last_drawn = perf_counter()
                draw(share_done(settings, status), _caption(status))

        yield watch if draw else None


@contextmanager
def exact_bar(wanted: bool | None, seconds: float = inf, sign: float = 1.0) -> Iterator[None]:
    """Show the steps and the bounds that are reported in this block. `sign` is -1 if the objective is maximised."""
    with (
        ExitStack() as stack,
        watched_by(_ExactWatcher(cache(lambda: stack.enter_context(bar(wanted))), seconds, sign)),
    ):
        yield


class _ExactWatcher:
    """The bar appears only once the work has taken a moment, and most of it does not."""

    def __init__(self, opened: Callable[[], Draw | None], seconds: float, sign: float) -> None:
        self._opened, self._seconds, self._sign = opened, seconds, sign
        self._started = self._last_drawn = perf_counter()
        self._highest = -inf

    def bound(self, least_cost: float) -> None:
        self._highest = max(self._highest, least_cost) if least_cost < inf else self._highest
        caption = f"bound {number(self._sign * self._highest)}" if self._highest > -inf else "working on a bound"
        self.step((perf_counter() - self._started) / self._seconds, caption)

    def step(self, share: float, caption: str) -> None:
        if perf_counter() - self._last_drawn >= _SECONDS_BETWEEN_UPDATES and (draw := self._opened()):
            self._last_drawn = perf_counter()
            draw(share, caption)


@contextmanager
def bar(wanted: bool | None) -> Iterator[Draw | None]:
    """Unless told, there is a bar only where someone can see it."""
    in_notebook = _in_notebook()
    if not (in_notebook or sys.stderr.isatty() if wanted is None else wanted):
        yield None
        return
    with _notebook_bar() if in_notebook else _terminal_bar() as draw:
        yield draw


def _caption(status: Status) -> str:
    violation = getattr(status.best, "violation", 0.0)
    best = f"none feasible, violation {number(violation)}" if violation else f"best {number(status.best.values[0])}"
    return f"generation {status.generation:,}, {best}"


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _terminal_bar() -> Iterator[Draw]:
    console = Console(stderr=True)
    columns = BarColumn(24), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=console.is_terminal, redirect_stdout=False) as shown:
        task = shown.add_task("starting", total=1.0)
        # Never quite full: a bar that has been full once stops its clock, and a stall count can fall back.
        yield lambda share, caption: shown.update(task, completed=min(share, 0.999), description=caption)


@contextmanager
def _notebook_bar() -> Iterator[Draw]:
    from IPython.display import HTML, display

    handle = display(HTML("<progress></progress>"), display_id=True)
    try:
        yield lambda share, caption: handle.update(HTML(f'<progress value="{share:.3f}"></progress> {escape(caption)}'))
    finally:
        handle.update(HTML(""))
