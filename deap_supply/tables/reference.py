"""The reference to a problem's tables, derived from their declarations."""

from math import inf, nan

from deap_supply.tables.book import PARAMETERS
from deap_supply.tables.columns import Key, Period, plain
from deap_supply.tables.dataset import Dataset


def markdown(kind: type[Dataset]) -> str:
    """A Markdown table of every column, with the keys in bold. The model pages in docs/ hold this text."""
    lines = ["| table | column | meaning | unit | values | default |", "|---|---|---|---|---|---|"]
    declared = {PARAMETERS: kind.record_type().columns}
    declared |= {name: table.declared_columns() for name, table in kind.table_types().items()}
    for table, columns in declared.items():
        for index, (name, column) in enumerate(columns.items()):
            label = f"**{name}**" if isinstance(column, Key | Period) else name
            default = "" if column.default is None else str(plain(column.default)).lower()
            default = "no limit" if column.default == inf else "blank" if column.default is nan else default
            cells = ["" if index else table, label, column.meaning, column.unit, column.accepts(), default]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
