"""Writing routes into the rules' ledger, as rows of `visits`, `legs` and `routes`.

A visit, and the leg that leads to it, have the stop's number for their slot. A route's last leg comes after those.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.rules.search.layout import NOWHERE, Ledger
from deap_supply.rules.search.ledger import drop, put, reads, set_open
from deap_supply.tables import Floats

VISITS, LEGS, ROUTES = range(3)  # the first tables of the ledger
HOURS = np.dtype([(name, "f8") for name in ("earliest", "latest", "wait_time", "service_time")])
CALL = np.dtype([("route", "i4"), ("kind", "i4"), ("origin", "i8"), ("arrival", "f8"), ("load", "f8")])


class Rows(NamedTuple):
    """A row goes to the ledger only if it differs from the committed one, in a column that a rule reads."""

    hours: Records  # by type and place, on the problem's own clock
    calls: Records  # by slot: the committed rows
    path: NDArray[np.int64]  # the stops of the route in hand
    loads: Floats  # on board on arrival at each of them
    open_end: int  # the place where open routes end, to which no leg leads
    reads_times: bool
    reads_visit_loads: bool
    reads_leg_loads: bool


@lean_kernel
def put_path(network: Network, rows: Rows, ledger: Ledger, route: int, kind: int, count: int, is_final: bool) -> None:
    """Let a type drive the first `count` stops of `rows.path`. A final change must be committed, any other need not."""
    last_slot, vehicle = len(network.neighbours) + route, network.kinds[kind]
    set_open(ledger, route, kind if count else NOWHERE)
    if not count:
        drop(ledger, LEGS, last_slot)
        drop(ledger, ROUTES, route)
        rows.calls[last_slot]["route"] = NOWHERE
        return
    rows.loads[count] = 0.0
    for index in range(count - 1, -1, -1):
        rows.loads[index] = rows.loads[index + 1] + network.demand[rows.path[index]]
    here = np.int64(vehicle["depot"])
    leave = rows.hours[kind, here]["earliest"]
    slack, idle, distance, duration = rows.hours[kind, here]["latest"] - leave, 0.0, 0.0, 0.0
    for index in range(count + 1):
        place, slot = (rows.path[index], rows.path[index]) if index < count else (np.int64(vehicle["end"]), last_slot)
        hours, call, load = rows.hours[kind, place], rows.calls[slot], rows.loads[index]
        leg, time = network.distance[here, place], network.time[here, place]
        arrival = leave + time
        start = max(hours["earliest"], arrival + hours["wait_time"])
        is_new, is_reloaded = call["route"] != route or call["kind"] != kind, call["load"] != load
        is_changed = (rows.reads_times and call["arrival"] != arrival) or (rows.reads_visit_loads and is_reloaded)
        if index < count and reads(ledger, VISITS) and (is_new or is_changed):
            _write(ledger.registers, route, kind, float(place), arrival, start, load, 0.0)
            put(ledger, VISITS, slot)
        if reads(ledger, LEGS) and (is_new or call["origin"] != here or (rows.reads_leg_loads and is_reloaded)):
            if place == rows.open_end:
                drop(ledger, LEGS, slot)
            else:
                _write(ledger.registers, route, kind, float(here), float(place), leg, time, load)
                put(ledger, LEGS, slot)
        if is_final:
            call["route"], call["kind"], call["origin"] = route, kind, here
            call["arrival"], call["load"] = arrival, load
        idle += start - (arrival + hours["wait_time"])
        slack = min(slack, idle + max(hours["latest"] - start, 0.0))
        distance, duration = distance + leg, duration + (time + hours["wait_time"] + hours["service_time"])
        here, leave = place, start + hours["service_time"]
    if reads(ledger, ROUTES):
        shift = duration + idle - min(slack, idle)
        _write(ledger.registers, route, kind, distance, duration, rows.loads[0], leave, shift)
        put(ledger, ROUTES, route)


@lean_kernel
def drop_stop(rows: Rows, ledger: Ledger, stop: int) -> None:
    drop(ledger, VISITS, stop)
    drop(ledger, LEGS, stop)
    rows.calls[stop]["route"] = NOWHERE


@lean_kernel
def put_listing(
    network: Network, rows: Rows, ledger: Ledger, listing: NDArray[np.int64], route: int, is_final: bool
) -> None:
    """The routes of a listing, in which −1 − type starts each one. They are numbered from `route` on."""
    kind = count = 0
    for index in range(len(listing)):
        if listing[index] < 0:
            kind, count = -1 - listing[index], 0
        else:
            rows.path[count] = listing[index]
            count += 1
            if index + 1 == len(listing) or listing[index + 1] < 0:
                put_path(network, rows, ledger, route, kind, count, is_final)
                route += 1


@inner_kernel
def _write(registers: Floats, route: int, kind: int, a: float, b: float, c: float, d: float, e: float) -> None:
    registers[0], registers[1], registers[2], registers[3] = route, kind, a, b
    registers[4], registers[5], registers[6] = c, d, e
