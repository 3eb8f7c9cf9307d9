"""What is wrong between a problem's cells, and why it can have no plan. A problem that passes has one."""

from collections.abc import Iterator
from math import isclose
from typing import Any

import numpy as np

from deap_supply.errors import listed, shown, unknown
from deap_supply.exact import Answer
from deap_supply.models.planning.data import AXES, Data
from deap_supply.models.planning.network import Network, least_unmet
from deap_supply.models.planning.tables import Tables

_WEIGHTS = ("manufacturer_weight", "dc_weight", "retailer_weight")
_SLACK = 1e-9
_LIMITS = {
    "plant_lanes": ("the capacity of the lane", AXES["plant_shipments"][1:]),
    "dc_lanes": ("the capacity of the lane", AXES["dc_shipments"][1:]),
    "plant_shipping": ("the due date of", AXES["plant_shipments"]),
}


def faults(problem: Tables, data: Data, network: Network) -> Iterator[str]:
    found = [*_weights(problem), *_goal_names(problem, data), *_missing_prices(problem, data)]
    yield from found or _unmet(problem, data, network)


def _weights(problem: Tables) -> Iterator[str]:
    given = problem.parameters
    weights = {name: getattr(given, name) for name in _WEIGHTS}
    if not isclose(total := sum(weights.values()), 1.0, abs_tol=1e-6):
        changed = next(name for name in _WEIGHTS if weights[name] != given.columns[name].default)
        terms = " + ".join(f"{name} {shown(weight)}" for name, weight in weights.items())
        yield f"{given.place(changed)}: the weights must sum to 1, but {terms} is {shown(total)}"


def _goal_names(problem: Tables, data: Data) -> Iterator[str]:
    for row, goal in enumerate(problem.goals.goal):
        if goal not in data.goals:
            yield f"{problem.goals.place(row, 'goal')}: {unknown('goal', goal, data.goals)}"


def _missing_prices(problem: Tables, data: Data) -> Iterator[str]:
    ships = ~np.isnan(data.plant_lane).all(axis=(0, 1))
    for table, missing in (
        (problem.transfer_prices, np.isnan(data.transfer_price) & ships),
        (problem.dc_prices, np.isnan(data.dc_price) & ~np.isnan(data.dc_lane)),
    ):
        for position in np.argwhere(missing):
            yield f"{table.title}: there is no price for {data.where(list(table.key_columns()), position)}"


def _unmet(problem: Tables, data: Data, network: Network) -> Iterator[str]:
    answer, total = least_unmet(network), data.demand.sum()
    if answer.values is None:  # the solver failed, which is no fault of the data
        return
    unmet = np.where(network.unmet >= 0, answer.values[network.unmet], 0.0)
    if unmet.sum() <= _SLACK * network.unit:
        return
    yield (
        f"{problem.demand.title}: the network can deliver only {_amount(total - unmet.sum())} of the {_amount(total)} "
        f"ordered by the end of {data.period(len(data.names['period']))}, {_amount(unmet.sum())} short"
    )
    by_retailer = np.array([np.bincount(data.retailer_of, row) for row in unmet])
    short = sorted(np.argwhere(by_retailer > _SLACK * unmet.sum()).tolist(), key=lambda at: -by_retailer[tuple(at)])
    shortfalls = [f"{_amount(by_retailer[tuple(at)])} of {data.where(('item', 'retailer'), at)}" for at in short]
    yield "a plan that delivers the most lacks " + listed([text.replace(", ", " at ") for text in shortfalls])
    yield from list(_bottlenecks(problem, data, network, answer)) or [
        "no lanes are open in time to bring those from a plant"
    ]


def _bottlenecks(problem: Tables, data: Data, network: Network, answer: Answer) -> Iterator[str]:
    """The limits that have a price in the LP: more of any of them would deliver more."""
    assert answer.column_duals is not None
    binds = np.append(answer.duals("limits") < -1e-9, False)
    # A capacity of 0 closes its arcs, and then they carry the price.
    is_wanted = np.append(answer.column_duals < -1e-9, False)
    closed = {f"{site}_lanes": is_wanted[network.arc_of[f"{site}_shipments"]].any(axis=0) for site in ("plant", "dc")}
    for name, (what, axes) in _LIMITS.items():
        periods: dict[str, list[str]] = {}
        for *place, period in np.argwhere(binds[network.row_of[name]] | closed.get(name, False)):
            periods.setdefault(data.where(axes[:-1], place), []).append(str(period + 1))
        if periods:
            limits = [f"[{place}] in period{'s' * (len(at) > 1)} {' '.join(at)}" for place, at in periods.items()]
            yield f"{getattr(problem, name).title}: held back by {what} {listed(limits)}"
    reached = np.isin(np.arange(len(data.names["retailer"])), np.nonzero(data.dc_lane > 0)[1])
    if cut_off := [name for name, has_lane in zip(data.names["retailer"], reached, strict=True) if not has_lane]:
        yield f"{problem.dc_lanes.title}: no lane reaches {listed(cut_off)}"
    stores = np.flatnonzero(answer.column_duals[network.decisions :] < -1e-9)
    yield from _full_stores(problem, data, stores)


def _full_stores(problem: Tables, data: Data, stores: Any) -> Iterator[str]:
    """`stores` count from the first plant's stock, and on through the DCs' and the retailers'."""
    for site in ("plant", "dc", "retailer"):
        axes = ("item", site, "period")
        size = int(np.prod(data.shape(axes)))
        here = zip(*np.unravel_index(stores[(stores >= 0) & (stores < size)], data.shape(axes)), strict=True)
        if full := [f"[{data.where(axes, map(int, position))}]" for position in here]:
            yield f"{getattr(problem, f'{site}_storage').title}: held back by the capacity for {listed(full)}"
        stores = stores - size


def _amount(quantity: float) -> str:
    return f"{quantity:,.7g}"
