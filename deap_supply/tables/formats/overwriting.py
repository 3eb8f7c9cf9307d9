"""Saving over a file that holds the user's own work: it is kept beside the new one."""

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path

from deap_supply.errors import InputError, InputWarning
from deap_supply.tables.formats.book import GUIDE, PARAMETERS
from deap_supply.tables.formats.csv_folder import csv_files
from deap_supply.tables.formats.files import WORKBOOK, format_of, is_sealed, keep_copy, read_book
from deap_supply.tables.formats.limits import read_bytes
from deap_supply.tables.sheet import Grid, filled


def keep_users_work(path: Path, columns: Mapping[str, Collection[str]]) -> None:
    """Copy what stands at `path`, unless it has no more than these tables with these columns, as we write them."""
    holds_anything = csv_files(path) if path.is_dir() else path.exists() and path.stat().st_size
    if holds_anything and not _has_only(path, columns):
        message = f"{path} had sheets, columns or formatting that are not written, and is kept as {keep_copy(path)}"
        warnings.warn(message, InputWarning, stacklevel=3)


def _has_only(path: Path, columns: Mapping[str, Collection[str]]) -> bool:
    if format_of(path) == WORKBOOK and not is_sealed(path):
        return False
    if (parameters := path / f"{PARAMETERS}.csv").is_file() and read_bytes(parameters).split()[:1] != [b"name,value"]:
        return False
    try:
        sheets = read_book(path).sheets
    except InputError:
        return False
    return all(name == GUIDE or _is_plain(grid, columns.get(name)) for name, grid in sheets.items())


def _is_plain(grid: object, columns: Collection[str] | None) -> bool:
    """Whether it has known columns alone, from its first row on, and no remarks beside them or below a gap."""
    if columns is None or not isinstance(grid, Grid) or grid.faults:
        return False
    if not grid.rows:
        return True
    header, has_gaps = grid.rows[0], grid.numbers[-1] - grid.numbers[0] >= len(grid.rows)
    is_wider = any(filled(row)[-1] >= len(header) for row in grid.rows if len(row) > len(header))
    return all(label in columns for label in header) and not has_gaps and not is_wider
