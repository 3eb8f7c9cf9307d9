"""A linear or mixed-integer programme, built from named blocks of variables and rows."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.exact.answer import Answer
from deap_supply.exact.arrays import Arrays
from deap_supply.exact.deadline import Deadline
from deap_supply.exact.linear import Indices, Linear, Rows, stacked
from deap_supply.exact.solver import solved
from deap_supply.tables import Floats

_NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class Programme:
    """Minimise a linear cost. Blocks that are given the same name count as one, end to end."""

    def __init__(self) -> None:
        self.cost = Linear.of(0.0)
        self.columns: dict[str, Indices] = {}
        self.rows: dict[str, Indices] = {}
        self._variables = np.zeros((4, 0))  # low, high, whole, unit
        self._rows: list[Rows] = []
        self._height = 0

    @property
    def width(self) -> int:
        return int(self._variables.shape[1])

    @property
    def has_whole(self) -> bool:
        return bool(self._variables[2].any())

    def are_binary(self, columns: Indices) -> bool:
        low, high, whole, _ = self._variables[:, columns]
        return bool(((low >= 0) & (high <= 1) & (whole > 0)).all())

    def variables(
        self,
        name: str,
        count: int,
        low: ArrayLike = 0.0,
        high: ArrayLike = inf,
        *,
        whole: ArrayLike = False,
        unit: ArrayLike = 1.0,
    ) -> Linear:
        """New variables. `unit` is the typical size of one that is not whole, by which it is scaled for HiGHS."""
        columns = self.width + np.arange(count)
        self._variables = np.hstack([self._variables, [_each(value, count) for value in (low, high, whole, unit)]])
        self.columns[name] = np.append(self.columns.get(name, columns[:0]), columns)
        return Linear.variables(columns)

    def require(self, name: str, rows: Rows) -> None:
        """New rows, as in `require("capacity", flow <= capacity * gate)` or `require("load", Rows(load, 5, 9))`."""
        places = self._height + np.arange(rows.expression.size)
        self.rows[name] = np.append(self.rows.get(name, places[:0]), places)
        self._rows.append(rows)
        self._height += len(places)

    def minimise(self, cost: Linear | ArrayLike) -> None:
        """Add to the cost."""
        self.cost += Linear.of(cost).sum()

    def arrays(self) -> Arrays:
        low, high, whole, unit = self._variables
        row_low, row_high = np.hstack([np.zeros((2, 0)), *map(limits_of, self._rows)])
        matrix = stacked(rows.expression for rows in self._rows).matrix(self.width)
        costs = np.bincount(self.cost.column, self.cost.factor, self.width).astype(float)
        return Arrays(costs, float(self.cost.constant[0]), matrix, row_low, row_high, low, high, whole > 0, unit)

    def solve(
        self,
        deadline: Deadline | None = None,
        *,
        gap: float = 0.0,
        start: Mapping[str, ArrayLike] | None = None,
        relaxed: bool = False,
        whole_as: Answer | None = None,
        interior: bool = False,
        reports: bool = False,
        heuristics: bool = True,
    ) -> Answer:
        """Solve to a relative `gap`, or until the deadline. Without a deadline, Ctrl-C is raised as usual.

        start: values for some blocks of variables, from which HiGHS completes a first solution.
        relaxed: solve the LP in which no variable need be whole.
        whole_as: solve the LP in which the whole variables keep the values of that answer.
        interior: solve an LP by interior points, which on large flow problems is ten times as fast as simplex.
        reports: the MILP's bound holds for the whole problem, so report it as it rises.
        heuristics: whether HiGHS looks for solutions of its own. After a good start, that only slows the bound.
        """
        arrays, values = self.arrays(), np.full(self.width, np.nan)
        for name, given in (start or {}).items():
            values[self.columns[name]] = given
        if whole_as:
            kept = whole_as[Linear.variables(np.arange(self.width))]
            low, high = (np.where(arrays.whole, kept, limit) for limit in (arrays.low, arrays.high))
            arrays = arrays._replace(low=low, high=high)
        if relaxed or whole_as:
            arrays = arrays._replace(whole=np.zeros_like(arrays.whole))
        options: dict[str, object] = {"solver": "ipm"} if interior and not arrays.whole.any() else {"mip_rel_gap": gap}
        options |= {} if heuristics else _NO_HEURISTICS
        return replace(solved(arrays, deadline, values, options, reports), rows=dict(self.rows))


def limits_of(rows: Rows) -> Floats:
    """The lower and the upper limits on the rows' terms, without their constants."""
    return np.array([_each(limit, rows.expression.size) - rows.expression.constant for limit in rows[1:]])


def _each(value: ArrayLike, count: int) -> Floats:
    return np.broadcast_to(np.asarray(value, float), count)
