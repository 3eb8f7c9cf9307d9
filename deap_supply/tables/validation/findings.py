"""What reading a book has to tell its author."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from deap_supply.errors import InputWarning, nearest
from deap_supply.tables.labels import tidy


@dataclass
class Findings:
    """`faults` refuse the book. `notes` are warnings of what was left out, and `unused` those of extra names."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.faults += other.faults
        self.notes += other.notes
        self.unused += other.unused

    def missing(self, place: str, kind: str, name: str, match: str | None, note: str) -> None:
        self.faults.append(f"{place}: {kind} {name!r} is missing; " + (f"is it {match!r}?" if match else f"it {note}"))

    def not_used(self, place: str, kind: str, names: Iterable[str], *known: Collection[str]) -> None:
        for name in names:
            match = next(filter(None, (nearest(tidy(name), each) for each in known)), None)
            hint = f"; did you mean {match!r}?" if match else ""
            self.unused.append(f"{place}: {kind} {name!r} is not used{hint}")

    def warn(self, more: Iterable[str]) -> None:
        for message in dict.fromkeys((*self.notes, *more)):
            warnings.warn(message, InputWarning, stacklevel=2)
