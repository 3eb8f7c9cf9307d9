"""The reference to a problem's tables, derived from their declarations."""

from collections.abc import Iterator
from math import inf, nan
from typing import Any

from deap_supply.tables.columns import Column, Fuzzy, Key, Period, plain
from deap_supply.tables.dataset import Dataset
from deap_supply.tables.formats.book import PARAMETERS
from deap_supply.tables.formats.memory import rows_to_columns
from deap_supply.tables.sheet import Columns


def markdown(kind: type[Dataset]) -> str:
    """A Markdown table of every column, with the keys in bold. The model pages in docs/ hold this text."""
    lines, last = ["| table | column | meaning | unit | values | default |", "|---|---|---|---|---|---|"], ""
    for table, name, column in _columns(kind):
        if table != PARAMETERS and kind.table_types()[table].formula_columns():
            continue  # the rules are the same for every model, and have a page of their own
        label = f"**{name}**" if isinstance(column, Key | Period) else name
        cells = [table * (table != last), label, column.meaning, column.unit, column.accepts(), _default(column)]
        lines.append(f"| {' | '.join(cells)} |")
        last = table
    return "\n".join(lines)


def guide(kind: type[Dataset]) -> Columns:
    """The same for a workbook's sheet."""
    rows = []
    for table, name, column in _columns(kind):
        values = column.accepts() + f"; a triangle adds {name}_low and {name}_high" * isinstance(column, Fuzzy)
        is_optional = table != PARAMETERS and kind.table_types()[table].optional
        needed = "needed in each row; the table may be empty" if is_optional else "needed"
        texts = column.meaning, column.unit, values, _default(column) or needed
        rows.append((table, name, *(text.replace("`", "") for text in texts)))
    return rows_to_columns(("table", "column", "meaning", "unit", "values", "if blank"), rows)


def _columns(kind: type[Dataset]) -> Iterator[tuple[str, str, Column[Any, Any]]]:
    yield from ((PARAMETERS, *each) for each in kind.record_type().columns.items())
    for name, table in kind.table_types().items():
        yield from ((name, *each) for each in table.declared_columns().items())


def _default(column: Column[Any, Any]) -> str:
    if column.default is None:
        return ""
    return (
        "no limit"
        if column.default == inf
        else "blank"
        if column.default is nan or column.default == ""
        else str(plain(column.default)).lower()
    )
