"""What a solve found and proved, in the user's units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from deap_supply.exact.linear import Indices, Linear
from deap_supply.tables import Floats

COMPLETE = "search complete"
TIME_LIMIT = "time limit"
INFEASIBLE = "proved infeasible"
UNBOUNDED = "unbounded"
FAILED = "the solver failed"


@dataclass(frozen=True)
class Answer:
    """`answer[expression]` gives any expression's values, if the solve `found` a solution.

    stopped_by: one of the endings above, or "interrupted".
    bound: a cost that no solution goes below: -inf where nothing was proved, and inf where there is no solution.
    value: the solution's cost, or inf without one.
    """

    stopped_by: str
    bound: float = -inf
    value: float = inf
    values: Floats | None = None
    row_duals: Floats | None = None
    column_duals: Floats | None = None
    rows: Mapping[str, Indices] = field(default_factory=dict, repr=False)

    @property
    def found(self) -> bool:
        return self.values is not None

    @property
    def x(self) -> Floats:
        assert self.values is not None
        return self.values

    @property
    def is_optimal(self) -> bool:
        return self.stopped_by == COMPLETE

    def __getitem__(self, expression: Linear) -> Floats:
        if self.values is None:
            raise LookupError(f"there is no solution ({self.stopped_by})")
        return expression.at(self.values)

    def duals(self, name: str) -> Floats:
        """For each row of that name, by how much the cost changes as its limit rises by a unit."""
        if self.row_duals is None:
            raise LookupError(f"only an optimal LP has duals ({self.stopped_by})")
        return self.row_duals[self.rows[name]]

    def reduced_costs(self, variables: Linear) -> Floats:
        """For each variable, by how much the cost changes as it is moved up by a unit."""
        if self.column_duals is None:
            raise LookupError(f"only an optimal LP has reduced costs ({self.stopped_by})")
        return variables.at(self.column_duals)
