"""The account of how a source was read: what was taken for what, and what was not used."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from deap_supply.errors import InputError, listed
from deap_supply.tables.sheet import Columns

NOT_USED = "not used"
OUR_NAME = "it has that name"


class Note(NamedTuple):
    """Something `found` at a place, what it was `read_as`, and `why`. A remark has only a place and a `why`.

    `table` is the problem's table that it concerns, and `own` the name by which a rule could use it.
    """

    where: str
    found: str
    read_as: str
    why: str
    table: str = ""
    own: str = ""

    @classmethod
    def remark(cls, message: str) -> "Note":
        where, _, why = message.partition(": ")
        return cls(where, "", "", why) if why else cls("", "", "", message)

    def __str__(self) -> str:
        verdict = NOT_USED if self.read_as == NOT_USED else f"read as {self.read_as}"
        text = f"{self.found} is {verdict}" + f" ({self.why})" * bool(self.why) if self.found else self.why
        return f"{self.where}: {text}" if self.where else text


Reading: TypeAlias = tuple[Note, ...]


class ReadingError(InputError):
    """Faults in a source, with what had been made of it so far."""

    reading: Reading = ()

    @classmethod
    def of(cls, faults: Iterable[str], reading: Iterable[Note]) -> "ReadingError":
        error = cls(*dict.fromkeys(faults))
        error.reading = tuple(reading)
        return error


def worth_telling(notes: Iterable[Note]) -> Reading:
    """Without the tables and columns that simply have our names."""
    return tuple(note for note in notes if note.why != OUR_NAME)


def within(source: str, notes: Iterable[Note]) -> Reading:
    """With each place given inside its source, so that a result that is sent on tells nothing of the user's disk."""

    def short(text: str) -> str:
        return re.sub(rf"(?<![\w/\\]){re.escape(source)}(, |[/\\])", "", text)

    shortened = (n._replace(where=short(n.where) * (n.where != source), why=short(n.why)) for n in notes)
    return tuple(dict.fromkeys(shortened))


def as_columns(notes: Iterable[Note]) -> Columns:
    rows = list(notes)
    return {name: [getattr(note, name) for note in rows] for name in ("where", "found", "read_as", "why")}


def unused_hint(source: str, faults: Sequence[str], notes: Iterable[Note]) -> list[str]:
    """What is missing may be among what was not used."""
    unused = [note.found for note in notes if note.read_as == NOT_USED and note.why != "you said so"]
    if not unused or any("--map" in fault for fault in faults) or not any("missing" in fault for fault in faults):
        return []
    advice = 'to have one read as what is missing, say --map "Its name=our name"'
    return [f"{source}: not used so far: {listed(unused)}; {advice}"]


def map_hint(theirs: object, ours: str) -> str:
    """The option that would settle a doubt."""
    return f'--map "{" ".join(str(theirs).split())}={ours}"'
