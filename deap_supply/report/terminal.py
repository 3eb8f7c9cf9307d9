"""Summaries in a terminal. All goes through `Text`, so that no name is taken for markup."""

import io
import sys

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from deap_supply.report.summary import Block, Summary

_WIDTH_OFF_TERMINAL = 120
_PLAIN_SIGNS = {"×": "x", "−": "-", "–": "-", "±": "+-", "…": "..."}


def print_summary(summary: Summary) -> None:
    console = Console()
    if console.is_terminal:
        console.print(_rendered(summary))
    else:
        print(summary_text(summary))


def summary_text(summary: Summary) -> str:
    file = io.StringIO()
    Console(file=file, width=_WIDTH_OFF_TERMINAL, color_system=None, force_jupyter=False).print(_rendered(summary))
    return _printable("\n".join(line.rstrip() for line in file.getvalue().splitlines()))


def _printable(text: str) -> str:
    """Text for an encoding such as cp1251. Signs that it lacks get plain twins, and letters their codes."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    twins = {ord(sign): twin for sign, twin in _PLAIN_SIGNS.items() if not sign.encode(encoding, "ignore")}
    return text.translate(twins).encode(encoding, "backslashreplace").decode(encoding)


def _rendered(summary: Summary) -> Group:
    facts = Table.grid(padding=(0, 2))
    for name, value in summary.facts:
        style = ("green" if summary.feasible else "bold red") if name == "feasible" else ""
        facts.add_row(Text(name, "dim"), Text(value, style))
    parts: list[RenderableType] = [Text(summary.title, "bold"), Text(), facts]
    for block in summary.blocks:
        parts += [Text(), Text(block.title[:1].upper() + block.title[1:], "bold"), _table(block)]
        if block.rows_left_out:
            parts.append(Text(f"and {block.rows_left_out:,} more rows, all in the saved result and the JSON", "dim"))
    return Group(*parts)


def _table(block: Block) -> Table:
    has_header = block.header != ["name", "value"]
    table = Table(box=None, show_edge=False, pad_edge=False, show_header=has_header, header_style="dim")
    for name, numeric in zip(block.header, block.numeric, strict=True):
        table.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
    for row in block.rows:
        table.add_row(*map(Text, row))
    return table
