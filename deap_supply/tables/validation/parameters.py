"""Turning a book's named values into the declared parameters."""

from collections.abc import Mapping

from deap_supply.errors import nearest, unknown
from deap_supply.tables.columns import CellError, is_blank
from deap_supply.tables.formats.book import PARAMETERS, Book, Entry
from deap_supply.tables.labels import declared
from deap_supply.tables.table import Record
from deap_supply.tables.validation.amounts import Amounts
from deap_supply.tables.validation.findings import Findings

_ABOUT_THE_FILE = ("model", "format")


def declared_entries(book: Book, record: type[Record], findings: Findings) -> dict[str, Entry]:
    """The book's entries by their declared names. Those that are unknown, doubled or missing are faults."""
    columns, entries, misspelt = record.columns, dict[str, Entry](), set()
    for label, entry in book.entries.items():
        name = declared(label, columns)
        if name in entries:
            findings.faults.append(f"{entry.place}: the parameter {name!r} is given twice")
        elif name:
            entries[name] = entry
        elif label not in _ABOUT_THE_FILE and is_blank(entry.cell):
            findings.not_used(entry.place, "label", [label], columns)
        elif label not in _ABOUT_THE_FILE:
            findings.faults.append(f"{entry.place}: {unknown('parameter', label, columns)}")
            misspelt.add(nearest(label, columns))
    required = [name for name, column in columns.items() if column.default is None]
    if required and book.entries.keys() <= set(_ABOUT_THE_FILE):
        needs = f"needs {', '.join(required)}"
        findings.missing(book.source, "table", PARAMETERS, nearest(PARAMETERS, book.sheets), needs)
        return entries
    for name in required:
        if name not in entries and name not in misspelt:
            findings.missing(
                f"{book.source}, table {PARAMETERS}", "parameter", name, None, f"is {columns[name].meaning}"
            )
    return entries


def read_record(entries: Mapping[str, Entry], record: type[Record], amounts: Amounts, faults: list[str]) -> Record:
    values = {}
    for name, (place, cell, unit, delimiter) in entries.items():
        try:
            values[name] = amounts.reader(PARAMETERS, name, record.columns[name], [cell], delimiter, unit)(cell)
        except CellError as error:
            faults.append(f"{place}: {error}")
    return record({name: entry.place for name, entry in entries.items()}, **values)
