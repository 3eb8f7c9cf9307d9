"""What the user says that their names mean: `--map`, `names=`, or a sheet called `names`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from deap_supply.errors import InputError, shown, unknown
from deap_supply.tables.columns import is_blank, plain
from deap_supply.tables.formats.book import NAMES, PARAMETERS, Book
from deap_supply.tables.labels import declared, letters, tidy, unit_in, without_brackets
from deap_supply.tables.reading import Note
from deap_supply.tables.recognition.vocabulary import Vocabulary
from deap_supply.tables.sheet import Grid, cell_at, filled

MAPPED = "you said so"

_SHEETS = (NAMES, "map", "mapping")
_OURS = ("ours", "our_name", "read_as", "means", "deap_supply")
_NOTHING = ("", "-", "ignore", "unused", "not_used", "own")


class Wish(NamedTuple):
    """Without a table and a column, the thing is to stay the user's own."""

    theirs: str
    table: str = ""
    column: str = ""
    unit: str = ""

    @property
    def is_to_leave(self) -> bool:
        return not (self.table or self.column)


class Wishes:
    """Takes the sheet of names out of `book`, and respells the names of sites and items in its cells."""

    def __init__(self, book: Book, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._wishes, self.granted = vocabulary, dict[str, Wish](), set[Wish]()
        self.faults, self.notes, self._insisted = list[str](), list[Note](), set(book.names)
        kept = {label: pairs for label in _SHEETS if (pairs := self._pairs(book.sheets.get(label))) is not None}
        self.book = replace(book, sheets={label: grid for label, grid in book.sheets.items() if label not in kept})
        for each in (*kept.values(), book.names):
            for theirs, ours in each.items():
                if wish := self._wish(theirs, ours or ""):
                    self._wishes[letters(theirs)] = wish
                else:
                    self._respell(theirs.strip(), ours.strip())

    @property
    def all(self) -> list[Wish]:
        return list(self._wishes.values())

    def of(self, label: object, *sheets: str) -> Wish | None:
        """The wish for a label, which may come after its sheet's name, and need not repeat its unit."""
        if not self._wishes or is_blank(label):
            return None
        texts = (str(plain(label)), without_brackets(str(label)))
        forms = (letters(f"{sheet} {text}") for sheet in (*sheets, "") for text in texts)
        return next((self._wishes[form] for form in forms if form in self._wishes), None)

    def unmet(self, labels: list[str]) -> Iterator[tuple[str, bool]]:
        """A message for each wish that had no effect, and whether it was given for this very run."""
        for wish in self._wishes.values():
            if wish not in self.granted:
                is_there = any(self.of(label) == wish for label in labels)
                fault = f"{wish.theirs!r} is not in a table that can have {wish.column or wish.table!r}"
                fault = fault if is_there else unknown("sheet, column or parameter", wish.theirs, labels)
                yield f"{self.book.source}, names: {fault}", wish.theirs in self._insisted

    def _wish(self, theirs: str, ours: str) -> Wish | None:
        kinds, record = self._vocabulary.all_kinds, self._vocabulary.record
        name, unit = without_brackets(ours).strip(), unit_in(ours) if without_brackets(ours) != ours else ""
        if tidy(name) in _NOTHING:
            return Wish(theirs)
        if any(name == column.default for column in record.columns.values()):  # "Yard=depot" renames the place
            return None
        columns = {table: list(kind.columns) for table, kind in kinds.items()} | {PARAMETERS: list(record.columns)}
        targets = {f"{table}.{each}": Wish(theirs, table, each, unit) for table in columns for each in columns[table]}
        targets |= {each: Wish(theirs, "", each, unit) for table in columns for each in columns[table]}
        targets |= {table: Wish(theirs, table, table * (table in targets), unit) for table in columns}
        self._targets = list(targets)
        return targets.get(declared(name, targets) or "")

    def _pairs(self, grid: object) -> dict[str, str] | None:
        """None for a sheet that is called so but holds something else, such as people's names."""
        if not isinstance(grid, Grid) or not (rows := [row for row in grid.rows if filled(row)]):
            return None
        top = next((at for at, row in enumerate(rows[:5]) if any(declared(cell, _OURS) for cell in row)), None)
        left = filled(rows[top or 0])[0]
        pairs = [[cell_at(row, at) for at in (left, left + 1)] for row in rows[0 if top is None else top + 1 :]]
        texts = {str(plain(theirs)): "" if ours is None else str(plain(ours)) for theirs, ours in pairs if theirs}
        if top is not None:
            return texts
        wishes = [self._wish(*pair) for pair in texts.items()]
        if 2 * sum(wish is not None and not wish.is_to_leave for wish in wishes) < len(wishes):
            return None
        return dict(list(texts.items())[wishes[0] is None :])  # less a header in other words

    def _respell(self, theirs: str, ours: str) -> None:
        book = self.book
        grids = {label: grid for label, grid in book.sheets.items() if isinstance(grid, Grid)}
        texts = {label: {_text(cell) for row in grid.rows for cell in row} for label, grid in grids.items()}
        everywhere = set[str]().union(*texts.values(), (_text(entry.cell) for entry in book.entries.values()))
        if ours not in everywhere and all(ours != each.default for each in self._vocabulary.record.columns.values()):
            fault = unknown("table, column or name", ours, [*self._targets, *sorted(everywhere)[:5000]])
            self.faults.append(f"{book.source}, names, {theirs}: {fault}")
        elif theirs not in everywhere and theirs in self._insisted:
            self.faults.append(f"{book.source}, names: {unknown('name', theirs, sorted(everywhere)[:5000])}")
        for label in (label for label in grids if theirs in texts[label]):
            rows = [[ours if _text(cell) == theirs else cell for cell in row] for row in grids[label].rows]
            self.book = replace(self.book, sheets={**self.book.sheets, label: grids[label]._replace(rows=rows)})
            self.notes.append(Note(grids[label].place, f"the name {theirs!r}", ours, MAPPED))
        entries = {name: entry._replace(cell=ours) for name, entry in book.entries.items() if entry.cell == theirs}
        self.book = replace(self.book, entries=book.entries | entries)


def checked(names: object) -> Mapping[str, str]:
    """`names=` as it was given, where None also means "leave it unused"."""
    if not isinstance(names, Mapping):
        raise InputError(f"names: expected a dict such as {{'Weight': 'demand'}}, but found {shown(names)}")
    return {str(theirs): "" if ours is None else str(ours) for theirs, ours in names.items()}


def _text(cell: object) -> str:
    return cell.strip() if isinstance(cell, str) else str(plain(cell))
