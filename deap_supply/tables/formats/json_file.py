"""JSON files."""

import json
import re
from pathlib import Path
from typing import Any

from deap_supply.errors import InputError, shown
from deap_supply.tables.formats.book import repeated
from deap_supply.tables.formats.limits import MOST_NESTING, check_cells, read_bytes
from deap_supply.tables.formats.text import unicode_text

_NOT_A_BRACKET = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)
_INNERMOST = re.compile(r"\[\]|\{\}")


def read_json(path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values = dict(pairs)
        if len(values) < len(pairs):
            twice = repeated(name for name, _ in pairs)[0]
            raise InputError(f"{path}: {twice!r} is given twice in {shown(values)}")
        return values

    if (text := unicode_text(read_bytes(path))) is None:
        raise InputError(f"{path}: the text is not UTF-8; save it in that encoding")
    _check_size(path, text)
    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected named tables in {{...}}, but found {shown(document)}")
    return document


def _check_size(path: Path, text: str) -> None:
    check_cells(str(path), text.count(","))
    brackets = _NOT_A_BRACKET.sub("", text)
    for _ in range(MOST_NESTING):
        brackets = _INNERMOST.sub("", brackets)
    # What is left is too deep, or does not pair up, of which the parser has more to say.
    if _INNERMOST.search(brackets) or re.search(rf"[\[{{]{{{MOST_NESTING + 1}}}", brackets):
        raise InputError(f"{path}: lists and objects are nested more than {MOST_NESTING} deep, which is the limit")


def to_json(value: Any, indent: str = "", ascii_only: bool = False) -> str:
    """JSON with each row of a table on a line of its own, so that it reads and compares like a table."""
    inner = indent + " "
    if isinstance(value, dict) and any(map(_is_nested, value.values())):
        lines = [
            f"{to_json(key, inner, ascii_only)}: {to_json(item, inner, ascii_only)}" for key, item in value.items()
        ]
        opening, closing = "{}"
    elif isinstance(value, list) and any(map(_is_nested, value)):
        lines = [to_json(item, inner, ascii_only) for item in value]
        opening, closing = "[]"
    else:
        return json.dumps(value, ensure_ascii=ascii_only, allow_nan=False)
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"


def _is_nested(value: object) -> bool:
    """A list of numbers, such as a triangle, counts as one value."""
    is_numbers = isinstance(value, list) and value and all(isinstance(item, int | float) for item in value)
    return isinstance(value, dict | list) and not is_numbers
