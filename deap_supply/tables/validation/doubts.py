"""Warnings about rows and numbers that were read in one way, though they may be meant in another."""

from collections.abc import Iterator, Mapping
from itertools import islice

from deap_supply.tables.columns import Key, Name, is_blank
from deap_supply.tables.formats.book import Entry
from deap_supply.tables.labels import power_of
from deap_supply.tables.layouts.margins import is_summary, mentions_total
from deap_supply.tables.sheet import Sheet
from deap_supply.tables.table import Table

_MOST = 10  # for a column


def doubtful_rows(kinds: Mapping[str, type[Table]], sheets: Mapping[str, Sheet], settled: set[object]) -> Iterator[str]:
    """A name is beyond doubt if it is `settled`, or if another table uses it."""
    used = settled.union(
        *(
            cells
            for table, sheet in sheets.items()
            for name, cells in sheet.columns.items()
            if isinstance(column := kinds[table].columns.get(name), Name) and column.of
        )
    )
    for table, sheet in sheets.items():
        for key, column in () if kinds[table].formula_columns() else kinds[table].key_columns().items():
            if isinstance(column, Key) and not column.of and key in sheet.columns and sheet.delimiter:
                yield from islice(_doubts(sheet, key, kinds[table], used), _MOST)


def _doubts(sheet: Sheet, key: str, kind: type[Table], used: set[object]) -> Iterator[str]:
    values = [cells for name, cells in sheet.columns.items() if name not in (*kind.key_columns(), *sheet.own)]
    has_values = [not all(map(is_blank, row)) for row in zip(*values, strict=True)]
    is_usual = 2 * sum(has_values) >= len(has_values)
    for name, row in {name: row for row, name in enumerate(sheet.columns[key]) if name not in used}.items():
        place = f"{sheet.origin.cell(row, key)}: {name!r} is read as a {key}"
        if is_summary(name) or mentions_total(name):
            yield f"{place}; if it stands for a total, delete it"
        elif values and is_usual and not has_values[row] and " " in str(name):
            yield f"{place} with every value blank; if it is a heading or a remark, delete it"


def on_units(
    source: str, sheets: Mapping[str, Sheet], entries: Mapping[str, Entry], currencies: set[str]
) -> Iterator[str]:
    """Of amounts in several currencies, and of numbers that their header's unit multiplies."""
    if len(currencies) > 1:
        yield f"{source}: amounts are in {' and '.join(sorted(currencies))}; none is converted"
    units = [
        (f"{each.origin.place}, column {name}", unit) for each in sheets.values() for name, unit in each.units.items()
    ]
    for place, unit in [*units, *((entry.place, entry.unit) for entry in entries.values())]:
        if (power := power_of(unit)) > 0:
            yield f"{place}: the unit is {unit!r}, so the numbers are multiplied by {10**power:,}"
