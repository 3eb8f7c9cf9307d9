"""What reading a book has to tell its author."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from deap_supply.errors import InputWarning, nearest
from deap_supply.tables.labels import tidy
from deap_supply.tables.reading import NOT_USED, Note, map_hint


@dataclass
class Findings:
    """`faults` refuse the book. `notes` are warnings of what was left out, and `unused` those of extra names.

    `reading` has what was converted, and the extra names again, for the account that a result gives.
    """

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    reading: list[Note] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        for name, values in vars(other).items():
            getattr(self, name).extend(values)

    def missing(
        self, place: str, kind: str, name: str, match: str | None, note: str, spare: Iterable[str] = ()
    ) -> None:
        """`spare` are the user's names that are not used, one of which may be it."""
        hint = f"is it {match!r}? If so, say {map_hint(match, name)}" if match else f"it {note}"
        if not match and (other := next(iter(spare), None)):
            hint += f". If you have it under another name, say so, as in {map_hint(other, name)}"
        self.faults.append(f"{place}: {kind} {name!r} is missing; {hint}")

    def not_used(
        self, place: str, kind: str, name: str, *known: Collection[str], table: str = "", own: str = ""
    ) -> None:
        match = next(filter(None, (nearest(tidy(name), each) for each in known)), None)
        hint = f"did you mean {match!r}?" if match else ""
        self.unused.append(f"{place}: {kind} {name!r} is not used" + f"; {hint}" * bool(hint))
        self.reading.append(Note(place, f"{kind} {name!r}", NOT_USED, hint, table, own))

    def warn(self, more: Iterable[str]) -> None:
        for message in dict.fromkeys((*self.notes, *more)):
            warnings.warn(message, InputWarning, stacklevel=2)
