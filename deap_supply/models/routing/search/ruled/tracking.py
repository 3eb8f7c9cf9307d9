"""Keeping the rules' ledger in step with the routes of a search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, inner_kernel, lean_kernel
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.search.ruled.rows import Rows, drop_stop, put_listing, put_path
from deap_supply.models.routing.search.tours import NOWHERE, Tours
from deap_supply.rules.search.layout import Ledger
from deap_supply.rules.search.ledger import commit, cost_of, price, rollback
from deap_supply.tables import Floats

PLACE = np.dtype([("change", "f8"), ("kind", "i4"), ("node", "i4")])
PROBES = 15


class Rules(NamedTuple):
    """The rules as the kernels take them. Between moves the ledger is committed, and holds the routes as they are."""

    ledger: Ledger
    rows: Rows
    others: NDArray[np.int64]  # a listing of the plan's routes that this search leaves as they are
    floors: Floats  # for each stop, about the least that inserting it has lately added to the rules' price
    places: Records  # the shortlist of an insertion
    sizes: Floats  # room for the results of the probes
    reads_order: bool  # whether the order of a route's stops can matter to a rule
    strictness: float  # the factor on the first penalty of a rule that is broken from the start


@inner_kernel
def put_route(
    network: Network, tours: Tours, rules: Rules, route: int, kind: int, stop: int, after: int, is_final: bool
) -> None:
    """A route as a type would drive it, with a stop added after a node. After NOWHERE, the stop is left out."""
    node, path, count = np.int64(tours.routes[route]["head"]), rules.rows.path, 0
    for index in range(tours.routes[route]["size"] + 1):
        if index and node != stop:
            path[count] = node
            count += 1
        if node == after:
            path[count] = stop
            count += 1
        node = np.int64(tours.nodes[node]["next"])
    put_path(network, rules.rows, rules.ledger, route, kind, count, is_final)


@lean_kernel
def price_if(network: Network, tours: Tours, rules: Rules, route: int, kind: int, stop: int, after: int) -> float:
    """The rules' price with the change that `put_route` makes, and any others since the last commit. All are undone."""
    put_route(network, tours, rules, route, kind, stop, after, False)
    total = price(rules.ledger)
    rollback(rules.ledger)
    return total


@lean_kernel
def follow_route(network: Network, tours: Tours, rules: Rules, route: int) -> None:
    put_route(network, tours, rules, route, tours.routes[route]["kind"], NOWHERE, NOWHERE, True)
    commit(rules.ledger)


@lean_kernel
def follow(network: Network, tours: Tours, rules: Rules, touched: int, stops: NDArray[np.int64]) -> None:
    """Take in the first so many of the touched routes, and those of the stops that are on no route."""
    for stop in stops:
        if tours.nodes[stop]["route"] < 0:
            drop_stop(rules.rows, rules.ledger, stop)
    for index in range(touched):
        follow_route(network, tours, rules, tours.touched[index])
    commit(rules.ledger)


@lean_kernel
def begin(network: Network, tours: Tours, rules: Rules, stops: NDArray[np.int64]) -> float:
    """Fill the ledger, and learn the rules' scales by taking some stops out on trial.

    Each penalty is given for a typical stop, and becomes one for a unit. Returns a stop's median effect on the costs.
    """
    ledger, sizes = rules.ledger, rules.sizes
    put_listing(network, rules.rows, ledger, rules.others, len(tours.routes), True)
    follow(network, tours, rules, tours.tally[0]["touched"], stops[:0])
    before, probes = cost_of(ledger), 0
    for _ in range(PROBES):
        stop = stops[int(np.random.random() * len(stops))]
        route = tours.nodes[stop]["route"]
        if route >= 0:
            drop_stop(rules.rows, ledger, stop)
            put_route(network, tours, rules, route, tours.routes[route]["kind"], stop, NOWHERE, False)
            price(ledger)
            _note_steps(ledger, sizes[PROBES:])
            _insert_sorted(sizes, probes, abs(cost_of(ledger) - before))
            rollback(ledger)
            follow_route(network, tours, rules, route)
            probes += 1
    for index in range(len(ledger.rules)):
        rule, total, count = ledger.rules[index], sizes[PROBES + 2 * index], sizes[PROBES + 2 * index + 1]
        rule["penalty"] *= (count / total if count else 1.0) * (rules.strictness if rule["broken"] else 1.0)
    return float(sizes[probes // 2])


@inner_kernel
def _note_steps(ledger: Ledger, steps: Floats) -> None:
    """For each rule, add to the sum of the changes in its groups, and to their number."""
    for index in range(ledger.counts[0]["groups"]):
        group = ledger.groups[ledger.journal[len(ledger.entries) + index]]
        step = abs(group["value"] - group["kept_value"])
        if 1e-9 < step < 1e300:
            steps[2 * group["rule"]] += step
            steps[2 * group["rule"] + 1] += 1.0


@inner_kernel
def _insert_sorted(values: Floats, count: int, value: float) -> None:
    while count and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value
