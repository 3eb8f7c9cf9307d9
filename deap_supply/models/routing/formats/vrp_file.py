"""Reading problems from VRPLIB and Solomon files."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from deap_supply.core.geography import straight_lines
from deap_supply.errors import InputError, shown
from deap_supply.models.routing.formats import vrp_weights
from deap_supply.models.routing.formats.vrp_fleet import ALLOWED, VEHICLE_COLUMNS, fleet_tables
from deap_supply.models.routing.formats.vrp_text import Instance, columns_of, numbered, parsed
from deap_supply.models.routing.roads import MOST_STOPS
from deap_supply.tables.formats.book import Book, Entry
from deap_supply.tables.sheet import Columns, Origin, Sheet

_TYPES = ["VRP", "CVRP", "ACVRP", "DCVRP", "OVRP", "VRPTW", "CVRPTW", "HVRP", "HFVRP", "HFVRPTW", "TSP", "ATSP"]
_TYPES += ["TSPTW", "MDVRP", "MDVRPTW", "SDVRP", "SDVRPTW", "PCVRP", "PCVRPTW"]
_STOP_COLUMNS = {
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("demand",),
    "TIME_WINDOW": ("earliest", "latest"),
    "SERVICE_TIME": ("service_time",),
    "PRIZE": ("skip_cost",),
}
_LAYOUT = {"TYPE", "DIMENSION", "VEHICLES", "DEPOT", "EDGE_WEIGHT", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", ALLOWED}
_REMARKS = {"NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE"}
_UNROUNDED = (
    "TSPLIB rounds EUC_2D distances to whole numbers, but benchmark sets differ, so they are left unrounded; "
    "set the parameter 'rounding' to nearest, truncate, thousandths or none"
)


def read(path: Path) -> Book:
    instance = parsed(path)
    if faults := [f"{path}: {fault}" for fault in _not_modelled(instance)]:
        raise InputError(*faults)
    nodes = _node_numbers(instance)
    listed = [number for row in instance.sections.get("DEPOT", ()) for number in row if number != -1]
    depots = list(dict.fromkeys(listed)) or nodes[:1]
    if strangers := [number for number in depots if number not in nodes]:
        raise instance.error(f"the depot is node {shown(strangers[0])}, which is none of the {len(nodes):,} nodes")
    names = _names(instance, nodes, depots)
    stops = {"stop": list(names.values())} | _stops(instance, nodes, depots)
    tables = {"stops": stops, **fleet_tables(instance, names, depots)}
    if travel := vrp_weights.travel(instance, list(names.values()), stops):
        tables["travel"] = travel
    sheets = {
        name: Sheet(Origin(f"{path}, {name}", range(1, len(next(iter(columns.values()))) + 1)), columns)
        for name, columns in tables.items()
    }
    entries = {"model": Entry(str(path), "routing")}
    if names[depots[0]] != "depot":
        entries["depot"] = Entry(str(path), names[depots[0]])
    is_unrounded = not travel and instance.word("EDGE_WEIGHT_TYPE", "") == "EUC_2D" and _has_fractions(stops)
    return Book(str(path), entries, sheets, notes=[f"{path}: {_UNROUNDED}"] * is_unrounded)


def with_rounding_settled(book: Book) -> Book:
    """Without the note on unrounded distances, if the user has named a rounding."""
    if "rounding" not in book.entries:
        return book
    return replace(book, notes=[note for note in book.notes if not note.endswith(_UNROUNDED)])


def _has_fractions(stops: Columns) -> bool:
    points = vrp_weights.points_in(stops)
    return points is not None and bool((straight_lines(points[:100], points) % 1).any())


def _not_modelled(instance: Instance) -> Iterator[str]:
    known = {*_STOP_COLUMNS, *VEHICLE_COLUMNS, *_LAYOUT, *_REMARKS}
    for names, ending in ((instance.specifications, ""), (instance.sections, "_SECTION")):
        for name in (name for name in names if name not in known):
            yield f"{name}{ending} is not part of the routing model, and leaving it out could change the problem"
    if (kind := instance.word("TYPE", "VRP")) not in _TYPES:
        yield f"TYPE {kind} is not the routing model, which covers {', '.join(_TYPES)}"
    weights = instance.word("EDGE_WEIGHT_TYPE", "EUC_2D")
    if "EDGE_WEIGHT" not in instance.sections and weights not in ("EUC_2D", "EXACT_2D", *vrp_weights.ROUNDED):
        yield f"EDGE_WEIGHT_TYPE {weights} cannot be read; give EUC_2D, or EXPLICIT weights"


def _node_numbers(instance: Instance) -> list[Any]:
    """In rising order, which is that of explicit weights and of .sol files."""
    sections = [name for name in _STOP_COLUMNS if name in instance.sections]
    size = instance.specifications.get("DIMENSION") or (len(instance.sections[sections[0]]) if sections else 0)
    if not (isinstance(size, int) and 0 < size <= 2 * MOST_STOPS):
        raise instance.error(f"not a readable VRPLIB file: the number of nodes is {shown(size)}")
    return [row[0] for row in numbered(instance, sections[0], size)] if sections else list(range(1, size + 1))


def _names(instance: Instance, nodes: list[Any], depots: list[Any]) -> dict[Any, str]:
    """By the names after the coordinates, or else by the nodes' own numbers, or else as .sol files number them."""
    given = {row[0]: " ".join(map(str, row[3:])) for row in instance.sections.get("NODE_COORD", ()) if _is_named(row)}
    if len(set(given.values())) == len(nodes):
        return {node: given[node] for node in nodes}
    in_turn = count(len(depots)) if nodes[-1] - nodes[0] == len(nodes) - 1 else None
    names = {node: f"depot {number}" if number > 1 else "depot" for number, node in enumerate(depots, 1)}
    return {
        node: names.get(node) or f"{next(in_turn) if in_turn else node} {given.get(node, '')}".strip() for node in nodes
    }


def _is_named(row: list[Any]) -> bool:
    return any(isinstance(word, str) for word in row[3:])


def _stops(instance: Instance, nodes: list[Any], depots: list[Any]) -> Columns:
    columns: Columns = {}
    for name, labels in _STOP_COLUMNS.items():
        if name in instance.sections:
            rows = numbered(instance, name, len(nodes))
            if strangers := {row[0] for row in rows} - set(nodes):
                raise instance.error(f"{name}_SECTION has a row for {min(strangers)}, which is no node's number")
            rows = [row[:3] if name == "NODE_COORD" and _is_named(row) else row for row in rows]
            columns |= dict(zip(labels, columns_of(instance, name, rows, len(labels)), strict=True))
        elif name in instance.specifications:
            if len(labels) > 1:
                raise instance.error(f"{name} needs a section, with a row for each node")
            columns[labels[0]] = [0 if node in depots else instance.specifications[name] for node in nodes]
    if "skip_cost" in columns:  # as in PyVRP, a node without a prize must be served
        columns["skip_cost"] = [prize or None for prize in columns["skip_cost"]]
    return columns
