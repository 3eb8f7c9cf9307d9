"""Tables as Python objects: DataFrames, and the dicts and lists that JSON gives."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from deap_supply.errors import InputError, shown
from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import PARAMETERS, Book, Entry, repeated
from deap_supply.tables.formats.limits import check_cells
from deap_supply.tables.labels import tidy, unit_in
from deap_supply.tables.sheet import Columns, Grid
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
            entries |= {
                tidy(key): Entry(f"{source}, parameter {key}", cell, unit_in(key)) for key, cell in values.items()
            }
        else:
            sheets.append((label, _grid(f"{source}, table {label}", content)))
    book = Book.from_grids(source, sheets)
    kept = [tidy(label) for label, content in document.items() if isinstance(content, Table | Record)]
    return replace(book, entries=book.entries | entries, kept=kept)


def is_table(content: object) -> bool:
    """Whether something is a table in one of the forms that `read_mapping` takes."""
    is_rows = isinstance(content, list | tuple) and all(isinstance(row, Mapping) for row in content)
    return is_rows or isinstance(content, Table) or hasattr(content, "itertuples")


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


def _grid(place: str, content: Any) -> Grid:
    if isinstance(content, Table):
        content = content.to_rows(with_clocks=True)
    if hasattr(content, "itertuples"):
        return _from_frame(place, content)
    if not isinstance(content, list | tuple):
        return Grid(place, faults=[f"{place}: expected a list of rows, but found {shown(content)}"])
    for number, row in enumerate(content, 1):
        if not isinstance(row, Mapping):
            return Grid(place, faults=[f"{place}, row {number}: expected names with values, but found {shown(row)}"])
    header = list(dict.fromkeys(name for row in content for name in row))
    check_cells(place, len(header) * len(content))
    return Grid.of(place, [header, *([row.get(name) for name in header] for row in content)])


def _from_frame(place: str, frame: pd.DataFrame) -> Grid:
    """The index is a column too: it may hold the names, as in a matrix."""
    levels = [level for level, name in enumerate(frame.index.names) if name is None or name not in frame.columns]
    names = [frame.index.get_level_values(level).tolist() for level in levels]
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    header, rows = [frame.index.names[level] for level in levels], []
    for *side, row in zip(*names, cells, strict=True):
        is_empty = all(map(is_blank, row)) and all(isinstance(name, int) for name in side) and not any(header)
        rows.append([] if is_empty else [*(name if name == name else None for name in side), *row])  # NaN is blank
    return Grid.of(place, [[*header, *frame.columns], *rows])
