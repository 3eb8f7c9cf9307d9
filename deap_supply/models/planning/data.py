"""A problem's tables as arrays. Each has its table's keys as axes, in their order, with the period last."""

from collections.abc import Iterable, Sequence
from math import inf, nan, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deap_supply.models.planning.tables import Tables
from deap_supply.tables import Floats, Table
from deap_supply.tables.formats.limits import check_cells
from deap_supply.tables.periods import names_in

# An account is one customer of one retailer. As an axis it spares the many pairs that do no trade.
ACCOUNT = "account"
AXES = {
    "production": ("item", "plant", "period"),
    "plant_shipments": ("item", "plant", "dc", "period"),
    "dc_shipments": ("item", "dc", "retailer", "period"),
    "deliveries": ("item", ACCOUNT, "period"),
}


class Data:
    """`names` numbers each axis's entries. A lane that is closed has a capacity of NaN, as has a missing price."""

    def __init__(self, problem: Tables) -> None:
        lanes, demand = problem.plant_lanes, problem.demand
        self.degree = problem.parameters.feasibility_degree
        self.period_names = names_in(problem.parameters)
        self.names: dict[str, dict[Any, int]] = {
            "item": problem.items.row_of,
            "plant": lanes.names_in("plant"),
            "dc": lanes.names_in("dc"),
            "retailer": demand.names_in("retailer"),
            ACCOUNT: _numbered(zip(demand.retailer, demand.customer, strict=True)),
            "period": _numbered(range(1, problem.parameters.periods + 1)),
        }
        sizes = [prod(self.shape(axes)) for axes in AXES.values()]
        check_cells(demand.title, sum(sizes), "over all items, sites and periods, a plan has")
        self.listed = {axis: list(names) for axis, names in self.names.items()}
        self.goals = ("manufacturer", *(f"{kind}:{name}" for kind in ("dc", "retailer") for name in self.names[kind]))
        self.senses = np.where([goal.startswith("retailer:") for goal in self.goals], -1.0, 1.0)  # 1: more is better
        self.retailer_of = np.array([self.names["retailer"][retailer] for retailer, _ in self.names[ACCOUNT]])

        self.production_cost = self._grid(problem.items, "production_cost", 0.0)
        self.processing_time = self._grid(problem.items, "processing_time", 0.0)
        self.transfer_price = self._grid(problem.transfer_prices, "price", nan)
        self.plant_room = self._grid(problem.plant_storage, "capacity", inf)
        self.plant_holding = self._grid(problem.plant_storage, "holding_cost", 0.0)
        self.dc_room = self._grid(problem.dc_storage, "capacity", inf)
        self.dc_holding = self._grid(problem.dc_storage, "holding_cost", 0.0)
        self.retailer_room = self._grid(problem.retailer_storage, "capacity", inf)
        self.plant_lane = self._grid(lanes, "capacity", nan)
        self.shipping_time = self._grid(lanes, "shipping_time", 0.0)
        self.freight = self._grid(problem.plant_shipping, "unit_cost", 0.0)
        self.due = self._grid(problem.plant_shipping, "due", inf)
        self.dc_lane = self._grid(problem.dc_lanes, "capacity", nan)
        self.dc_price = self._grid(problem.dc_prices, "price", nan)
        self.demand = self._grid(demand, "quantity", 0.0, AXES["deliveries"])

    def shape(self, axes: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self.names[axis]) for axis in axes)

    def positions(self, table: Table, axes: Sequence[str]) -> NDArray[np.intp]:
        """For each axis, each row's place along it; -1 for an account that does not exist."""
        accounts = zip(getattr(table, "retailer", ()), getattr(table, "customer", ()), strict=False)
        keys = {axis: accounts if axis == ACCOUNT else getattr(table, axis) for axis in axes}
        return np.array([[self.names[axis].get(name, -1) for name in keys[axis]] for axis in axes], dtype=np.intp)

    def keys(self, axes: Sequence[str], positions: Iterable[NDArray[np.intp]]) -> dict[str, list[Any]]:
        """The key columns for places along the axes: the reverse of `positions`."""
        columns: dict[str, list[Any]] = {}
        for axis, places in zip(axes, positions, strict=True):
            names = [self.listed[axis][place] for place in places.tolist()]
            if axis == ACCOUNT:
                columns |= {"retailer": [pair[0] for pair in names], "customer": [pair[1] for pair in names]}
            else:
                columns[axis] = names
        return columns

    def where(self, axes: Sequence[str], position: Iterable[int]) -> str:
        """One place in words, as "I1, P2, period 3"."""
        keys = self.keys(axes, np.array([[place] for place in position]))
        return ", ".join(self.period(name) if key == "period" else name for key, (name,) in keys.items())

    def period(self, number: int) -> str:
        return self.period_names[number - 1] if number <= len(self.period_names) else f"period {number}"

    def _grid(self, table: Table, column: str, fill: float, axes: Sequence[str] = ()) -> Floats:
        axes = axes or list(table.key_columns())
        grid = np.full(self.shape(axes), fill)
        grid[tuple(self.positions(table, axes))] = table.crisp(column, self.degree)
        return grid


def _numbered(names: Iterable[Any]) -> dict[Any, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}
