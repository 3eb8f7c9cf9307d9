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
_MONEY = f"(?:{CURRENCIES}|[$€£¥])"
_OF_WHAT = f"( ?{_MONEY}| (of )?([a-z]+3?|{_MONEY}))?"
_BAR = re.compile(r"/|\bper\b(?! ?cent)|\ba (?=(?:year|month|week|day)\b)")
_THOUSAND = r"('?000s?|k|thousands?|1[,. ]?000s?(?! ?(kg|g|l|m|km|lbs?)\b))"  # "1,000 kg" is what a price is for
_POWERS = {
    rf"(in |x ?|× ?)?{_MONEY}? ?{_THOUSAND}{_OF_WHAT}|t(eur|chf|usd|sek|€)": 3,
    rf"(in )?({_MONEY} ?m|m ?{_MONEY}|{_MONEY}? ?(mn|mm(?= ?{_MONEY})|mio\.?|millions?){_OF_WHAT}|\$ ?mm)": 6,
    rf"(in )?{_MONEY}? ?(bn|billions?){_OF_WHAT}": 9,
    r"(in )?(%|per ?cent)( ?(p\.?a\.?|(a|of) .*))?": -2,
}


def tidy(label: object) -> str:
    """A label in lower case with underscores: "Unit cost" is unit_cost."""
    return "" if label is None else re.sub(r"[\s_-]+", "_", str(label).strip().lower())


def declared(label: object, names: Iterable[str]) -> str | None:
    """The name that a label means, whatever its case, spacing and unit: "Set-up cost ($)" is setup_cost."""
    if not isinstance(label, str) or len(label) > 200:
        return None
    by_letters = {letters(name): name for name in names}
    return next((by_letters[form] for form in _forms(label) if form in by_letters), None)


def without_brackets(label: str) -> str:
    return _BRACKETS.sub("", label)


def is_exact(label: object, name: str) -> bool:
    return letters(str(label)) == letters(name)


def unit_in(label: object) -> str:
    """What a label says after its name, in lower case."""
    text = str(plain(label)).lower()
    last = _LAST_UNIT.search(text)
    return " ".join([*(found[1:-1] for found in _BRACKETS.findall(text)), *([last[0]] if last else [])]).strip(" ,_")


def as_unit(cell: object) -> str:
    """A cell that holds nothing but a unit."""
    return unit_in(cell) or ("" if cell is None else str(cell).strip().lower())


def power_of(unit: str) -> int:
    """The power of ten that a unit puts on its numbers: 3 for thousands, -2 for percent. "Per 1,000" has none."""
    above = numerator_and_rest(unit)[0].replace("’", "'")
    return next((power for pattern, power in _POWERS.items() if re.fullmatch(pattern, above)), 0)


def numerator_and_rest(unit: str) -> tuple[str, str]:
    """ "k$/month" is thousands of dollars, for each month."""
    above, *below = _BAR.split(unit.replace("_", " ").replace("p.a.", "per year"), maxsplit=1)
    return above.strip(), "".join(below).strip()


@lru_cache(maxsize=4096)
def _forms(label: str) -> tuple[str, ...]:
    bare = without_brackets(label).strip().lower()
    return tuple(map(letters, (label, bare, _LAST_UNIT.sub("", bare), bare.partition("\n")[0])))


@lru_cache(maxsize=4096)
def letters(label: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).lower()))
