"""A plan as those who carry it out need it: a map, and a sheet for each journey. A result's web page shows them."""

from typing import NamedTuple


class Place(NamedTuple):
    """x and y have one unit, and y points up. `role` is "depot", "stop" or "skipped"."""

    name: str
    x: float
    y: float
    role: str


class Itinerary(NamedTuple):
    """A sheet whose cells are text. `places` has each row's number among the map's places, and is the line there."""

    title: str
    facts: list[tuple[str, str]]
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    places: list[int]
    warnings: list[str]


class Itineraries(NamedTuple):
    """`unit` names the map's unit of length, if it has a scale. `replaces` are the result's tables that these show."""

    places: list[Place]
    sheets: list[Itinerary]
    caption: str
    unit: str | None
    replaces: tuple[str, ...]
