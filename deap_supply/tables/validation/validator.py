"""Turning cells into declared tables, with every fault told by its place."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial, reduce
from itertools import chain, islice, product
from math import prod
from typing import Any

from deap_supply.errors import InputError, nearest, unknown
from deap_supply.tables.columns import CellError, Column, Moment, Name, Numeric, Period
from deap_supply.tables.formats.book import GUIDE, PARAMETERS, Book
from deap_supply.tables.formats.limits import check_cells
from deap_supply.tables.labels import unit_in
from deap_supply.tables.layouts.lists import by_columns
from deap_supply.tables.layouts.matrix import as_matrix
from deap_supply.tables.own import own_name
from deap_supply.tables.periods import NamedPeriod, names_in, when
from deap_supply.tables.reading import NOT_USED, Note, map_hint
from deap_supply.tables.sheet import Columns, Grid, Origin, Sheet
from deap_supply.tables.table import OwnTable, Record, Table
from deap_supply.tables.triangles import out_of_order, unfolded
from deap_supply.tables.validation.amounts import Amounts, value_of
from deap_supply.tables.validation.conversions import factors, given_in
from deap_supply.tables.validation.doubts import doubtful_rows, on_units
from deap_supply.tables.validation.findings import Findings
from deap_supply.tables.validation.names import Names
from deap_supply.tables.validation.own_tables import is_named_table, keys_in, own_part
from deap_supply.tables.validation.own_values import OwnCellError, own_values
from deap_supply.tables.validation.parameters import declared_entries, read_record
from deap_supply.tables.validation.parts import Part, fits, joined, named_by_formulas, parts_in, renamed, repeated_rows

_PLAIN_TYPES = {str, int, float, type(None)}
_MOST_FAULTS = 1000  # of one kind in one column
_MOST_SUGGESTIONS = 10  # looking for the nearest name is slow, and only the first faults are shown


class Validator:
    """Reads a book: first all names, which may tell how a later table is laid out, and then all numbers.

    `about` has the tables and parameters that the book's names may refer to, as a plan's do to its problem's.
    """

    def __init__(
        self,
        book: Book,
        record: type[Record],
        about: Mapping[str, Table | Record],
        kinds: Mapping[str, type[Table]],
        keeps_own: bool,
    ) -> None:
        self.book, self._record, self._about = book, record, about
        self._kinds, self._keeps_own = dict(kinds), keeps_own
        self._parts = parts_in(book, kinds)
        self.named = named_by_formulas(book, kinds)
        self.findings = Findings(notes=list(book.notes))
        self._amounts, self._cells = Amounts(), 0
        self._lists: dict[str, dict[str, Iterable[Any]]] = {
            name: {key: getattr(table, key) for key in table.key_columns()}
            for name, table in about.items()
            if isinstance(table, Table)
        }
        self._texts_of: dict[str, Sequence[Any]] = {}  # by table.column
        self._entries = declared_entries(book, record, self.findings, self.named)
        for name, entry in self._entries.items():
            if name in record.columns:
                self._amounts.note(PARAMETERS, name, record.columns[name], [entry.cell], entry.delimiter)
        self._parameters = about.get(PARAMETERS) or read_record(self._entries, record, self._amounts, [])

    def read(self) -> dict[str, Table | Record]:
        """The parameters and the tables. If the `findings` have faults, they are not whole."""
        kinds, parts, declared = self._kinds, self._parts, dict(self._kinds)
        taken = {GUIDE, *(label for labels in parts.values() for label in labels)}
        strangers = [label for label in self.book.sheets if label not in taken]
        sheets = {name: self._with_names(name, kind, parts, strangers) for name, kind in kinds.items()}
        if self._keeps_own:
            strangers = [label for label in strangers if not self._keep(label, sheets)]
        if not self._about:
            self._convert({name: sheet for name in declared if (sheet := sheets[name]) is not None})
        record = read_record(self._entries, self._record, self._amounts, self.findings.faults)
        values = {name: self._numbers(name, kinds[name], sheet) for name, sheet in sheets.items() if sheet is not None}
        self._doubt(kinds, {name: sheet for name in declared if (sheet := sheets[name]) is not None})
        absent = [name for name in declared if Part(name) not in parts]
        lost = [name for name in strangers if name.startswith(tuple(absent)) and self._about]
        self.findings.notes += [
            f"{self.book.source}: table {name!r} is not used, and so is not in the plan" for name in lost
        ]
        for label in sorted(set(strangers) - set(self.book.kept)):
            if label in self.book.left:
                self.findings.reading.append(Note(self.book.source, f"table {label!r}", NOT_USED, "you said so"))
            else:
                self.findings.not_used(self.book.source, "table", label, absent, declared, own=own_name(label))
        if self.findings.faults:
            return {}
        tables = {name: self._table(kind, sheets[name], values.get(name)) for name, kind in kinds.items()}
        return {PARAMETERS: record, **tables}

    def _convert(self, sheets: Mapping[str, Sheet]) -> None:
        """Find the factors that bring columns in different units to one."""
        columns = list(given_in(self._kinds, sheets, self._record, self._entries))
        first = next(map(when, names_in(self._parameters)), None)
        self._amounts.factors = factors(columns, self._amounts.has_clock, first.kind if first else "", self.findings)

    def _keep(self, label: str, sheets: dict[str, Sheet | None]) -> bool:
        """Keep a sheet that nothing declares, as a table's column or as a table. Returns whether a rule names it."""
        grid = self.book.sheets[label]
        if not isinstance(grid, Grid) or not grid.rows:
            return False
        if part := own_part(label, self._kinds):
            is_named = part.column in self.named
            if self._keep_column(label, part, sheets, is_named):
                return is_named
        name = own_name(label, {PARAMETERS, GUIDE, "model", "format", *self._kinds})
        keys = keys_in(grid, self._kinds)
        for kind in (OwnTable.keyed_by(keys), OwnTable):
            with self._trial() as found:
                sheet = self._part(kind, None, [label])
            is_named = name in self.named or (sheet is not None and is_named_table(sheet, self._kinds, self.named))
            if is_named:
                self.findings.add(found)
            if sheet and sheet.columns and (is_named or not found.faults):
                self._kinds[name], sheets[name] = kind, sheet
                if is_named:
                    self._check_header(name, kind, sheet)
                return is_named
        return is_named

    def _keep_column(self, label: str, part: Part, sheets: dict[str, Sheet | None], is_named: bool) -> bool:
        """A sheet that no rule names may be anything, such as last year's copy, and so it must fit exactly."""
        kind, whole, column = self._kinds[part.table], sheets[part.table], str(part.column)
        with self._trial() as found:
            sheet = self._part(kind, column, [label])
        if sheet and len(sheet.own) == 1:
            sheet = renamed(sheet, next(iter(sheet.own)), column)
        if not is_named and (
            found.faults or not (sheet and whole and column in sheet.own and fits(kind, whole, sheet))
        ):
            return False
        if sheet and whole and column in whole.columns:
            found.faults.append(
                f"{sheet.origin.place}: the column {column!r} is also given in {whole.origin.place}; keep one"
            )
        elif sheet:
            sheets[part.table] = both = joined(kind, [whole, sheet] if whole else [sheet], _needs_row(kind))
            found.add(Findings(list(both.faults), list(both.notes)))
            if not whole and (kind.optional or not self.findings.faults):
                self._check_header(part.table, kind, both)
        self.findings.add(found)
        return True

    @contextmanager
    def _trial(self) -> Iterator[Findings]:
        """Findings that count only if they are added afterwards."""
        kept, self.findings = self.findings, Findings()
        try:
            yield self.findings
        finally:
            self.findings = kept

    def _doubt(self, kinds: Mapping[str, type[Table]], sheets: Mapping[str, Sheet]) -> None:
        self.findings.doubts += doubtful_rows(
            kinds, sheets, {entry.cell for entry in self._entries.values() if isinstance(entry.cell, str)}
        )
        self.findings.notes += on_units(self.book.source, sheets, self._entries, self._amounts.currencies)

    def _with_names(
        self, name: str, kind: type[Table], parts: Mapping[Part, list[str]], strangers: Collection[str]
    ) -> Sheet | None:
        """The table's cells, with its names read and checked. None if it is absent, empty or unreadable."""
        own = {part.column: labels for part, labels in parts.items() if part.table == name}
        if not own and not kind.optional:
            needed = [each for each, column in kind.declared_columns().items() if column.default is None]
            needs = f"needs {', '.join(dict.fromkeys([*needed, *kind.value_columns()[:1]]))}"
            self.findings.missing(self.book.source, "table", name, nearest(name, strangers), needs, strangers)
        found = [self._part(kind, column, own[column]) for column in sorted(own, key=bool)]
        if any(sheet is None for sheet in found):
            return None
        if not (sheets := [sheet for sheet in found if sheet]):
            if own and not kind.optional:
                self.findings.faults.append(f"{found[0].origin.place}: the table has no rows")  # type: ignore[union-attr]
            return None
        sheet = joined(kind, sheets, has_own=None in own and _needs_row(kind))
        sheet = reduce(unfolded, [column for column in kind.fuzzy_columns() if column in sheet.columns], sheet)
        self.findings.faults += sheet.faults
        self.findings.notes += sheet.notes
        self._check_header(name, kind, sheet)
        keys = {key: sheet.columns.get(key) or self._names(key, column) for key, column in kind.key_columns().items()}
        if None not in keys.values():
            self._lists[name] = {key: names or () for key, names in keys.items()}
        for column, cells in sheet.columns.items():
            self._texts_of[f"{name}.{column}"] = cells
            if column not in sheet.own:
                self._amounts.note(name, column, kind.columns[column], cells, sheet.delimiter)
        return None if sheet.faults else sheet

    def _part(self, kind: type[Table], column: str | None, labels: list[str]) -> Sheet | None:
        source = self.book.sheets[labels[0]]
        faults = list(source.faults)
        if labels[1:]:
            faults.append(f"{self.book.source}: the tables {labels[0]!r} and {labels[1]!r} mean the same; rename one")
        if not faults and isinstance(source, Grid):
            self.findings.notes += source.notes
            source = self._laid_out(kind, column, source, labels[0])
            faults += source.faults
        self.findings.faults += faults
        if faults or isinstance(source, Grid):
            return None
        self.findings.notes += source.notes
        texts = [
            name for name in source.columns if name not in source.own and not isinstance(kind.columns[name], Numeric)
        ]
        sheet = replace(source, columns=source.columns | {name: self._texts(kind, source, name) for name in texts})
        self._check_unique(kind, sheet)
        return sheet

    def _laid_out(self, kind: type[Table], column: str | None, grid: Grid, label: str) -> Sheet:
        if not grid.rows:
            return Sheet(Origin(grid.place, ()), {})
        known = {name: self._names(name, key) for name, key in kind.key_columns().items()}
        value = column or next(iter(kind.value_columns()), None)
        if value and (matrix := as_matrix(grid, kind, value, known)) is not None:
            units = {value: grid.unit or f"{unit_in(label)} {matrix.units.get(value, '')}".strip()}
            theirs = {value: next(reversed(list(grid.theirs.values())), label)}
            return replace(matrix, units=units, own={} if value in kind.columns else {value: label}, theirs=theirs)
        return by_columns(grid, kind.columns, self._keeps_own)

    def _texts(self, kind: type[Table], sheet: Sheet, name: str) -> list[Any]:
        """A column that is not numeric, with each name spelt as the table that lists it does."""
        column = self._with_period_names(kind.columns[name])
        values = self._column(sheet, name, partial(value_of, column), ())
        if not isinstance(column, Name | Period) or (known := self._names(name, column)) is None:
            return values
        spelt = {
            value: known.find(value) or (value if known.is_open else None)
            for value in dict.fromkeys(values)
            if value is not None
        }
        strangers: dict[Any, list[int]] = {value: [] for value, found in spelt.items() if found is None}
        for row, value in enumerate(values if strangers else ()):
            strangers.get(value, []).append(row)
        for count, (value, rows) in zip(range(_MOST_FAULTS), strangers.items(), strict=False):
            if isinstance(column, Period):
                fault = f"{value} is past the last period, {max(known)}"
            else:
                there = list(self._lists[str(column.of)])
                fault = unknown(name if name in there else there[0], value, known if count < _MOST_SUGGESTIONS else ())
                if "did you mean" in fault and not self._about:
                    fault += f" If so, say {map_hint(value, str(nearest(value, known)))}"
            more = len({sheet.origin.cell(row, name) for row in rows[:_MOST_FAULTS]}) > 1
            self.findings.faults.append(
                f"{sheet.origin.cell(rows[0], name)}: {fault}" + f" ({len(rows):,} rows have it)" * more
            )
        return list(map(spelt.get, values))

    def _with_period_names(self, column: Column[Any, Any]) -> Column[Any, Any]:
        names = names_in(self._parameters) if isinstance(column, Period) else ()
        return NamedPeriod(column.meaning, names=names) if names else column

    def _names(self, name: str, column: Name | Period) -> Names | None:
        """The names that a column may have; None if they are new, or their own table could not be read."""
        if isinstance(column, Period):
            last = getattr(self._parameters, "periods", None)
            return Names(self._with_period_names(column), range(1, last + 1)) if last else None
        if (listed := self._lists.get(column.of or "")) is None:
            return None
        names = [each for each in listed.get(name, next(iter(listed.values()))) if each is not None]
        besides = [getattr(self._parameters, column.besides)] if column.besides else []
        also = [[each for each in self._texts_of.get(path, ()) if each] for path in column.also]
        return Names(column, [*names, *besides, *chain(*also)], is_open=any(also[:1]))

    def _column(self, sheet: Sheet, name: str, read: Callable[[object], Any], keys: Sequence[str]) -> list[Any]:
        cells = sheet.columns[name]
        if set(map(type, cells)) <= _PLAIN_TYPES:  # each different cell once, unless a fault needs its place
            with suppress(CellError):
                return list(map({cell: read(cell) for cell in set(cells)}.__getitem__, cells))
        values, seen, faults = [], dict[str, Any](), dict[str, None]()
        for row, cell in enumerate(cells):
            try:
                if type(cell) is not str:
                    values.append(read(cell))
                else:
                    values.append(seen[cell] if cell in seen else seen.setdefault(cell, read(cell)))
            except CellError as error:
                values.append(None)
                if len(faults) < _MOST_FAULTS:
                    names = [sheet.columns[key][row] for key in keys if sheet.columns[key][row] is not None]
                    faults[f"{sheet.origin.cell(row, name, names)}: {error}"] = None
        self.findings.faults += faults
        return values

    def _check_unique(self, kind: type[Table], sheet: Sheet) -> None:
        if kind.key_columns() and not any(self._is_missing(kind, sheet, key) for key in kind.key_columns()):
            self.findings.faults += islice(repeated_rows(kind, sheet), _MOST_FAULTS)

    def _is_missing(self, kind: type[Table], sheet: Sheet, name: str) -> bool:
        column = kind.columns[name]
        can_be_all = name in kind.key_columns() and (isinstance(column, Period) or getattr(column, "of", None))
        # A misspelt key column must not pass for one that was left out to mean "all".
        return (
            name not in sheet.columns
            and column.default is None
            and not (can_be_all and not self._stand_in(kind, sheet, name))
        )

    def _stand_in(self, kind: type[Table], sheet: Sheet, name: str) -> str | None:
        """The unknown header that is likely to mean a column: by its spelling, or by the names beneath it."""
        key = kind.key_columns().get(name)
        known = self._names(name, key) if isinstance(key, Name) and sheet.strangers else None
        by_names = (label for label, cells in sheet.strangers.items() if known and all(cell in known for cell in cells))
        return nearest(name, sheet.strangers) or next(by_names, None)

    def _check_header(self, table: str, kind: type[Table], sheet: Sheet) -> None:
        for name, column in kind.columns.items():
            if self._is_missing(kind, sheet, name):
                self.findings.missing(
                    sheet.origin.place,
                    "column",
                    name,
                    self._stand_in(kind, sheet, name),
                    f"is {column.meaning}",
                    sheet.strangers,
                )
        absent = [name for name in kind.declared_columns() if name not in sheet.columns]
        named = {label for name, label in sheet.own.items() if name in self.named}
        unused = [] if table in self.book.kept else [label for label in sheet.strangers if label not in named]
        own, unused = {label: name for name, label in sheet.own.items()}, [u for u in unused if u not in sheet.left]
        for label in unused:
            self.findings.not_used(
                sheet.origin.place, "column", label, absent, kind.columns, table=table, own=own.get(label, "")
            )
        if unused and (keys := [name for name in absent if name in kind.key_columns()]):
            self.findings.unused[-1] += (
                f". Without a column of that name, each row counts for every {' and '.join(keys)}"
            )

    def _numbers(self, name: str, kind: type[Table], sheet: Sheet) -> Columns:
        values, keys = Columns(), [key for key in kind.key_columns() if key in sheet.columns]
        for label, column in kind.columns.items():
            if label not in sheet.columns:
                values |= {} if label in kind.key_columns() else {label: [column.default] * len(sheet)}
            elif not isinstance(column, Numeric):
                values[label] = sheet.columns[label]
            else:
                try:
                    about = sheet.columns[label], sheet.delimiter, sheet.units.get(label, "")
                    read = self._amounts.reader(name, label, column, *about)
                    is_as_given = self._amounts.are_as_given(name, label, column, about[0], about[2])
                    values[label] = about[0] if is_as_given else self._column(sheet, label, read, keys)
                except CellError as error:
                    self.findings.faults.append(f"{sheet.origin.place}, column {label}: {error}")
                    values[label] = [None] * len(sheet)
        for label in sheet.own:
            try:
                about = sheet.columns[label], sheet.delimiter, sheet.units.get(label, "")
                values[label] = own_values(self._amounts, name, label, *about, label in self.named)
            except OwnCellError as error:
                self.findings.faults.append(f"{sheet.origin.cell(error.row, label)}: {error}")
        for label in kind.fuzzy_columns():
            self.findings.faults += out_of_order(sheet.origin, label, values)
        return values

    def _table(self, kind: type[Table], sheet: Sheet | None, values: Columns | None) -> Table:
        """With each row applied to every value of the key columns that were left out."""
        if sheet is None or values is None:
            return kind.empty()
        absent = {name: self._all(name, key) for name, key in kind.key_columns().items() if name not in values}
        times, origin = prod(map(len, absent.values())), sheet.origin
        self._cells += times * len(sheet) * len(kind.declared_columns())
        cause = f"with a row for every {' and '.join(absent)}, the problem has" if absent else "the problem has"
        check_cells(origin.place, self._cells, cause)
        if absent:
            rows = [row for row in range(len(sheet)) for _ in range(times)]
            origin, values = origin.taken(rows), {name: [cells[row] for row in rows] for name, cells in values.items()}
            for index, name in enumerate(absent):
                values[name] = [names[index] for names in product(*absent.values())] * len(sheet)
        has_clock = self._amounts.has_clock and any(isinstance(column, Moment) for column in kind.columns.values())
        own = {name: values.pop(name) for name in sheet.own}
        return kind(origin, has_clock, **values).with_own(own)

    def _all(self, name: str, key: Name | Period) -> list[Any]:
        if (names := self._names(name, key)) is None:
            raise InputError(f"{self.book.source}: the column {name!r} is left out, but no table lists its names")
        besides = getattr(self._parameters, key.besides) if isinstance(key, Name) and key.besides else None
        return [each for each in names if each != besides]


def _needs_row(kind: type[Table]) -> bool:
    return not kind.optional or any(kind.columns[each].default is None for each in kind.value_columns())
