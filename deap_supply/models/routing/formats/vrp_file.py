"""Reading problems from VRPLIB and Solomon files."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from deap_supply.errors import InputError, shown
from deap_supply.tables.formats.book import Book, Entry
from deap_supply.tables.formats.limits import read_bytes
from deap_supply.tables.formats.text import unicode_text
from deap_supply.tables.sheet import Columns, Origin, Sheet

_TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "HVRP", "HFVRP", "HFVRPTW", "TSP", "ATSP", "TSPTW")
_STOP_COLUMNS = {
    "node_coord": ("x", "y"),
    "demand": ("demand",),
    "time_window": ("earliest", "latest"),
    "service_time": ("service_time",),
}
_VEHICLE_COLUMNS = {
    "capacity": "capacity",
    "distance": "max_duration",  # the classic limit on a route, which counts service too
    "vehicles_fixed_cost": "fixed_cost",
    "vehicles_unit_distance_cost": "unit_cost",
}
_LAYOUT = {"type", "dimension", "vehicles", "depot", "edge_weight", "edge_weight_type", "edge_weight_format"}
_REMARKS = {"name", "comment", "node_coord_type", "display_data", "display_data_type", "best_known", "optimal_value"}


def read(path: Path) -> Book:
    """The stops are named 1, 2, ... as .sol files number them, and the depot "depot"."""
    instance = _parsed(path)
    if faults := [f"{path}: {fault}" for fault in _not_modelled(instance)]:
        raise InputError(*faults)
    size = instance.get("dimension") or len(instance.get("node_coord", instance.get("edge_weight", ())))
    depot = int(instance["depot"][0]) if len(instance.get("depot", ())) else 0
    if not (isinstance(size, int) and 0 <= depot < size):
        raise InputError(f"{path}: the depot is node {depot + 1}, but the number of nodes is {shown(size)}")
    stops = _stops(path, instance, size, depot)
    names = [str(number) for number in range(1, size)]
    names.insert(depot, "depot")
    tables = {"stops": {"stop": names} | stops, "vehicles": _vehicles(path, instance, size - 1)}
    if "edge_weight" in instance:
        tables["travel"] = _travel(path, instance["edge_weight"], names)
    sheets = {
        name: Sheet(Origin(f"{path}, {name}", range(1, len(next(iter(columns.values()))) + 1)), columns)
        for name, columns in tables.items()
    }
    return Book(str(path), {"model": Entry(str(path), "routing")}, sheets)


def _parsed(path: Path) -> dict[str, Any]:
    from vrplib.parse import parse_solomon, parse_vrplib

    content = read_bytes(path)
    text = unicode_text(content) or content.decode(errors="replace")
    # Without the remarks, in which vrplib would take "EOF" or "_SECTION" for markers.
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    lines = [
        line for line in lines if not line.startswith("#") and line.partition(":")[0].strip().lower() not in _REMARKS
    ]
    is_solomon = "VEHICLE" in lines[:2]
    try:
        if is_solomon:
            lines = ["unnamed", *lines[lines.index("VEHICLE") :]]
            # vrplib reads the table as whole numbers, which would spoil any decimals.
            header = parse_solomon("\n".join([*lines[:6], *["0 " * 7] * 2]), compute_edge_weights=False)
            table = np.loadtxt(lines[6:], ndmin=2)
            columns = table[:, 1:3], table[:, 3], table[:, 4:6], table[:, 6]
            return dict(header) | dict(zip(_STOP_COLUMNS, columns, strict=True))
        text = "\n".join(_in_node_order(lines))
        instance: dict[str, Any] = dict(parse_vrplib(text, compute_edge_weights=False))
        is_rounded = instance.get("edge_weight_type") in ("FLOOR_2D", "CEIL_2D", "EXACT_2D")
        return dict(parse_vrplib(text)) if is_rounded else instance
    except (ValueError, RuntimeError, IndexError, TypeError) as error:
        kind = "Solomon" if is_solomon else "VRPLIB"
        raise InputError(f"{path}: not a readable {kind} file: {str(error).splitlines()[0]}") from None


def _in_node_order(lines: list[str]) -> Iterator[str]:
    """vrplib drops each row's number unread, and needs a matrix to have one row on each line."""
    section = ""
    for is_data, group in groupby(lines, key=lambda line: not line[0].isalpha()):
        rows = list(group)
        if not is_data:
            section = rows[-1].strip(" :")
        elif section == "EDGE_WEIGHT_SECTION":
            rows = [" ".join(rows)]
        elif section.endswith("_SECTION") and section != "DEPOT_SECTION":
            rows.sort(key=lambda row: int(row.split()[0]))
            numbers = [int(row.split()[0]) for row in rows]
            if numbers != list(range(numbers[0], numbers[0] + len(rows))):
                raise ValueError(f"the rows of {section} are not numbered one by one")
        yield from rows


def _not_modelled(instance: dict[str, Any]) -> Iterator[str]:
    known = {*_STOP_COLUMNS, *_VEHICLE_COLUMNS, *_LAYOUT, *_REMARKS}
    for name in (name for name in instance if name not in known):
        label = name.upper() + ("" if np.isscalar(instance[name]) else "_SECTION")
        yield f"{label} is not part of the routing model, and leaving it out could change the problem"
    if (depots := len(instance.get("depot", ()))) > 1:
        yield f"DEPOT_SECTION has {depots} depots, but the routing model has one"
    if str(instance.get("type", "VRP")).upper() not in _TYPES:
        yield f"TYPE {instance['type']} is not the routing model, which covers {', '.join(_TYPES)}"
    if "edge_weight" not in instance and instance.get("edge_weight_type", "EUC_2D") != "EUC_2D":
        yield f"EDGE_WEIGHT_TYPE {instance['edge_weight_type']} cannot be read; give EUC_2D, or EXPLICIT weights"


def _stops(path: Path, instance: dict[str, Any], size: int, depot: int) -> Columns:
    columns: Columns = {}
    for name, labels in _STOP_COLUMNS.items():
        if name in instance:
            rows = _rows(path, name, instance[name], size, len(labels))
            if np.isscalar(instance[name]):
                rows[depot] = [0] * len(labels)
            columns |= {label: [row[index] for row in rows] for index, label in enumerate(labels)}
    return columns


def _vehicles(path: Path, instance: dict[str, Any], stops: int) -> Columns:
    """Neighbours that are alike make a type, so the vehicles keep the order that .sol files number them by."""
    given = {label: name for name, label in _VEHICLE_COLUMNS.items() if name in instance}
    listed = [len(instance[name]) for name in given.values() if not np.isscalar(instance[name])]
    count = instance.get(
        "vehicles", listed[0] if listed else 1 if "TSP" in str(instance.get("type")).upper() else stops
    )
    if not listed:
        return {"vehicle": ["vehicle"], "count": [count]} | {label: [instance[name]] for label, name in given.items()}
    count = count if isinstance(count, int) else listed[0]
    values = ([row[0] for row in _rows(path, name, instance[name], count, 1)] for name in given.values())
    kinds = [(kind, len(list(alike))) for kind, alike in groupby(zip(*values, strict=True))]
    columns: Columns = {"vehicle": [f"type {number + 1}" for number in range(len(kinds))]}
    columns["count"] = [alike for _, alike in kinds]
    return columns | {label: [kind[index] for kind, _ in kinds] for index, label in enumerate(given)}


def _rows(path: Path, name: str, values: Any, count: int, width: int) -> list[list[Any]]:
    if np.isscalar(values) and width == 1 and count <= 1_000_000:
        return [[values]] * count
    rows = [np.ravel(row).tolist() for row in ([values] if np.isscalar(values) else values)]
    if len(rows) != count:
        raise InputError(f"{path}: {name.upper()}_SECTION has {len(rows):,} rows, but {count:,} are needed")
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise InputError(f"{path}, {name.upper()}_SECTION, row {number}: expected {width} values, not {shown(row)}")
    return rows


def _travel(path: Path, weights: Any, names: list[str]) -> Columns:
    if weights.size != len(names) ** 2:
        raise InputError(f"{path}: EDGE_WEIGHT_SECTION does not hold the weights of {len(names):,} nodes")
    matrix = weights.reshape(len(names), len(names))
    needed = np.triu(np.ones(matrix.shape, dtype=bool), 1) | (matrix != matrix.T)
    start, end = np.nonzero(needed)
    return {"from": [names[row] for row in start], "to": [names[row] for row in end], "time": matrix[needed].tolist()}
