"""Solving a programme's arrays once: scaled, with prohibitive costs capped, and by a second method if one fails."""

from dataclasses import replace
from math import inf

import numpy as np

from deap_supply.exact.answer import COMPLETE, FAILED, INFEASIBLE, UNBOUNDED, Answer
from deap_supply.exact.arrays import Arrays
from deap_supply.exact.deadline import Deadline
from deap_supply.exact.highs import Highs
from deap_supply.exact.scaling import LARGEST_COST, Scaled, cost_unit, scaled, unit_for
from deap_supply.tables import Floats


def solved(
    arrays: Arrays, deadline: Deadline | None, start: Floats, options: dict[str, object], reports: bool
) -> Answer:
    """`start` is NaN for a variable without a starting value."""
    if not len(arrays.low):
        is_kept = (arrays.row_low <= 0).all() and (arrays.row_high >= 0).all()
        duals = np.zeros(len(arrays.row_low)), np.zeros(0)
        return (
            Answer(COMPLETE, arrays.offset, arrays.offset, np.zeros(0), *duals) if is_kept else Answer(INFEASIBLE, inf)
        )
    model = scaled(arrays)
    costs = model.arrays.costs
    money = cost_unit(costs, can_be_capped=(costs > 0) & np.isfinite(model.arrays.low))
    if arrays.whole.any() and costs.max() > LARGEST_COST * money:  # the LP shows sooner which must be paid
        relaxed = model._replace(arrays=model.arrays._replace(whole=np.zeros_like(arrays.whole)))
        _, money = _with_capped_costs(relaxed, money, deadline, start * np.nan, {})
    answer, _ = _with_capped_costs(model, money, deadline, start, options, reports)
    if answer.values is None:
        return answer
    values = np.where(arrays.whole, answer.values.round(), answer.values).clip(arrays.low, arrays.high)
    reduced = None if answer.row_duals is None else arrays.costs - arrays.matrix.T @ answer.row_duals
    return replace(answer, value=arrays.offset + float(arrays.costs @ values), values=values, column_duals=reduced)


def _with_capped_costs(
    model: Scaled,
    money: float,
    deadline: Deadline | None,
    start: Floats,
    options: dict[str, object],
    reports: bool = False,
) -> tuple[Answer, float]:
    """A lower cost leaves the bound sound. If the solution pays one that was capped, the unit of money must rise."""
    arrays, earlier = model.arrays, Answer(FAILED)
    while True:
        is_capped = arrays.costs > LARGEST_COST * money
        costs = np.where(is_capped, LARGEST_COST * money, arrays.costs)
        offset = arrays.offset + float((arrays.costs - costs)[is_capped] @ arrays.low[is_capped])
        highs = Highs(arrays._replace(costs=costs / money, offset=offset / money), **options)
        if reports:
            highs.report_bounds(money)
        if arrays.whole.any() and len(given := np.flatnonzero(~np.isnan(start))):
            values = (start / arrays.unit).clip(arrays.low, arrays.high)
            highs.solver.setSolution(len(given), given.astype(np.int32), values[given])
        answer = highs.answer(_ending(highs, deadline, options), arrays.unit, model.row_unit, money)
        if answer.values is None:
            return replace(answer, bound=max(answer.bound, earlier.bound), values=earlier.values), money
        is_paid = is_capped & (answer.values / arrays.unit > arrays.low + 1e-9)
        answer = replace(answer, bound=max(answer.bound, earlier.bound))
        if not (is_paid.any() and answer.is_optimal):
            return answer, money
        money, earlier = unit_for(arrays.costs[is_paid].min(keepdims=True)), answer


def _ending(highs: Highs, deadline: Deadline | None, options: dict[str, object]) -> str:
    stopped_by = highs.run(deadline)
    if stopped_by == FAILED or (stopped_by in (INFEASIBLE, UNBOUNDED) and options.get("solver") == "ipm"):
        # The simplex method on the programme as it stands is slower, but surer of what is wrong.
        highs.solver.clearSolver()
        highs.set(solver="choose", presolve="off")
        return highs.run(deadline)
    return stopped_by
