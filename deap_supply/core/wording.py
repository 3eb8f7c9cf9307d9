"""Names and numbers as summaries, plots and messages show them."""

from math import floor, isfinite, log10


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def label(name: str) -> str:
    return name.replace("_", " ")


def number(value: float, decimals: int = 3) -> str:
    """With `decimals`, or with as many more as show three digits of a small number."""
    if value and isfinite(value):
        decimals = max(decimals, min(12, 2 - floor(log10(abs(value)))))
    return f"{value:,.{decimals}f}"


def headline(value: float) -> str:
    """An objective or a bound, with enough digits to tell near plans apart. From 100 on it reads as money."""
    return number(value, 2 if abs(value) >= 100 else 3 if abs(value) >= 10 else 6) if isfinite(value) else "infinite"
