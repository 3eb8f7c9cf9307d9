"""Which of a book's sheets make up each table, and joining them: "outbound fixed cost" adds a column to `outbound`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from deap_supply.errors import listed
from deap_supply.tables.columns import is_blank, plain
from deap_supply.tables.formats.book import Book
from deap_supply.tables.labels import declared, is_exact
from deap_supply.tables.layouts.lists import by_columns
from deap_supply.tables.own import names_in, own_name
from deap_supply.tables.sheet import Grid, Sheet
from deap_supply.tables.table import Table


class Part(NamedTuple):
    """A table, and the column that a sheet's name adds to it, if any."""

    table: str
    column: str | None = None


def parts_in(book: Book, kinds: Mapping[str, type[Table]]) -> dict[Part, list[str]]:
    """For each part that the book has, the sheets that may be it. One that is named exactly so has no rival."""
    if book.roles is not None:
        found: dict[Part, list[str]] = {}
        for label, role in book.roles.items():
            found.setdefault(Part(*role), []).append(label)
        return {
            part: [each for each in labels if is_exact(each, part.table)] or labels for part, labels in found.items()
        }
    parts = {f"{name}_{column}": Part(name, column) for name, kind in kinds.items() for column in kind.added_columns()}
    parts |= {name: Part(name) for name in kinds}
    rivals: dict[str, list[str]] = {}
    for label in book.sheets:
        if name := declared(label, parts) or declared(label.lstrip("0123456789._"), parts):
            rivals.setdefault(name, []).append(label)
    return {parts[name]: [each for each in labels if is_exact(each, name)] or labels for name, labels in rivals.items()}


def named_by_formulas(book: Book, kinds: Mapping[str, type[Table]]) -> frozenset[str]:
    """The names in the book's formulas, which are needed before anything else is read."""
    formulas: list[object] = []
    for part, labels in parts_in(book, kinds).items():
        kind = kinds[part.table]
        for grid in (book.sheets[label] for label in labels if kind.formula_columns()):
            if isinstance(grid, Grid) and grid.rows:
                columns = by_columns(grid, kind.columns).columns
                texts = (columns.get(name) for name in kind.formula_columns() if name in columns)
                formulas += [cell for cells in list(texts) or grid.rows[1:] for cell in cells or ()]
    return names_in(formulas)


def joined(kind: type[Table], sheets: Sequence[Sheet], has_own: bool) -> Sheet:
    """One sheet with all their columns. With `has_own`, the first is the table's own, and says which rows there are."""
    whole, *others = sheets
    keys = kind.key_columns()
    for other in others:
        other = _apart_from(other, whole)
        shared = [key for key in keys if key in other.columns]
        added = [name for name in other.columns if name not in keys]
        if faults := list(_clashes(whole, other, shared, added)):
            return replace(whole, faults=faults)
        row_of = {names: row for row, names in enumerate(_key_rows(other, shared))}
        lacking = sorted(map(row_of.__getitem__, row_of.keys() - set(_key_rows(whole, shared))))
        if lacking and not has_own and len(shared) == len(keys.keys() & whole.columns.keys()):
            whole = _with_rows(whole, other.taken(lacking), shared)
        elif lacking := [row for row in lacking if any(_says_something(other.columns[name][row]) for name in added)]:
            rows = listed([" ".join(str(other.columns[key][row]) for key in shared) for row in lacking])
            note = f"{other.origin.place}: the values for {rows} are not used, as {whole.origin.place} has no such row"
            whole = replace(whole, notes=[*whole.notes, note])
        if kind.is_square():  # a missing direction takes the opposite one's
            row_of = {names[::-1]: row for names, row in row_of.items()} | row_of
        more = other.taken([row_of.get(names, -1) for names in _key_rows(whole, shared)])
        origin = replace(whole.origin, elsewhere={**whole.origin.elsewhere, **dict.fromkeys(added, more.origin)})
        columns = whole.columns | {name: more.columns[name] for name in added}
        whole = replace(whole, origin=origin, columns=columns, units={**whole.units, **other.units})
        whole = replace(whole, own={**whole.own, **other.own}, theirs={**whole.theirs, **other.theirs})
        whole = replace(whole, strangers={**whole.strangers, **other.strangers}, left=[*whole.left, *other.left])
    return whole


def fits(kind: type[Table], whole: Sheet, other: Sheet) -> bool:
    """Whether joining would add columns to `whole`, and neither add rows to it nor lose any of the other's."""
    shared = [key for key in kind.key_columns() if key in other.columns]
    added = other.columns.keys() - shared
    if not shared or added & whole.columns.keys() or not added <= other.own.keys() or set(shared) - set(whole.columns):
        return False
    return set(_key_rows(other, shared)) <= set(_key_rows(whole, shared))


def renamed(sheet: Sheet, old: str, new: str) -> Sheet:
    """With another name for an own column."""

    def moved(values: Mapping[str, Any]) -> dict[str, Any]:
        return {new if name == old else name: value for name, value in values.items()}

    origin = replace(sheet.origin, positions=moved(sheet.origin.positions))
    return replace(sheet, origin=origin, columns=moved(sheet.columns), units=moved(sheet.units), own=moved(sheet.own))


def _apart_from(sheet: Sheet, other: Sheet) -> Sheet:
    """Two sheets of one table may each have a column of remarks."""
    for name in [name for name in sheet.own if name in other.columns]:
        sheet = renamed(sheet, name, own_name(name, {*sheet.columns, *other.columns}))
    return sheet


def _clashes(whole: Sheet, other: Sheet, shared: Collection[str], added: Collection[str]) -> Iterator[str]:
    for name in added:
        if not all(map(is_blank, whole.columns.get(name, ()))):
            yield f"{other.origin.place}: the column {name!r} is also given in {whole.origin.place}; keep one"
    for key in shared:
        if key not in whole.columns:
            yield f"{other.origin.place}: it has the key {key!r}, which {whole.origin.place} needs too"


def _key_rows(sheet: Sheet, keys: Sequence[str]) -> Iterator[tuple[object, ...]]:
    return zip(*(sheet.columns[key] for key in keys), strict=True) if keys else iter([()] * len(sheet))


def _with_rows(whole: Sheet, more: Sheet, keys: Collection[str]) -> Sheet:
    longer = whole.taken([*range(len(whole)), *[-1] * len(more)])
    columns = longer.columns | {key: whole.columns[key] + more.columns[key] for key in keys}
    origin = replace(longer.origin, row_numbers=[*whole.origin.row_numbers, *more.origin.row_numbers], positions={})
    return replace(longer, origin=origin, columns=columns)


def _says_something(cell: object) -> bool:
    return not is_blank(cell) and bool(str(plain(cell)).strip("0., "))


def repeated_rows(kind: type[Table], sheet: Sheet) -> Iterator[str]:
    """A fault for each row that has the keys of an earlier one."""
    keys, first_row = [key for key in kind.key_columns() if key in sheet.columns], dict[tuple[object, ...], int]()
    if len(set(_key_rows(sheet, keys))) == len(sheet):
        return
    for row, names in enumerate(_key_rows(sheet, keys)):
        if first_row.setdefault(names, row) != row and None not in names:
            what = ", ".join(f"{key} {name!r}" for key, name in zip(keys, names, strict=True))
            what = what or f"every {' and '.join(kind.key_columns())}"
            earlier = sheet.origin.row_numbers[first_row[names]]
            yield f"{sheet.origin.row(row)}: duplicate of row {earlier}; both are for {what}"
