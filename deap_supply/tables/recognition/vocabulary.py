"""The words that a model declares for its tables, columns and parameters."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property, lru_cache

from deap_supply.tables.columns import Name, Numeric, Period
from deap_supply.tables.recognition.words import Fit, Phrase, fit, phrases
from deap_supply.tables.table import Record, Table

STARTS = phrases("from, origin, source, start, ship from, sender, departure")
ENDS = phrases("to, destination, end, ship to, receiver, arrival, sink, target")
IDENTIFIERS = frozenset({"name", "id", "code", "number", "label", "key", "ref", "location", "site", "node", "city"})
_PERIODS = "period, month, week, quarter, date, day, year, time period, week number, bucket, time bucket"


class Vocabulary:
    @classmethod
    def of(cls, kinds: Mapping[str, type[Table]], record: type[Record]) -> "Vocabulary":
        return _vocabulary(tuple(kinds.items()), record)  # type: ignore[arg-type]

    def __init__(self, kinds: Mapping[str, type[Table]], record: type[Record]) -> None:
        self.record, self.all_kinds = record, kinds
        self.kinds = {name: kind for name, kind in kinds.items() if kind.key_columns()}
        self.of_column, self.owners = cache(self._of_column), cache(self._owners)

    @cached_property
    def lists(self) -> list[str]:
        """The tables that list one kind of thing by name, as `consumers` does."""
        return [
            name
            for name, kind in self.kinds.items()
            if [getattr(key, "of", True) for key in kind.key_columns().values()] == [None]
            and not kind.formula_columns()
        ]

    @cached_property
    def lanes(self) -> dict[str, tuple[str, str]]:
        """The tables that join two such lists, with those. Only where there are several, as in a network."""
        ends = {
            name: [getattr(k, "of", None) for k in kind.key_columns().values()] for name, kind in self.kinds.items()
        }
        pairs = {
            name: (str(of[0]), str(of[1]))
            for name, of in ends.items()
            if len(of) == 2 and set(of) <= set(self.lists) and of[0] != of[1]
        }
        return pairs if len({tuple(self.kinds[name].value_columns()) for name in pairs}) == 1 < len(pairs) else {}

    @cached_property
    def bases(self) -> dict[str, str]:
        """For each list with a row that a parameter singles out, as `depot` does, that parameter."""
        keys = [key for kind in self.kinds.values() for key in kind.key_columns().values() if isinstance(key, Name)]
        return {key.of: key.besides for key in keys if key.of and key.besides}

    def key_of(self, table: str) -> str:
        return next(iter(self.kinds[table].key_columns()))

    def of_table(self, table: str) -> frozenset[Phrase]:
        own = phrases(f"{table}, {self.kinds[table].called}")
        return own | self.of_column(table, self.key_of(table)) if table in self.lists else own

    def of_parameter(self, name: str) -> frozenset[Phrase]:
        return phrases(f"{name}, {self.record.columns[name].words}")

    def _of_column(self, table: str, name: str) -> frozenset[Phrase]:
        """A key has the words of the column that lists its names, and a value without any those of its namesakes."""
        column = self.kinds[table].columns[name]
        words = phrases(f"{name}, {column.words}, {_PERIODS if isinstance(column, Period) else ''}")
        if isinstance(column, Name) and column.of in self.kinds and column.of != table:
            there = self.kinds[column.of].key_columns()
            return words | self.of_column(column.of, name if name in there else next(iter(there)))
        if column.words or isinstance(column, Name):
            return words
        return words.union(*(phrases(kind.columns[name].words) for kind in self.kinds.values() if name in kind.columns))

    def _owners(self, table: str) -> frozenset[str]:
        keys = [name for name, key in self.kinds[table].key_columns().items() if isinstance(key, Name)]
        own = [word for key in keys for each in self.of_column(table, key) if len(each) == 1 for word in each]
        return frozenset([*own, "site", "facility", "lane"])

    def key_fit(self, cell: object, table: str, key: str) -> Fit:
        keys, known = list(self.kinds[table].key_columns()), self.of_column(table, key)
        if table in self.lanes or self.kinds[table].is_square() or (len(keys) > 2 and table.endswith("lanes")):
            ends = {keys[0]: STARTS, keys[1]: ENDS}.get(key, frozenset())
            if (found := fit(cell, ends, IDENTIFIERS | self.owners(table))) >= Fit.BARE:
                return found
            if self.kinds[table].is_square():
                return Fit.NONE
        return fit(cell, known, IDENTIFIERS | {"type"})

    def values_called(self, cell: object) -> Iterator[tuple[str, str]]:
        """The numeric columns of lists that a label may mean."""
        for table in self.lists:
            for name in self.kinds[table].value_columns():
                is_numeric = isinstance(self.kinds[table].columns[name], Numeric)
                if is_numeric and fit(cell, self.of_column(table, name), self.owners(table)) >= Fit.ENDING:
                    yield table, name

    def is_header(self, cell: object) -> bool:
        """Whether a label is a word for any column."""
        return fit(cell, self._all, IDENTIFIERS) >= Fit.BARE

    def may_mean(self, label: str, table: str = "") -> bool:
        """Whether a label could be taken for a value in this table, or in any."""
        return any(
            fit(label, self.of_column(each, name), self.owners(each)) >= Fit.ENDING
            for each, kind in self.kinds.items()
            for name in kind.value_columns()
            if table in ("", each)
        )

    def is_parameter(self, cell: object) -> bool:
        return any(fit(cell, self.of_parameter(name)) >= Fit.BARE for name in self.record.columns)

    @cached_property
    def _all(self) -> frozenset[Phrase]:
        each = (self.of_column(table, name) for table, kind in self.kinds.items() for name in kind.columns)
        return STARTS.union(ENDS, phrases("name, id"), *each)


@lru_cache(maxsize=32)
def _vocabulary(kinds: tuple[tuple[str, type[Table]], ...], record: type[Record]) -> Vocabulary:
    return Vocabulary(dict(kinds), record)
