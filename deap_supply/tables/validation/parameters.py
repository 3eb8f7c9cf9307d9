"""Turning a book's named values into the declared parameters."""

from collections.abc import Collection, Mapping

from deap_supply.errors import nearest, unknown
from deap_supply.tables.columns import CellError, is_blank
from deap_supply.tables.formats.book import PARAMETERS, Book, Entry
from deap_supply.tables.labels import declared, tidy
from deap_supply.tables.own import own_name
from deap_supply.tables.reading import map_hint
from deap_supply.tables.table import Record
from deap_supply.tables.validation.amounts import Amounts
from deap_supply.tables.validation.findings import Findings
from deap_supply.tables.validation.own_values import own_values

_ABOUT_THE_FILE = ("model", "format")


def declared_entries(book: Book, record: type[Record], findings: Findings, named: Collection[str]) -> dict[str, Entry]:
    """The book's entries by their declared names, or by those that rules have `named`. Any other is a fault."""
    columns, entries, misspelt = record.columns, dict[str, Entry](), set()
    own = [name for name in named if nearest(name, book.entries) and name not in columns and "." not in name]
    for label, entry in book.entries.items():
        name = declared(label, columns) or _own(label, named)
        is_left_over = PARAMETERS in book.kept and label not in map(tidy, book.overrides)  # its rule was taken away
        if name in entries:
            findings.faults.append(f"{entry.place}: the parameter {name!r} is given twice")
        elif name:
            entries[name] = entry
        elif is_left_over:
            continue
        elif label not in _ABOUT_THE_FILE and is_blank(entry.cell):
            findings.not_used(entry.place, "label", label, columns, table=PARAMETERS)
        elif label not in _ABOUT_THE_FILE:
            is_in_a_file = entry.delimiter and label not in map(tidy, book.overrides)
            hint = map_hint(label, nearest(label, columns) or "")
            hint = f" ({'if so' if nearest(label, columns) else 'to leave it unused'}, say {hint})" * bool(is_in_a_file)
            findings.faults.append(f"{entry.place}: {unknown('parameter', label, [*columns, *own])}{hint}")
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
    values, own = {}, {}
    for name, (place, cell, unit, delimiter) in entries.items():
        try:
            if name in record.columns:
                values[name] = amounts.reader(PARAMETERS, name, record.columns[name], [cell], delimiter, unit)(cell)
            else:
                (value,) = own_values(amounts, PARAMETERS, name, [cell], delimiter, unit, is_named=True)
                own[name] = 0.0 if is_blank(cell) else value
        except CellError as error:
            faults.append(f"{place}: {error}")
    return record({name: entry.place for name, entry in entries.items()}, **values).with_own(own)


def _own(label: str, named: Collection[str]) -> str | None:
    return name if (name := own_name(label)) in named and name not in _ABOUT_THE_FILE else None
