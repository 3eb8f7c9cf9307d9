"""What a sheet that nothing declares may be: one more column of a table, or a table of the user's own."""

from collections.abc import Collection, Mapping

from deap_supply.tables.columns import Key, Period
from deap_supply.tables.layouts.lists import header_row
from deap_supply.tables.own import own_name
from deap_supply.tables.sheet import Grid, Sheet
from deap_supply.tables.table import OwnTable, Table
from deap_supply.tables.validation.parts import Part


def own_part(label: str, kinds: Mapping[str, type[Table]]) -> Part | None:
    """A sheet named "outbound co2" adds the column co2 to `outbound`."""
    name = own_name(label)
    for table in sorted(kinds, key=len, reverse=True):
        kind = kinds[table]
        if name.startswith(f"{table}_") and len(kind.key_columns()) > 1 and not issubclass(kind, OwnTable):
            return Part(table, own_name(name.removeprefix(table), kind.columns))
    return None


def keys_in(grid: Grid, kinds: Mapping[str, type[Table]]) -> dict[str, Key | Period]:
    """The model's keys that a sheet has as columns, each tied to the table that lists its names."""
    keys: dict[str, Key | Period] = {}
    for table, kind in kinds.items():
        for name, key in () if kind.formula_columns() else kind.key_columns().items():
            if isinstance(key, Period) or key.of:
                keys[name] = key
            else:
                keys.setdefault(name, Key(key.meaning, of=table))
    _, found = header_row(grid, keys)
    return {name: key for name, key in keys.items() if name in found}


def is_named_table(sheet: Sheet, kinds: Mapping[str, type[Table]], named: Collection[str]) -> bool:
    """Whether a formula reads one of its columns. A column that the model has too counts only after its key."""
    keys = sheet.columns.keys() - sheet.own.keys()
    declared = {name for kind in kinds.values() for name in kind.columns}
    return any(
        f"{key}.{name}" in named or (name in named and name not in declared) for key in keys for name in sheet.own
    )
