"""The colours and the chart parts that all pictures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAIN, ACCENT, FAINT = "#2b6ca3", "#d9772b", "#a9b4bf"
MOST_BARS = 26
LONGEST_NAME = 28
_CLEARING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}  # so that no line runs through a number


def literal(text: str) -> str:
    """Text that Matplotlib will not read as a formula."""
    return text.replace("$", r"\$")


def short_names(names: Sequence[str]) -> list[str]:
    """Users' names, fit to be an axis's labels. A long one keeps its end, where names of a kind differ."""
    return [literal(name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 9]}…{name[-8:]}") for name in names]


def named_bars(axes: Axes, names: Sequence[str], values: Sequence[float], colours: Sequence[str], form: str) -> None:
    """Level bars from the top down, each with its name and its value."""
    bars = axes.barh(range(len(names)), values, color=colours, height=0.7)
    size = "medium" if len(names) <= MOST_BARS // 2 else "small"
    axes.bar_label(bars, [form.format(value) for value in values], padding=3, fontsize=size, bbox=_CLEARING)
    axes.set_yticks(range(len(names)), short_names(names), fontsize=size)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.margins(x=0.25)
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter("{x:,.12g}")


def capacity_bars(
    axes: Axes, names: Sequence[str], percents: Sequence[float], colours: Sequence[str], label: str
) -> None:
    """Bars against a line at 100%; without their names when there are too many to read."""
    if len(names) <= MOST_BARS:
        named_bars(axes, names, percents, colours, "{:.0f}")
        axes.axvline(100, color=ACCENT, linestyle="--", zorder=0)
        axes.set(xlabel=label, xlim=(0, 1.15 * max([100, *percents])))
    else:
        axes.bar(range(1, len(names) + 1), percents, color=colours)
        axes.axhline(100, color=ACCENT, linestyle="--")
        axes.set(ylabel=label)
        if len(names) <= 2 * MOST_BARS:
            axes.set_xticks(range(1, len(names) + 1), short_names(names), rotation=90, fontsize="x-small")
        else:
            axes.set(xlabel=f"the {len(names):,} in use")
