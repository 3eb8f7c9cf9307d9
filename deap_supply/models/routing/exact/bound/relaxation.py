"""What the two relaxations share: the rows for the stops and the fleet, and the form of an answer from pricing."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from deap_supply.exact import Deadline
from deap_supply.models.routing.exact.bound.master import Columns, Master
from deap_supply.models.routing.exact.limits import Limits
from deap_supply.tables import Floats

FLEET = 0.5  # the scale of the fleet's rows, which nearly every column shares


class Priced(NamedTuple):
    """Columns with negative reduced costs, and the Lagrangian value, which is a bound only after exact pricing."""

    columns: Columns
    value: float


class Relaxation(ABC):
    """An LP with too many columns to list.

    Its first rows are equations: `visits` for each stop, which ask for 1, and `balances`, which ask for 0. Then follow
    a row for each type's count, one for the fewest routes, and `further` rows. All those are "at least", so their duals
    may not be negative.
    """

    efforts: int  # how many ways it has to price, from the quickest to the exact one
    most_columns: int

    def __init__(self, limits: Limits, visits: int, balances: int = 0, further: int = 0) -> None:
        self.limits, self.size, self.equations = limits, limits.size, visits * limits.size + balances
        fleet = FLEET * np.append(-limits.counts, limits.fewest_routes)
        self.needs = np.concatenate([np.ones(visits * self.size), np.zeros(balances), fleet, np.zeros(further)])
        self.fleet_rows = slice(self.equations, self.equations + len(fleet))
        skipped, slack = np.flatnonzero(np.isfinite(limits.skip_cost)), np.arange(self.equations, len(self.needs))
        entries = [(np.arange(len(skipped)), skipped + visit * self.size, 1.0) for visit in range(visits)]
        entries.append((len(skipped) + np.arange(len(slack)), slack, -1.0))
        costs = np.append(limits.skip_cost[skipped], np.zeros(len(slack)))
        self.master = Master(Columns(self.matrix(len(costs), entries), costs, [None] * len(costs)), self.needs)

    @abstractmethod
    def price(self, duals: Floats, effort: int, deadline: Deadline) -> Priced | None:
        """None if time or memory ran out."""

    def tighten(self, is_settled: bool) -> bool:
        """Rule out some of what the master's solution does and no plan can. Say whether anything was."""
        return False

    def fleet_prices(self, duals: Floats) -> Floats:
        """What the duals add to the reduced cost of a route of each type."""
        fleet = duals[self.fleet_rows]
        return np.asarray(FLEET * (fleet[:-1] - fleet[-1]))

    def fleet_entries(self, column: Any, kind: Any) -> list[tuple[Any, ArrayLike, ArrayLike]]:
        return [(column, self.equations + kind, -FLEET), (column, self.fleet_rows.stop - 1, FLEET)]

    def matrix(self, count: int, entries: list[tuple[Any, Any, Any]]) -> Any:
        """`count` columns, from blocks of (column, row, factor)."""
        from scipy.sparse import csr_array

        blocks = [np.broadcast_arrays(*block) for block in entries]
        column, row, factor = (np.concatenate(each) for each in zip(*blocks, strict=True))
        return csr_array((factor.astype(float), (column, row)), shape=(count, len(self.needs)))
