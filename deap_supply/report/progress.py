"""A progress bar, in a terminal or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from math import inf
from time import perf_counter
from typing import TypeAlias

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from deap_supply.core.wording import number
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import Status, share_done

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
def bound_bar(seconds: float, sign: float, wanted: bool | None) -> Iterator[Callable[[float], None] | None]:
    """A function to call with each new bound. `sign` is -1 if those are negated, for an objective that is maximised."""
    with bar(wanted) as draw:
        started, last_drawn, highest = perf_counter(), -inf, -inf

        def watch(least_cost: float) -> None:
            nonlocal last_drawn, highest
            highest = max(highest, least_cost) if least_cost < inf else highest
            if draw and perf_counter() - last_drawn >= _SECONDS_BETWEEN_UPDATES:
                last_drawn = perf_counter()
                caption = f"bound {number(sign * highest)}" if highest > -inf else "working on a bound"
                draw((last_drawn - started) / seconds, caption)

        watch(-inf)
        yield watch if draw else None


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
