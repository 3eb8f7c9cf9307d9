"""Matching headers, sheet names and parameters' names, as people write them, to the declared ones."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from deap_supply.tables.columns import plain

CURRENCIES = (
    "usd|eur|gbp|chf|jpy|cny|rmb|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|idr|rub|try|kr|zł|kč|rp|rs"
)

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_UNITS = f"{CURRENCIES}|kg|g|t|lbs?|tonnes?|tons?|km|mi|miles|m3|l|min|mins|minutes|h|hrs|hours|days|pcs|units|pallets"
_LAST_UNIT = re.compile(rf"[\s_,/]+(in[\s_]+)?({_UNITS}|[$€£¥%])((/|[\s_]+per[\s_]+)\w+)?$")
_SCALES = {r"(?<!\d)'?000s?\b|\bthousands?\b|\bk[$€£]|[$€£]k\b": 1e3, r"\bmillions?\b|\bm[$€£]|[$€£]m\b": 1e6}


def tidy(label: object) -> str:
    """A label in lower case with underscores: "Unit cost" is unit_cost."""
    return "" if label is None else re.sub(r"[\s_-]+", "_", str(label).strip().lower())


def declared(label: object, names: Iterable[str]) -> str | None:
    """The name that a label means, whatever its case, spacing and unit: "Set-up cost ($)" is setup_cost."""
    if not isinstance(label, str) or len(label) > 200:
        return None
    by_letters = {_letters(name): name for name in names}
    return next((by_letters[form] for form in _forms(label) if form in by_letters), None)


def is_exact(label: object, name: str) -> bool:
    return _letters(str(label)) == _letters(name)


def unit_in(label: object) -> str:
    """What a label says after its name, in lower case."""
    text = str(plain(label)).lower()
    last = _LAST_UNIT.search(text)
    return " ".join([*(found[1:-1] for found in _BRACKETS.findall(text)), *([last[0]] if last else [])]).strip(" ,_")


def scale_of(unit: str) -> float:
    """1,000 for a column in thousands, and so on. A cost per thousand is a unit like any other."""
    before = re.split(r"/|\bper\b", unit)[0]
    return next((scale for pattern, scale in _SCALES.items() if re.search(pattern, before)), 1.0)


@lru_cache(maxsize=4096)
def _forms(label: str) -> tuple[str, ...]:
    bare = _BRACKETS.sub("", label).strip().lower()
    return tuple(map(_letters, (label, bare, _LAST_UNIT.sub("", bare), bare.partition("\n")[0])))


@lru_cache(maxsize=4096)
def _letters(label: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).lower()))
