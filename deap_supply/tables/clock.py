"""Dates and times of day, as cells hold them and as minutes."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from deap_supply.errors import shown
from deap_supply.tables.columns import CellError

EPOCH = datetime(1970, 1, 1)
DATED = 5e6  # minutes: a later moment than this is a date's, which no round of nine years would reach
DAY = 1440

_MONTHS = (
    "january januar janvier enero gennaio januari janeiro jänner",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mars marzo maart março mrz",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_CLOCK = re.compile(r"([0-9]{1,3})(?:[:h]([0-5][0-9])(?::([0-5][0-9]))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DATE = re.compile(
    r"(?P<a>[0-9]{1,4}|[^\W\d]{3,10}\.?)(?P<mark>[-./ ]) ?(?P<b>[0-9]{1,2}|[^\W\d]{3,10})[-./, ]{1,2}"
    r"(?P<c>[0-9]{4}|[0-9]{1,2})(?:[T ,]+(?P<time>.+))?"
)


class Minutes(float):
    """A number that was given as a date or a time of day."""


def month_of(word: str) -> int | None:
    """From 1, for a month's name or its first three letters or more."""
    word = word.lower().rstrip(".")
    found = [at for at, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(found) == 1 and len(word) >= 3 else None


def minutes(cell: object) -> float | None:
    """A time of day as minutes after midnight; None for anything else."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # a workbook's times from 24:00 on
        cell = cell - datetime(1899, 12, 31 if cell.year == 1900 else cell.day)
    elif isinstance(cell, datetime) and cell.year == 1904:  # the same, where it counts its days from 1904
        cell = cell - datetime(1904, 1, 1)
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / 60
    if not (isinstance(cell, str) and (parts := _CLOCK.fullmatch(cell.strip())) and (parts[2] or parts[4])):
        return None
    hours = int(parts[1])
    if parts[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (parts[4].lower() == "p")
    return 60 * hours + int(parts[2] or 0) + int(parts[3] or 0) / 60


def readings(cell: object) -> dict[bool, date]:
    """What a cell means as a date, by whether days come before months. 03/09/2027 has two meanings."""
    if isinstance(cell, date):
        return dict.fromkeys((True, False), cell) if cell.year > 1904 else {}
    if not (isinstance(cell, str) and (parts := _DATE.fullmatch(cell.strip()))):
        return {}
    found = {is_day_first: _date(parts, is_day_first) for is_day_first in (True, False)}
    return {order: meaning for order, meaning in found.items() if meaning}


def day_orders(cells: Iterable[object]) -> set[bool]:
    """The orders of day and month that fit all the dates among the cells."""
    return {True, False}.intersection(*filter(None, map(readings, cells)))


def date_of(cell: object, orders: Iterable[bool]) -> date | None:
    """A date, or a datetime if the cell has a time; None for anything else."""
    found = readings(cell)
    meanings = sorted({found[order] for order in orders if order in found} or {*found.values()})
    if len(meanings) > 1:
        raise CellError(f"{shown(cell)} has its day or its month first; write it as {meanings[0]} or {meanings[1]}")
    return meanings[0] if meanings else None


def since_epoch(moment: date) -> float:
    moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    return round((moment - EPOCH).total_seconds()) / 60


def time_of_day(moment: float) -> str:
    """Minutes as 08:30, or as 2027-03-09 08:30 if they count from 1970."""
    return as_text(round(moment))


def as_text(moment: float) -> str:
    """The same with any seconds, so that it reads back as it was."""
    seconds = round(60 * moment)
    days = f"{(EPOCH + timedelta(seconds=seconds)).date()} " if moment > DATED else ""
    hours, rest = divmod(seconds % (60 * DAY) if days else seconds, 3600)
    return f"{days}{hours:02}:{rest // 60:02}" + f":{rest % 60:02}" * bool(rest % 60)


def _date(parts: re.Match[str], is_day_first: bool) -> date | None:
    first, second, last = parts.group("a", "b", "c")
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, last
    elif not first.isdigit() or (second.isdigit() and parts["mark"] != "." and not is_day_first):
        month, day, year = first, second, last
    else:
        day, month, year = first, second, last
    try:
        if len(year) == 1 or (parts["mark"] == " " and month.isdigit()):
            return None
        number = int(month) if month.isdigit() else month_of(month) or 0
        found = date(int(year) + 2000 * (len(year) == 2), number, int(day))
        if not parts["time"]:
            return found
        if (clock := minutes(parts["time"])) is None:
            return datetime.combine(found, time.fromisoformat(parts["time"]))  # with a fraction or a zone
        return datetime.combine(found, time()) + timedelta(minutes=clock)
    except (ValueError, OverflowError):
        return None
