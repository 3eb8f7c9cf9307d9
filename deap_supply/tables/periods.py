"""Periods that have names: months, quarters, weeks, years, weekdays or dates."""

import calendar
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from deap_supply.errors import shown, unknown
from deap_supply.tables.clock import day_orders, month_of, readings
from deap_supply.tables.columns import CellError, Period, plain

PERIODS, PERIOD_NAMES = "periods", "period_names"  # the parameters
SEPARATOR = "; "

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CYCLES = {"month": 12, "quarter": 4, "week": 52, "weekday": 7}
_YEAR, _GAP = r"(?:fy ?)?(?P<year>(?:19|20)?[0-9]{2})", r"[-./ ',]*"
_FULL_YEAR = r"(?:fy ?)?(?P<year>(?:19|20)[0-9]{2})"
_PARTS = {
    "month": r"(?P<at>[^\W\d]{3,10})",
    "quarter": r"(?:q|qtr|quarter)[ .]*(?P<at>[1-4])",
    "week": r"(?:w|wk|week|kw|cw)[ .]*(?P<at>[0-5]?[0-9])",
}
_FORMS = [
    *((kind, rf"{part}(?:(?<![0-9]){_YEAR}|{_GAP})") for kind, part in _PARTS.items()),
    *((kind, rf"{part}[-./ ',]+{_YEAR}") for kind, part in _PARTS.items()),
    *((kind, _FULL_YEAR + _GAP + part) for kind, part in _PARTS.items()),
    ("month", rf"{_FULL_YEAR}[-./m]+(?P<at>0?[1-9]|1[0-2])"),
    ("month", rf"(?P<at>0?[1-9]|1[0-2])[-./]{_FULL_YEAR}"),
    ("year", r"(?:year )?(?P<at>(?:19|20)[0-9]{2})|fy ?(?P<short>(?:20)?[0-9]{2})"),
    ("count", r"(?:(?:period|day|month|quarter|year|week|[ptmdy])[ .]*)?(?P<at>[0-9]{1,4})"),
]


class When(NamedTuple):
    """A period's kind, its number in its year or in all, and its year if it has one."""

    kind: str
    at: int
    year: int = 0


def text_of(cell: object) -> str:
    return str(cell.date() if isinstance(cell, datetime) else plain(cell)).strip()


def when(cell: object, is_day_first: bool = True) -> When | None:
    text = re.sub(r"^(w/?c|w/e|week (of|ending|commencing)) +", "", text_of(cell).lower().replace("_", " "))
    if dates := readings(text):
        return When("day", dates.get(is_day_first, next(iter(dates.values()))).toordinal())
    if days := [at for at, name in enumerate(_WEEKDAYS, 1) if len(text) > 2 and name.startswith(text)]:
        return When("weekday", days[0])
    for kind, form in _FORMS:
        if found := re.fullmatch(form, text):
            at, year = found["at"] or f"20{found['short'][-2:]}", int(found.groupdict().get("year") or 0)
            if number := int(at) if at.isdigit() else month_of(at):
                return When(kind, number, year + 2000 * (0 < year < 100))
    return None


@dataclass(eq=False)
class NamedPeriod(Period):
    """A period's column that takes these names as well as the numbers from 1."""

    names: Sequence[str] = ()

    def read(self, cell: object) -> int:
        if (text := text_of(cell).casefold()) in self._numbers:
            return self._numbers[text]
        found = when(cell)
        if found and found.kind == "count":
            return found.at
        for each in _wider(found) if found else ():
            if each in self._numbers:
                return self._numbers[each]
        raise CellError(unknown("period", text_of(cell), self.names))

    @cached_property
    def _numbers(self) -> dict[object, int]:
        whens = {found: at for at, name in enumerate(self.names, 1) if (found := when(name))}
        yearless = [(found._replace(year=0), at) for found, at in whens.items()]
        numbers: dict[object, int] = dict(yearless) if len(dict(yearless)) == len(yearless) else {}
        return {**numbers, **whens, **{name.casefold(): at for at, name in enumerate(self.names, 1)}}  # type: ignore[dict-item]


def names_in(parameters: object) -> tuple[str, ...]:
    """The names of a problem's periods; none if they only have numbers."""
    return split_names(getattr(parameters, PERIOD_NAMES, "") or "")


def split_names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(";" if ";" in text else ",") if name.strip())


def in_order(cells: Iterable[object], count: int | None) -> list[str]:
    """The names of all periods from the first of these to the last, or of `count` if that is more.

    Periods that are simply numbered from 1 need no names.
    """
    texts = list(dict.fromkeys(map(text_of, cells)))
    orders = [_whens(texts, order) for order in sorted(day_orders(texts) or [True], reverse=True)]
    whens = orders[0]
    if sorted(whens, key=whens.__getitem__) != sorted(orders[-1], key=orders[-1].__getitem__):
        raise CellError(f"dates such as {shown(texts[0])} may have the day or the month first; write 2027-03-09")
    named = {found: text for text, found in reversed(whens.items()) if not text.isdigit() or found.kind == "year"}
    named = dict(reversed(named.items()))
    if len(orders) == 1 or orders[0] == orders[1]:
        named = _dates_as_months(named)
    kinds = {found.kind for found in named}
    if len(kinds - {"count"}) > 1:
        one, other = (next(text for found, text in named.items() if found.kind == kind) for kind in sorted(kinds)[:2])
        raise CellError(f"the periods {shown(one)} and {shown(other)} are of different kinds; write all in one way")
    if not (kinds := kinds - {"count"}):
        return []
    named = {found: text for found, text in named.items() if found.kind in kinds}
    if kinds == {"day"}:
        return [named[found] for found in sorted(named)]
    if any(found.year for found in named):
        named = {found: text for found, text in named.items() if found.year}
    periods = _run(list(named), count)
    return [named.get(found) or _name(found) for found in periods]


def _whens(texts: Sequence[str], is_day_first: bool) -> dict[str, When]:
    return {text: found for text in texts if (found := when(text, is_day_first))}


def _wider(found: When) -> list[When]:
    """A date stands for its month too, as where a spreadsheet has made one of "Jan 27"."""
    if found.kind != "day":
        return [found]
    day = date.fromordinal(found.at)
    return [found, When("month", day.month, day.year), When("month", day.month), _quarter(day)]


def _quarter(day: date) -> When:
    return When("quarter", (day.month + 2) // 3, day.year)


def _dates_as_months(named: dict[When, str]) -> dict[When, str]:
    days = sorted(date.fromordinal(found.at) for found in named if found.kind == "day")
    are_ends = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    if not (are_ends or all(day.day == 1 for day in days)) or len(named) < 2:
        return named
    steps = {12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)}
    if steps and min(steps) > 1 and (steps != {3} or days[0].month % 3 == 2):
        return named
    wider = [_quarter(day) if steps == {3} else When("month", day.month, day.year) for day in days]
    return {found: _name(found) for found in wider} | {key: text for key, text in named.items() if key.kind != "day"}


def _run(whens: Sequence[When], count: int | None) -> list[When]:
    """Without years, the run starts after the longest gap: November to February, and not February to November."""
    first, kind = min(whens, key=lambda found: (found.year, found.at)), whens[0].kind
    cycle = max(_CYCLES.get(kind, 0), *(found.at for found in whens))
    if kind in _CYCLES and not first.year:
        first = min(whens, key=lambda start: max((found.at - start.at) % cycle for found in whens))
        if kind in ("week", "quarter") and count and max(found.at for found in whens) <= count < cycle:
            first = When(kind, 1)  # "Week 3" is the third period, as "3" would be
    run, left = [first], set(whens) - {first}
    while (left or len(run) < (count or 0)) and len(run) <= 10_000:
        run.append(_next(run[-1], cycle))
        left.discard(run[-1])
    return run


def _next(found: When, cycle: int) -> When:
    if found.kind == "week" and found.year:
        year, week, _ = (date.fromisocalendar(found.year, 1, 1) + timedelta(weeks=found.at)).isocalendar()
        return When("week", week, year)
    if found.kind == "year" or found.at < cycle:
        return found._replace(at=found.at + 1)
    return When(found.kind, 1, found.year + bool(found.year))


def _name(found: When) -> str:
    if found.kind in ("month", "weekday"):
        name = (_MONTHS if found.kind == "month" else _WEEKDAYS)[found.at - 1][:3].title()
    else:
        name = {"quarter": "Q", "week": "Week "}.get(found.kind, "") + str(found.at)
    return f"{name} {found.year}" if found.year else name
