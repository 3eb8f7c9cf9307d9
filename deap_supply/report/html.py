"""Summaries and tables in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from deap_supply.report.summary import Block, Summary, block
from deap_supply.tables.sheet import Columns


def tables_html(title: str, sheets: Mapping[str, Columns]) -> str:
    return summary_html(Summary(title, [], [block(name, columns) for name, columns in sheets.items()]))


def summary_html(summary: Summary) -> str:
    facts = f"<table>{_rows(summary.facts, [False, False])}</table>" if summary.facts else ""
    blocks = "".join(map(_block, summary.blocks))
    return (
        # The classes keep MathJax from reading a name with dollar signs as a formula.
        f'<div class="tex2jax_ignore mathjax_ignore"><h4>{escape(summary.title)}</h4>{facts}'
        f'<div style="display:flex;flex-wrap:wrap;gap:0 2.5em;align-items:start">{blocks}</div></div>'
    )


def _block(table: Block) -> str:
    more = f"<small>and {table.rows_left_out:,} more rows</small>" if table.rows_left_out else ""
    head, body = _rows([table.header], table.numeric, "th"), _rows(table.rows, table.numeric)
    title = escape(table.title[:1].upper() + table.title[1:])
    return f"<div><h5>{title}</h5><table><thead>{head}</thead><tbody>{body}</tbody></table>{more}</div>"


def _rows(rows: Iterable[Sequence[str]], numeric: Sequence[bool], tag: str = "td") -> str:
    def cell(text: str, is_number: bool) -> str:
        return f'<{tag} style="text-align:{"right" if is_number else "left"}">{escape(text)}</{tag}>'

    return "".join(f"<tr>{''.join(map(cell, row, numeric))}</tr>" for row in rows)
