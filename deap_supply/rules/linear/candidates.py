"""What a model tells of its MILP: the rows that each of a formula's tables could have."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from deap_supply.exact import Linear, Programme
from deap_supply.rules.linear.refusals import ObstacleError
from deap_supply.rules.linear.values import Value
from deap_supply.rules.scope import Numbers, Rows
from deap_supply.tables import Floats


class Candidates(NamedTuple):
    """Every row that a table could have in a plan.

    rows: their keys, and any columns whose values are known in advance.
    columns: the others, each 0 in a row that the plan does not use.
    used: gives a binary for each row, and is called only if a rule needs them. None if every plan has all rows.
    amount: what is positive exactly in the rows that are used, if `used` may be 1 without it.
    """

    rows: Rows
    columns: Mapping[str, Value] = {}
    used: Callable[[], Linear] | None = None
    amount: Value | None = None


class Gates:
    """Binaries that must be 1 for an amount to be positive. Each is made when a charge or a rule first asks for it."""

    def __init__(self, programme: Programme, name: str, amounts: Linear, most: Floats) -> None:
        self._programme, self._name, self._amounts, self._most = programme, name, amounts, most
        self.columns = np.full(amounts.size, -1)

    @property
    def made(self) -> Numbers:
        """The amounts that have a gate, in the order of the programme's block."""
        gated = np.flatnonzero(self.columns >= 0)
        return gated[np.argsort(self.columns[gated])]

    def __getitem__(self, index: Numbers) -> Linear:
        new = np.unique(index[self.columns[index] < 0])
        if np.isinf(self._most[new]).any():
            raise ObstacleError("it asks whether a quantity is used, and the data set no limit to that quantity")
        gates = self._programme.variables(self._name, len(new), high=self._most[new] > 0, whole=True)
        self._programme.require(f"only with its {self._name}", self._amounts[new] <= self._most[new] * gates)
        self.columns[new] = gates.column
        return Linear.variables(self.columns[index])

    def candidates(self, index: Numbers, keys: Mapping[str, Numbers], column: str = "") -> Candidates:
        """A table with a row for each of these amounts, which are its `column` if one is named."""
        amount = Value.of(self._amounts[index], 0.0, self._most[index])
        return Candidates(Rows(keys, {}), {column: amount} if column else {}, lambda: self[index], amount)
