"""What the steps of recognition share: the blocks that are still free, and those that have been taken."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

from deap_supply.tables.columns import Name
from deap_supply.tables.formats.book import Book, Entry
from deap_supply.tables.reading import NOT_USED, Note, map_hint
from deap_supply.tables.recognition.found import Found, name_of
from deap_supply.tables.recognition.vocabulary import Vocabulary
from deap_supply.tables.recognition.wishes import Wishes


@dataclass(eq=False)
class Match:
    """A block read as one of the model's tables, and `why`.

    columns, reasons: by a column's index, our name for it ("" if it is to stay unused), and why.
    across, tops: for a matrix, the key that runs along its top, and the indices of those columns.
    value: the column that a matrix holds, or that a second sheet adds to the table.
    score: the weight of the evidence, by which rival readings are compared.
    """

    found: Found
    table: str
    why: str = ""
    columns: dict[int, str] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)
    across: str = ""
    tops: list[int] = field(default_factory=list)
    value: str | None = None
    unit: str = ""
    score: float = 0.0
    faults: list[str] = field(default_factory=list)

    def take(self, index: int, name: str, reason: str, weight: float) -> None:
        self.columns[index], self.reasons[index] = name, reason
        self.score += weight

    def index_of(self, name: str) -> int | None:
        return next((at for at, each in self.columns.items() if each == name), None)

    def has(self, name: str) -> bool:
        return name in (self.across, self.value) or name in self.columns.values()

    def names_of(self, key: str) -> frozenset[str]:
        if key == self.across:
            return frozenset(name_of(self.found.title_of(at)) for at in self.tops)
        return frozenset() if (index := self.index_of(key)) is None else self.found.names(index)


@dataclass
class Scene:
    """`named` are the names in the rules' formulas, which stay the user's own."""

    book: Book
    vocabulary: Vocabulary
    wishes: Wishes
    named: Collection[str]
    entries: dict[str, Entry]
    free: list[Found] = field(default_factory=list)
    taken: list[Match] = field(default_factory=list)
    used_up: set[str] = field(default_factory=set)  # sheets that gave parameters, or were cut into other blocks
    bases: list[Found] = field(default_factory=list)  # tables of depots
    left: list[Found] = field(default_factory=list)  # blocks that the user wants unused
    notes: list[Note] = field(default_factory=list)
    unused: list[Note] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    parameters_found: int = 0

    def take(self, match: Match) -> None:
        self.taken.append(match)
        self.free = [found for found in self.free if found is not match.found]

    def cut(self, found: Found, parts: list[Found]) -> None:
        self.free = [each for other in self.free for each in (parts if other is found else [other])]

    def matches(self, table: str) -> list[Match]:
        return [match for match in self.taken if match.table == table]

    def listed(self, table: str, key: str = "") -> frozenset[str]:
        """The names that a table lists for a key, as far as it has been found."""
        keys = self.vocabulary.kinds[table].key_columns()
        return frozenset().union(*(m.names_of(key if key in keys else next(iter(keys))) for m in self.matches(table)))

    def known(self, table: str, key: str) -> frozenset[str]:
        """The names that a key may take; none if it brings new ones."""
        column = self.vocabulary.kinds[table].columns[key]
        if not isinstance(column, Name) or column.of not in self.vocabulary.kinds:
            return frozenset()
        paths = [path.partition(".") for path in column.also]
        also = [match.names_of(name) for other, _, name in paths for match in self.matches(other)]
        return self.listed(column.of, key).union(*also, [self.base_name(column.besides)] if column.besides else ())

    def base_name(self, parameter: str) -> str:
        entry = self.entries.get(parameter)
        return name_of(entry.cell if entry else self.vocabulary.record.columns[parameter].default)

    def two_tables(self, one: Match, other: Match) -> None:
        what = one.table + f".{one.value}" * bool(one.value)
        self.faults.append(
            f"{one.found.grid.place} and {other.found.grid.place}: both may be {what}; "
            f"choose one by {map_hint(one.found.titles[0], what)} or {map_hint(other.found.titles[0], what)}"
        )

    def note(self, found: Found, what: str, read_as: str, why: str, table: str = "") -> None:
        self.notes.append(Note(found.grid.place, what, read_as, why, table))

    def leave(self, found: Found, index: int, table: str) -> None:
        """For a column that does not reach the validation, which tells of the others."""
        self.unused.append(Note(found.grid.place, f"column {found.title_of(index)!r}", NOT_USED, "", table))
