"""The `vehicles` and `service` tables of a VRPLIB file."""

from itertools import groupby
from typing import Any

from deap_supply.errors import shown
from deap_supply.models.routing.formats.vrp_text import Instance, columns_of, numbered
from deap_supply.tables.sheet import Columns

VEHICLE_COLUMNS = {
    "CAPACITY": "capacity",
    "DISTANCE": "max_duration",  # the classic limit on a route, which counts service too
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "unit_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_shift",
    "VEHICLES_DEPOT": "depot",
}
ALLOWED = "VEHICLES_ALLOWED_CLIENTS"


def fleet_tables(instance: Instance, names: dict[Any, str], depots: list[Any]) -> dict[str, Columns]:
    """Neighbours that are alike make a type, so the vehicles keep the order that .sol files number them by."""
    same = {
        label: instance.specifications[name]
        for name, label in VEHICLE_COLUMNS.items()
        if name in instance.specifications
    }
    same |= {"end": "anywhere"} if instance.word("TYPE", "") == "OVRP" else {}
    kinds: list[tuple[dict[str, Any], Any]] = [
        (same | own, number) for own, number in _kinds(instance, len(names) - len(depots), depots)
    ]
    if strangers := [kind["depot"] for kind, _ in kinds if kind.get("depot", depots[0]) not in depots]:
        raise instance.error(f"VEHICLES_DEPOT_SECTION names node {shown(strangers[0])}, which is no depot")
    # A depot that no vehicle uses must not pass for a stop.
    unused = [depot for depot in depots[1:] if all(kind.get("depot") != depot for kind, _ in kinds)]
    kinds += [(kinds[0][0] | {"depot": depot}, 0) for depot in unused]
    is_listed = len(kinds) > 1 or bool(instance.sections.keys() & VEHICLE_COLUMNS)
    types = [f"type {number + 1}" for number in range(len(kinds))] if is_listed else ["vehicle"]
    vehicles: Columns = {"vehicle": types, "count": [number for _, number in kinds]}
    vehicles |= {label: [kind[label] for kind, _ in kinds] for label in kinds[0][0] if label != ALLOWED}
    if "depot" in vehicles:
        vehicles["depot"] = [names[node] for node in vehicles["depot"]]
    barred = [
        (stop, name)
        for name, (kind, _) in zip(types, kinds, strict=True)
        for node, stop in names.items()
        if node not in depots and node not in kind.get(ALLOWED, names)
    ]
    if strangers := [node for kind, _ in kinds for node in kind.get(ALLOWED, ()) if node not in names]:
        raise instance.error(f"{ALLOWED}_SECTION names {shown(strangers[0])}, which is no node's number")
    service: Columns = {"stop": [stop for stop, _ in barred], "vehicle": [name for _, name in barred]}
    return {"vehicles": vehicles} | ({"service": service | {"allowed": [False] * len(barred)}} if barred else {})


def _kinds(instance: Instance, stops: int, depots: list[Any]) -> list[tuple[dict[str, Any], Any]]:
    """What the sections say of each type, and its count."""
    listed = [name for name in (*VEHICLE_COLUMNS, ALLOWED) if name in instance.sections]
    size = instance.specifications.get("VEHICLES")
    if len(depots) > 1 and not instance.has("VEHICLES_DEPOT"):
        if size or listed:
            raise instance.error(f"DEPOT_SECTION has {len(depots)} depots; say in VEHICLES_DEPOT_SECTION whose each is")
        return [({"depot": depot}, stops) for depot in depots]
    if not listed:
        return [({}, size if size is not None else 1 if "TSP" in instance.word("TYPE", "") else stops)]
    size, columns = size if isinstance(size, int) else len(instance.sections[listed[0]]), dict[str, list[Any]]()
    for name in listed:
        rows = numbered(instance, name, size)
        if name == ALLOWED:
            columns[name] = [frozenset(row[1:]) for row in rows]
        else:
            (columns[VEHICLE_COLUMNS[name]],) = columns_of(instance, name, rows, 1)
    if not size:
        raise instance.error(f"{listed[0]}_SECTION has no rows")
    alike = groupby(zip(*columns.values(), strict=True))
    return [(dict(zip(columns, values, strict=True)), len(list(group))) for values, group in alike]
