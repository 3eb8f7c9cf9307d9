"""Splitting the text of a VRPLIB or Solomon file into its specifications and sections.

The vrplib package drops each row's number unread and knows few formats of weights, so it cannot do this for us.
"""

import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from deap_supply.errors import InputError, shown
from deap_supply.tables.formats.limits import read_bytes
from deap_supply.tables.formats.text import unicode_text

Rows: TypeAlias = list[list[int | float | str]]

_SECTION = re.compile(r"([A-Za-z_]+)_SECTION\s*:?")
_SPECIFICATION = re.compile(r"([A-Za-z][\w ]*?)\s*:\s*(.*)")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SOLOMON_SECTIONS = {"NODE_COORD": (1, 2), "DEMAND": (3,), "TIME_WINDOW": (4, 5), "SERVICE_TIME": (6,)}


class Instance(NamedTuple):
    """Names are in capitals, and without "_SECTION"."""

    path: Path
    specifications: dict[str, int | float | str]
    sections: dict[str, Rows]

    def has(self, name: str) -> bool:
        return name in self.specifications or name in self.sections

    def word(self, name: str, default: str) -> str:
        return str(self.specifications.get(name, default)).upper()

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.path}: {fault}")


def text_of(path: Path) -> str:
    content = read_bytes(path)
    return unicode_text(content) or content.decode(errors="replace")


def parsed(path: Path) -> Instance:
    lines = [(number, line.strip()) for number, line in enumerate(text_of(path).splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    return (_solomon if "VEHICLE" in [line for _, line in lines[:2]] else _vrplib)(path, lines)


def numbered(instance: Instance, name: str, size: int) -> Rows:
    """A section's rows, in the order of the numbers that they start with."""
    rows = instance.sections[name]
    if len(rows) != size:
        raise instance.error(f"{name}_SECTION has {len(rows):,} rows, but {size:,} are needed")
    for number, times in Counter(row[0] for row in rows).items():
        if times > 1 or isinstance(number, str):
            raise instance.error(f"{name}_SECTION: each row must start with a number of its own, not {shown(number)}")
    return sorted(rows, key=lambda row: row[0])


def columns_of(instance: Instance, name: str, rows: Rows, width: int) -> list[list[Any]]:
    for number, *row in rows:
        if len(row) != width:
            raise InputError(
                f"{instance.path}, {name}_SECTION, row {number}: expected {width} values, not {shown(row)}"
            )
    return [[row[index] for row in rows] for index in range(1, width + 1)]


def _vrplib(path: Path, lines: list[tuple[int, str]]) -> Instance:
    instance = Instance(path, {}, {})
    rows: Rows | None = None
    for number, line in lines:
        if line == "EOF":
            break
        if match := _SECTION.fullmatch(line):
            rows = instance.sections.setdefault(match[1].upper(), [])
        elif match := _SPECIFICATION.fullmatch(line):
            instance.specifications[match[1].upper()], rows = _value(match[2]), None
        elif rows is not None:
            rows.append([_value(word) for word in line.split()])
        else:
            raise instance.error(f"not a readable VRPLIB file: line {number}, {shown(line)}, is in no section")
    return instance


def _solomon(path: Path, lines: list[tuple[int, str]]) -> Instance:
    lines = lines[[line for _, line in lines].index("VEHICLE") :]
    fleet, *nodes = [[_value(word) for word in line.split()] for _, line in lines[2:3] + lines[5:]] or [[]]
    if len(fleet) != 2 or not nodes:
        raise InputError(f"{path}: not a readable Solomon file: it needs a fleet's number and capacity, and customers")
    for (number, line), row in zip(lines[5:], nodes, strict=True):
        if len(row) != 7:
            raise InputError(f"{path}: not a readable Solomon file: line {number}, {shown(line)}, needs 7 numbers")
    sections = {name: [[row[at] for at in (0, *own)] for row in nodes] for name, own in _SOLOMON_SECTIONS.items()}
    return Instance(path, {"VEHICLES": fleet[0], "CAPACITY": fleet[1]}, sections | {"DEPOT": [nodes[0][:1]]})


def _value(word: str) -> int | float | str:
    if not _NUMBER.fullmatch(word):
        return word
    return int(word) if len(word) < 19 and word.lstrip("+-").isdigit() else float(word)
