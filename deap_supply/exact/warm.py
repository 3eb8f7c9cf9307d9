"""An LP that is changed a little and solved again from its last basis, as a local search or a cutting loop does."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.exact.answer import FAILED, Answer
from deap_supply.exact.highs import Highs
from deap_supply.exact.linear import Linear, Rows
from deap_supply.exact.programme import Programme, limits_of
from deap_supply.exact.scaling import cost_unit, scaled, scaled_rows
from deap_supply.tables import Floats


class WarmLP:
    """The LP of a programme, in which no variable need be whole. It can be pickled, and then starts without a basis.

    Its scales are those of the programme as given, so give that typical costs. Where several solutions are optimal,
    which is found depends on the solves before; after `forget` it does not.
    """

    def __init__(self, programme: Programme) -> None:
        arrays = programme.arrays()
        self._arrays, self._row_unit = scaled(arrays._replace(whole=np.zeros_like(arrays.whole)), is_final=False)
        self._money = cost_unit(self._arrays.costs)
        self._rows = dict(programme.rows)
        self._highs: Highs | None = None

    def set_costs(self, variables: Linear, costs: ArrayLike) -> None:
        """`variables` are some of the programme's own, such as `flow` or `flow[changed]`."""
        arrays, columns = self._arrays, variables.column
        arrays.costs[columns] = np.asarray(costs) * arrays.unit[columns]
        if self._highs:
            self._highs.solver.changeColsCost(
                len(columns), columns.astype(np.int32), arrays.costs[columns] / self._money
            )

    def set_bounds(self, variables: Linear, low: Floats | float, high: Floats | float) -> None:
        arrays, columns = self._arrays, variables.column
        limits = arrays.low[columns], arrays.high[columns] = low / arrays.unit[columns], high / arrays.unit[columns]
        if self._highs:
            self._highs.solver.changeColsBounds(len(columns), columns.astype(np.int32), *limits)

    def require(self, name: str, rows: Rows) -> None:
        """Add rows, as to a programme."""
        from scipy.sparse import vstack

        old, (low, high) = self._arrays, limits_of(rows)
        limits, none = (old.low * old.unit, old.high * old.unit), np.zeros(len(old.low), bool)
        matrix, low, high, units = scaled_rows(rows.expression.matrix(len(none)), low, high, old.unit, limits, none)
        places = len(self._row_unit) + np.arange(len(units))
        self._rows = self._rows | {name: np.append(self._rows.get(name, places[:0]), places)}
        self._row_unit = np.append(self._row_unit, units)
        self._arrays = old._replace(
            matrix=vstack([old.matrix, matrix], format="csr"),
            row_low=np.append(old.row_low, low),
            row_high=np.append(old.row_high, high),
        )
        if self._highs:
            self._highs.solver.addRows(len(low), low, high, *_packed(matrix))

    def forget(self) -> None:
        """Start the next solve without a basis."""
        self._highs = None

    def solve(self, seconds: float = inf) -> Answer:
        """Solve by the simplex method. Ctrl-C is raised when that is done."""
        arrays, is_warm = self._arrays, self._highs is not None
        if self._highs is None:
            in_units = arrays._replace(costs=arrays.costs / self._money, offset=arrays.offset / self._money)
            self._highs = Highs(in_units, solver="simplex", simplex_strategy=0)
        answer = self._highs.answer(self._highs.run_briefly(seconds), arrays.unit, self._row_unit, self._money)
        if answer.stopped_by == FAILED and is_warm:
            self.forget()
            return self.solve(seconds)
        return replace(answer, rows=self._rows)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_highs": None}


def _packed(matrix: Any) -> tuple[int, Any, Any, Floats]:
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
