"""How well a label, as a person wrote it, matches the trade's words for something."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from deap_supply.tables.labels import without_brackets
from deap_supply.tables.units import MEASURES, MONEY, PERIOD, is_unit, measure_in, parsed

Phrase: TypeAlias = frozenset[str]


class Fit(IntEnum):
    NONE = 0
    WITHIN = 1  # "Demand next season" holds "demand"
    ENDING = 2  # "Cold store capacity" ends with "capacity"
    BARE = 3  # "Annual plant capacity, t" is "capacity" without its unit and its owner
    WHOLE = 4


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SPELLINGS = {
    "qty": "quantity", "cap": "capacity", "maximum": "max", "minimum": "min", "num": "number", "no": "number",
    "nr": "number", "center": "centre", "cust": "customer", "wh": "warehouse", "whse": "warehouse", "veh": "vehicle",
    "dest": "destination", "dist": "distance", "coord": "coordinate", "tw": "window", "svc": "service",
    "transportation": "transport", "shipment": "shipping", "ordering": "order", "opening": "open", "closing": "close",
}  # fmt: skip
_GLUE = _set("the of for at in on an each")
_FILLERS = _set("average avg expected estimated forecast planned required needed available standard our data table")
# Before a word, these make it something else: "spare capacity" is not the capacity.
_OTHER = _set(
    "old last previous prior former past historic historical actual min extra spare additional expansion used unused "
    "remaining lost unmet co2 carbon emission peak share deviation variance utilisation utilization tare empty return "
    "pickup"
)
_VAGUE = _set("cost time price rate number count unit x y start end open close from to size value limit name id type")
_STALE = _set("old previous prior backup copy archive draft solution result output actual history last")
_BREAKS = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)|_|(?<=\b[xyXY])(?=coord|COORD|Coord|pos|POS)")
_IN_BRACKETS = re.compile(r"[(\[]([^)\]]*)")
_PER = re.compile(r"\bper\b(?! ?cent)|/|\ba (?=(?:year|month|week|day)\b)")
_TOKEN = re.compile(r"co2|m3|ft3|[^\W\d]+|[0-9]+s?|[$€£¥%]")


class Label(NamedTuple):
    """A label's words: all of them, those outside brackets, and those left without its unit."""

    whole: Phrase
    outside: Phrase
    bare: tuple[str, ...]
    unit: str


@lru_cache(maxsize=8192)
def label_of(text: str) -> Label:
    text = _BREAKS.sub(" ", text[:200]).lower().replace("set-up", "setup").replace("set up", "setup")
    head, *rest = _PER.split(without_brackets(text).replace("#", " number "), maxsplit=1)
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", head))
    units = [word for at, word in enumerate(tokens) if _is_unit_here(word, at, tokens)]
    bare = [word for word in tokens if word not in units and not re.fullmatch("(19|20)[0-9]{2}", word)]
    spans = [word for word in units if word in MEASURES[PERIOD] and word not in ("day", "days")]
    above = [word for word in units if word not in spans]
    if not _words(bare):  # "Miles", or "$/km"
        bare = ["cost"] if measure_in(parsed(" ".join(above)).above, MONEY) else tokens
    below = " ".join([*rest, *spans]).strip()
    stated = " ".join(_IN_BRACKETS.findall(text)).strip()
    unit = f"{stated or ' '.join(above)}{' per ' * bool(below)}{below}".strip()
    return Label(phrase(text), phrase(without_brackets(text)), _words(bare), unit)


def _is_unit_here(word: str, at: int, tokens: list[str]) -> bool:
    """In "Min order" and "X", a unit's letters are none."""
    if word == "min" or (len(word) == 1 and word.isalpha()):
        return at > 0 and is_unit(word) and all(map(is_unit, tokens[at:]))
    return is_unit(word) and (word != "unit" or at > 0)


def phrase(text: str) -> Phrase:
    return frozenset(_words(_TOKEN.findall(text.lower().replace("_", " ").replace("/", " per "))))


@lru_cache(maxsize=1024)
def phrases(words: str) -> frozenset[Phrase]:
    """From a declaration's words, which are separated by commas."""
    return frozenset(filter(None, map(phrase, words.split(","))))


def _words(tokens: Iterable[str]) -> tuple[str, ...]:
    singulars = (_singular(word) for word in tokens if word not in _GLUE and word not in "$€£¥%")
    return tuple(_SPELLINGS.get(word, word) for word in singulars)


def _singular(word: str) -> str:
    if len(word) < 3 or word.endswith(("ss", "us", "is")):
        return word
    return re.sub("ies$", "y", word) if word.endswith("ies") else re.sub("(?<=[xh])es$|(?<=ss)es$|s$", "", word)


def fit(cell: object, known: Collection[Phrase], owners: Collection[str] = ()) -> Fit:
    """`owners` are words that may stand beside the phrase without changing it, as "plant" beside "capacity"."""
    if not isinstance(cell, str):
        return Fit.NONE
    label = label_of(cell)
    if (label.whole - label.outside) & _OTHER - {"min"}:  # "Capacity (last year)"
        return Fit.NONE
    if label.whole in known or label.outside in known:
        return Fit.WHOLE
    core = [word for word in label.bare if word not in _FILLERS]
    own = [word for word in core if word not in owners]
    if any(frozenset(words) in known or frozenset(["".join(words)]) in known for words in (label.bare, core, own)):
        return Fit.BARE
    if _OTHER.intersection(core):
        return Fit.NONE
    if any((end := frozenset(core[at:])) in known and not end <= _VAGUE for at in range(len(core))):
        return Fit.ENDING
    return Fit.WITHIN if longest_within(cell, known) else Fit.NONE


def longest_within(text: str, known: Iterable[Phrase]) -> int:
    """The number of words of the longest phrase that a text holds."""
    return max((len(each) for each in known if each <= label_of(text).whole), default=0)


def is_stale(title: str) -> bool:
    """Whether a title says that its table is an old copy or an answer, which only a name or a map can make data."""
    return bool(label_of(title).whole & _STALE)
