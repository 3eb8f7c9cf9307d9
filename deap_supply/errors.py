"""How bad input is told: the place, the value, and the nearest name that would have worked."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 10
MOST_NAMES_LISTED = 12
LONGEST_VALUE_SHOWN = 60

_ROW_AND_CELL = re.compile(r", (row|line) \d+( \(.*\))?|, cell \w+")


class InputError(ValueError):
    """A file, table or setting that cannot be used. `faults` has one line for each thing wrong with it."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        """The first faults of each column, so that one bad column does not hide the others."""
        groups: dict[str, list[str]] = {}
        for fault in self.faults:
            groups.setdefault(_ROW_AND_CELL.sub("", fault.partition(": ")[0]), []).append(fault)
        lines = []
        for place, faults in groups.items():
            lines += faults[:MOST_FAULTS_SHOWN]
            if len(faults) > MOST_FAULTS_SHOWN:
                lines.append(f"{place}: and {len(faults) - MOST_FAULTS_SHOWN:,} more")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """Part of the input was not used."""


def shown(value: object) -> str:
    """A value as a message quotes it: numbers bare, text in quotes."""
    text = f"{value:.15g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= LONGEST_VALUE_SHOWN else text[:LONGEST_VALUE_SHOWN] + "..."


def listed(names: Sequence[str]) -> str:
    """Names for a message: the first few, and how many more there are."""
    more = f" and {len(names) - MOST_NAMES_LISTED:,} more" if len(names) > MOST_NAMES_LISTED else ""
    return ", ".join(names[:MOST_NAMES_LISTED]) + more


def nearest(name: object, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    by_lower_case = {other.lower(): other for other in known}
    matches = get_close_matches(str(name).lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is none of the known ones."""
    names = list(known)
    message = f"unknown {kind} {shown(name)}"
    if match := nearest(name, names):
        return f"{message}; did you mean {match!r}?"
    if 0 < len(names) <= MOST_NAMES_LISTED:
        return f"{message}; choose from {', '.join(names)}"
    return message
