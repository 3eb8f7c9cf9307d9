"""Parameters and named tables that belong together: the shape of every problem and every plan."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from hashlib import sha256
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast, get_type_hints

import numpy as np

from deap_supply.tables.columns import Floats
from deap_supply.tables.formats.book import NAMES, PARAMETERS, Book
from deap_supply.tables.formats.memory import name_value_columns, read_mapping, to_frames
from deap_supply.tables.own import names_in
from deap_supply.tables.periods import PERIOD_NAMES
from deap_supply.tables.reading import NOT_USED, Note, Reading, ReadingError, unused_hint, within
from deap_supply.tables.recognition.steps import recognise
from deap_supply.tables.recognition.vocabulary import Vocabulary
from deap_supply.tables.sheet import Columns, to_rows
from deap_supply.tables.table import Frozen, Record, Table
from deap_supply.tables.validation.validator import Validator

if TYPE_CHECKING:
    import pandas as pd


def _rounded(values: Floats) -> bytes:
    """To 11 digits or so, since a spreadsheet program that saves a file keeps only 15."""
    mantissas, powers = np.frexp(values)
    return bytes((np.ldexp(np.round(mantissas * 2.0**36), powers - 36) + 0.0).astype("<f8").tobytes())


class Dataset(Frozen):
    """A subclass declares its tables by annotation, as in `parameters: Parameters` and `vendors: Vendors`.

    The constructor takes each table as a DataFrame or a list of rows, and the parameters as a dict.
    """

    parameters: Record
    keeps_own: ClassVar[bool] = False  # whether columns and tables that nothing declares are kept
    own_tables: Mapping[str, Table] = MappingProxyType({})
    reading: Reading = ()  # what was read as what, and what was not used

    def __init__(self, **tables: object) -> None:
        self._fill(read_mapping(tables), None, warn=True)

    @classmethod
    def from_book(cls, book: Book, about: Dataset | None = None, warn: bool = True) -> Self:
        """Validate what was read. Its names may refer to the tables of `about`, as a plan's do to its problem's."""
        dataset = cls.__new__(cls)
        dataset._fill(book, about, warn)
        return dataset

    @classmethod
    def assemble(cls, **tables: Record | Table) -> Self:
        """Join tables that are known to be right, without checks: decoding does this for every individual."""
        dataset = cls.__new__(cls)
        vars(dataset).update(cls._blanks(), **tables)
        return dataset

    @classmethod
    @cache
    def _blanks(cls) -> dict[str, Record | Table]:
        newer = {name: kind.empty() for name, kind in cls.table_types().items() if kind.since > 1}
        return {PARAMETERS: Record(), **newer}

    @classmethod
    def record_type(cls) -> type[Record]:
        return cast(type[Record], cls._declared()[PARAMETERS])

    @classmethod
    def table_types(cls) -> dict[str, type[Table]]:
        return {name: kind for name, kind in cls._declared().items() if issubclass(kind, Table)}

    @classmethod
    @cache
    def _declared(cls) -> dict[str, type]:
        hints = [(name, hint) for name, hint in get_type_hints(cls).items() if isinstance(hint, type)]
        # Formulas come last, after the tables that they speak of.
        return dict(sorted(hints, key=lambda each: issubclass(each[1], Table) and bool(each[1].formula_columns())))

    def faults(self) -> Iterable[str]:
        """What is wrong between cells that are each right by themselves. A subclass overrides this."""
        return ()

    def unused(self) -> Iterable[str]:
        """Warnings about values that have no effect. A subclass overrides this."""
        return ()

    def named_tables(self) -> dict[str, Table]:
        return {name: getattr(self, name) for name in self.table_types()}

    def written_tables(self) -> dict[str, Table]:
        """The tables that a file holds: the user's own too, but no newer one that is empty."""
        tables = {name: table for name, table in self.named_tables().items() if table.is_written()}
        return dict(sorted({**tables, **self.own_tables}.items(), key=lambda each: bool(each[1].formula_columns())))

    def format_needed(self) -> int:
        """The first format that has everything that is used here."""
        return max(
            [self.parameters.format_needed(), *(table.format_needed() for table in self.written_tables().values())]
        )

    def named_by_formulas(self) -> frozenset[str]:
        tables = self.named_tables().values()
        return names_in(text for table in tables for name in table.formula_columns() for text in getattr(table, name))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        parameters = {PARAMETERS: values} if (values := self.parameters.to_dict()) else {}
        names = {name: to_rows(columns) for name, columns in self.names_sheet().items()}
        return parameters | {name: table.to_rows() for name, table in self.written_tables().items()} | names

    def to_sheets(self) -> dict[str, Columns]:
        """The tables as a workbook has them, with the parameters as a table of `name` and `value`."""
        parameters = {PARAMETERS: name_value_columns(values)} if (values := self.parameters.to_dict()) else {}
        tables = {name: table.to_columns() for name, table in self.written_tables().items()}
        return parameters | tables | self.names_sheet()

    def names_sheet(self) -> dict[str, Columns]:
        """The table that keeps the user's own data from being taken for ours on the next reading, if any could be."""
        if not (self.own_tables or any(table.own_columns for table in self.named_tables().values())):
            return {}
        vocabulary, named = Vocabulary.of(self.table_types(), self.record_type()), self.named_by_formulas()
        labels = [
            f"{title}.{name}"
            for title, table in self.named_tables().items()
            for name in table.own_columns
            if name not in named and vocabulary.may_mean(name, title)
        ]
        labels += [
            title
            for title, table in self.own_tables.items()
            if title not in named and any(vocabulary.may_mean(name) for name in (title, *table.own_columns))
        ]
        return {NAMES: {"theirs": labels, "ours": ["not used"] * len(labels)}} if labels else {}

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """A copy of each table as a DataFrame."""
        return to_frames(self.to_sheets())

    def fingerprint(self) -> str:
        """Changes with the data. Columns at their defaults do not count, so a release may add one."""
        digest = sha256()
        for table, holder in {PARAMETERS: self.parameters, **self.named_tables()}.items():
            for name, column in holder.columns.items():
                if (table, name) == (PARAMETERS, PERIOD_NAMES):
                    continue  # what periods are called changes no answer
                values = holder.column(name) if isinstance(holder, Table) else column.pack([getattr(holder, name)])
                defaults = column.pack([column.default] * len(values))
                if isinstance(values, np.ndarray):
                    values, defaults = _rounded(values), _rounded(defaults)
                if values != defaults:
                    digest.update(f"{table}.{name}".encode())
                    digest.update(values if isinstance(values, bytes) else json.dumps(values).encode())
        for name, values in self._named_own_data():
            digest.update(name.encode())
            digest.update(_rounded(values) if isinstance(values, np.ndarray) else json.dumps(values).encode())
        return digest.hexdigest()[:16]

    def _named_own_data(self) -> Iterator[tuple[str, Any]]:
        """The user's own data counts only where a formula names it, since nothing else of it can change an answer."""
        named = self.named_by_formulas()
        for name, value in sorted(self.parameters.own.items()):
            yield f"{PARAMETERS}.{name}", (value,) if isinstance(value, str) else np.array([value])
        for title, table in sorted(self.written_tables().items()):
            names = sorted(table.own_columns.keys() & named)
            if title in self.own_tables and (names or title in named):
                names += table.key_columns()
            yield from ((f"{title}.{name}", table.values_of(name)) for name in names)

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is type(self) and self.to_dict() == other.to_dict())

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _fill(self, book: Book, about: Dataset | None, warn: bool) -> None:
        book.check_format()
        if self.keeps_own:
            book, faults, *_ = recognise(book, self.table_types(), self.record_type())
            if faults:
                raise ReadingError.of(faults, within(book.source, book.reading))
        listed: dict[str, Table | Record] = {PARAMETERS: about.parameters, **about.named_tables()} if about else {}
        validator = Validator(book, self.record_type(), listed, self.table_types(), self.keeps_own)
        tables = validator.read()
        own = {name: tables.pop(name) for name in list(tables) if name not in self._declared()}
        vars(self).update(tables, own_tables=own)
        self._offer(own)
        findings = validator.findings
        remarks = map(Note.remark, findings.notes + findings.doubts)
        reading = within(book.source, [*book.reading, *findings.reading, *remarks])
        if faults := findings.faults or list(self.faults()):
            raise ReadingError.of([*faults, *unused_hint(book.source, faults, reading)], reading)
        idle = list(self.unused()) if warn else []
        unused = [*(str(note) for note in book.reading if note.read_as == NOT_USED and not note.why), *findings.unused]
        if book.is_strict and (unused or idle):
            advice = 'strict reading allows no unused data; to let a column or a table pass, say --map "Its name="'
            raise ReadingError.of([*unused, *idle, f"{book.source}: {advice}"], reading)
        vars(self).update(reading=reading + within(book.source, map(Note.remark, idle)))
        findings.warn([*findings.doubts, *unused, *idle] if warn else [])
