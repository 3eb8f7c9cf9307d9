"""The units that headers state, such as "hours", "k$/month" or "per 100 km"."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from deap_supply.tables.labels import CURRENCIES, numerator_and_rest

TIME, LENGTH, MASS, VOLUME, COUNT, MONEY, PERIOD = "time", "length", "mass", "volume", "count", "money", "period"


class Measure(NamedTuple):
    """Two measures convert surely if they have the same `base`. A ton has its own: it may be short, long or metric."""

    name: str
    dimension: str
    base: str
    size: Fraction = Fraction(1)


class Unit(NamedTuple):
    """The words above the fraction bar and below it, and any number below it."""

    above: tuple[str, ...] = ()
    below: tuple[str, ...] = ()
    per_count: int = 1


def _measures(dimension: str, base: str, sizes: dict[str, str]) -> dict[str, Measure]:
    return {
        word: Measure(words.split()[0], dimension, base or words.split()[0], Fraction(size))
        for words, size in sizes.items()
        for word in words.split()
    }


_MINUTES = {"seconds second secs sec s": "1/60", "minutes minute mins min": "1", "hours hour hrs hr h": "60"}
_METRES = {"km kms kilometres kilometre kilometers kilometer": "1000", "miles mile mi": "1609.344"}
_KILOGRAMS = {"kg kgs kilograms kilogram kilos kilo": "1", "grams gram g": "1/1000", "lb lbs pounds": "0.45359237"}
_LITRES = {"litres litre liters liter ltr l": "1", "m3 m³ cbm": "1000", "hl": "100", "ft3 ft³ cuft": "28.316846592"}
_MONTHS = {"month months mo mth monthly": "1", "quarter qtr quarterly": "3", "year years yr annum annual yearly": "12"}
_PACKS = ("pallets pallet", "cases case", "boxes box", "crates crate", "cartons carton", "cages cage", "parcels parcel")
_SIGNS = ("$ usd cad aud nzd dollars dollar", "€ eur euros euro", "£ gbp", "¥ jpy cny rmb", "kr sek nok dkk")

MEASURES = {
    TIME: _measures(TIME, "minutes", _MINUTES | {"days day": "1440"}),
    LENGTH: _measures(LENGTH, "metres", _METRES | {"metres metre meters meter m": "1"}),
    MASS: _measures(MASS, "kg", _KILOGRAMS | {"tonnes tonne t": "1000", "kt": "1000000"})
    | _measures(MASS, "", {"tons ton": "1"}),
    VOLUME: _measures(VOLUME, "litres", _LITRES) | _measures(VOLUME, "", {"gallons gallon gal": "1"}),
    COUNT: _measures(COUNT, "", dict.fromkeys(_PACKS, "1")),
    MONEY: _measures(MONEY, "", dict.fromkeys((*CURRENCIES.split("|"), *_SIGNS), "1"))
    | _measures(MONEY, "cents", {"cents cent ct ¢ pence": "1/100"}),
    # How many weeks or days a firm works in a year is its own affair.
    PERIOD: _measures(PERIOD, "months", _MONTHS) | _measures(PERIOD, "", {"week wk weekly": "1", "day daily": "1"}),
}
SCALES = {"k", "m", "mn", "mio", "bn", "000", "000s", "thousand", "thousands", "million", "millions", "billion"}

_SPEEDS = {"mph": "miles/h", "kph": "km/h", "kmh": "km/h", "kmph": "km/h"}
_SCALED_MONEY = re.compile(rf"\b[kmt](?=(?:{CURRENCIES})\b)")
_WORD = re.compile(r"[^\W\d_]+[3³]?|[0-9][0-9,]*s?|[$€£¥¢]")


@lru_cache(maxsize=1024)
def parsed(text: str) -> Unit:
    """A bracket that holds more than a unit, such as "at most 24 h", states none."""
    text = _SCALED_MONEY.sub("", _SPEEDS.get(text, text))
    text = re.sub(r"metric ton(ne)?", "tonne", text)
    top, rest = numerator_and_rest(text.replace("tkm", "t km"))
    above = _WORD.findall(re.split(r"\b(?:after|from|since|incl|excl)\b", top)[0])
    below = _WORD.findall(rest)
    is_plain = all(is_unit(word) or word in ("in", "of", "x", "us") or word[0].isdigit() for word in above)
    count = int(below[0].replace(",", "")) if below and re.fullmatch("10*(,000)*", below[0]) else 1
    return Unit(tuple(above) if is_plain else (), tuple(below), 1000 if below[:1] == ["thousand"] else count)


def measure_in(words: tuple[str, ...], *dimensions: str) -> Measure | None:
    return next((MEASURES[each][word] for word in words for each in dimensions if word in MEASURES[each]), None)


def is_unit(word: str) -> bool:
    is_plain = word in SCALES or word in _SPEEDS or word in ("unit", "units", "pcs", "pieces", "%")
    return is_plain or any(_SCALED_MONEY.sub("", word) in measures for measures in MEASURES.values())


def ratio(one: Measure, other: Measure) -> Fraction | None:
    """How many of the other make one; None where that is not sure."""
    is_change = one.dimension == MONEY and "cents" in (one.base, other.base)
    return one.size / other.size if one.base == other.base or is_change else None
