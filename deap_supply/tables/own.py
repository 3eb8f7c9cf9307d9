"""The user's own columns, tables and parameters: what they are called, and which of them a formula names."""

import re
import unicodedata
from collections.abc import Container, Iterable
from itertools import chain, count

from deap_supply.tables.columns import plain
from deap_supply.tables.labels import without_brackets

_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_NAME = re.compile(r"(?<!\w)[^\W\d]\w*(?:\s*\.\s*[^\W\d]\w*)*")


def own_name(label: object, taken: Container[str] = ()) -> str:
    """A label as an identifier: "CO2 (kg)" is co2, or co2_kg if that is taken."""
    text = str(plain(label))
    short, full = _identifier(without_brackets(text).strip().partition("\n")[0]), _identifier(text) or "unnamed"
    names = chain([short, full], (f"{full}_{number}" for number in count(2)))
    return next(name for name in names if name and name not in taken)


def names_in(formulas: Iterable[object]) -> frozenset[str]:
    """The names that formulas use. `supplier.risk` counts as itself, and as each of its parts."""
    texts = (_QUOTED.sub(" ", formula) for formula in formulas if isinstance(formula, str))
    paths = [[_identifier(part) for part in path.split(".")] for text in texts for path in _NAME.findall(text)]
    return frozenset(name for path in paths for name in (*path, ".".join(path)))


def _identifier(text: str) -> str:
    signs = unicodedata.normalize("NFKC", text).lower()
    name = "_".join("".join(sign if f"a{sign}".isidentifier() else " " for sign in signs).replace("_", " ").split())
    return name if not name or name.isidentifier() else f"_{name}"
