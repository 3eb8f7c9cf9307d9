"""Tables as Python objects: DataFrames, and the dicts and lists that JSON gives."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from deap_supply.errors import InputError, shown
from deap_supply.tables.book import PARAMETERS, Book, Columns, Entry, Origin, Sheet, repeated, tidy
from deap_supply.tables.table import Record, Table

if TYPE_CHECKING:
    import pandas as pd


def read_mapping(document: Mapping[str, Any], source: str = "the data") -> Book:
    """Read the JSON form, in which any table may also be a DataFrame."""
    entries, sheets = {}, []
    for label, content in document.items():
        name = tidy(label)
        if name in ("model", "format"):
            entries[name] = Entry(f"{source}, {name}", content)
        elif name == PARAMETERS and (values := _named_values(content)) is not None:
            if twice := repeated(map(tidy, values)):
                raise InputError(f"{source}: the parameter {twice[0]!r} is given twice")
            entries |= {tidy(key): Entry(f"{source}, parameter {key}", cell) for key, cell in values.items()}
        else:
            sheets.append((name, _sheet(f"{source}, table {label}", content)))
    book = Book.from_sheets(source, sheets)
    return replace(book, entries=book.entries | entries)


def rows_to_columns(header: Sequence[str], rows: Collection[Sequence[object]]) -> Columns:
    return {name: [row[index] for row in rows] for index, name in enumerate(header)}


def name_value_columns(values: Mapping[str, object]) -> Columns:
    return rows_to_columns(("name", "value"), values.items())


def to_frames(sheets: Mapping[str, Columns]) -> dict[str, pd.DataFrame]:
    import pandas as pd

    # A column of parameters mixes kinds: left to itself pandas would make 19 shipments 19.0.
    return {
        name: pd.DataFrame(columns, dtype=object if "value" in columns else None) for name, columns in sheets.items()
    }


def _named_values(content: Any) -> Mapping[str, Any] | None:
    """Parameters given as a dict, a Series or another problem's; None for anything else."""
    if isinstance(content, Record) or getattr(content, "ndim", None) == 1:
        content = content.to_dict()
    return content if isinstance(content, Mapping) else None


def _sheet(place: str, content: Any) -> Sheet:
    if isinstance(content, Table):
        content = content.to_rows()
    if hasattr(content, "itertuples"):
        return _from_frame(place, content)
    if not isinstance(content, list | tuple):
        return Sheet(Origin(place, [1]), {}, [f"{place}: expected a list of rows, but found {shown(content)}"])
    for number, row in enumerate(content, 1):
        if not isinstance(row, Mapping):
            fault = f"{place}, row {number}: expected names with values, but found {shown(row)}"
            return Sheet(Origin(place, [number]), {}, [fault])
    header = list(dict.fromkeys(name for row in content for name in row))
    return Sheet.from_grid(place, [header, *([row.get(name) for name in header] for row in content)], first_number=0)


def _from_frame(place: str, frame: pd.DataFrame) -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None)
    return Sheet.from_grid(place, [list(frame.columns), *cells.itertuples(index=False, name=None)], first_number=0)
