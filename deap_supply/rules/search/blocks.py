"""Searching a programme one block at a time, such as one item's flows. A block's LP is many times quicker to solve."""

import random

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.exact import Answer, Programme, Rows
from deap_supply.exact.arrays import Arrays
from deap_supply.rules.scope import Numbers
from deap_supply.rules.search.diving import LONGEST_LINK, Diver

SHARED = -1  # in place of a block
_SOLVES_IN_A_BLOCK = 60
_CAUTIOUS = 0.7  # of the steps keep the limits that a block shares with others


def search_by_blocks(diver: Diver, start: Answer, blocks: Numbers, steps: int, temperature: float) -> Answer:
    """The best solution found. `blocks` has the block of each of the first variables; the others follow their rows."""
    arrays, best = diver.arrays, start
    blocks = _spread(arrays, blocks)
    for _ in range(steps if len(diver.whole) else 0):
        block = blocks[random.choice(diver.whole)]
        if block == SHARED or blocks.max() == 0:
            best = diver.annealed(best, _SOLVES_IN_A_BLOCK // 2, temperature * random.choice((1, 10, 30)))
        else:
            best = _step(diver, best, np.flatnonzero(blocks == block), temperature)
        if is_out_of_time():
            break
    return best


def _step(diver: Diver, current: Answer, free: Numbers, temperature: float) -> Answer:
    part, values = Diver(_part(diver.arrays, current, free)), current.x.copy()
    if (start := part.fixed_at(values[free])) is None:
        return current
    if (end := part.annealed(start, _SOLVES_IN_A_BLOCK, temperature)) is start:
        return current
    values[free] = end.x
    found = diver.fixed_at(values)
    return found if found and found.value < current.value else current


def _part(arrays: Arrays, current: Answer, free: Numbers) -> Programme:
    """The programme in the free variables, where each row that they share with others has its Lagrangian price.

    Such a row may also keep its limit, unless it is long: then the others can be trusted to make up for a change.
    """
    assert current.row_duals is not None
    own, lengths = arrays.matrix[:, free], np.diff(arrays.matrix.indptr)
    counts = np.diff(own.indptr)
    is_shared = counts < lengths
    may_pass = (lengths > LONGEST_LINK) | ((current.row_duals != 0) & (random.random() > _CAUTIOUS))
    is_kept = (counts > 0) & ~(is_shared & may_pass)
    others = arrays.matrix @ current.x - own @ current.x[free]
    part = Programme()
    variables = part.variables(
        "", len(free), arrays.low[free], arrays.high[free], whole=arrays.whole[free], unit=arrays.unit[free]
    )
    part.require(
        "", Rows(own[is_kept] @ variables, (arrays.row_low - others)[is_kept], (arrays.row_high - others)[is_kept])
    )
    part.minimise((arrays.costs[free] - own.T @ (current.row_duals * is_shared)) @ variables)
    return part


def _spread(arrays: Arrays, known: Numbers) -> Numbers:
    """A variable joins a block if that is the only one in the short rows that it is in."""
    blocks = np.append(known, np.full(len(arrays.low) - len(known), SHARED))
    rows, columns = arrays.matrix[np.diff(arrays.matrix.indptr) <= LONGEST_LINK].nonzero()
    while True:
        ends, is_known = [], blocks[columns] != SHARED
        for extreme, nothing in ((np.minimum, len(blocks)), (np.maximum, SHARED)):
            in_row, near = np.full(len(arrays.row_low), nothing), np.full(len(blocks), nothing)
            extreme.at(in_row, rows[is_known], blocks[columns[is_known]])
            extreme.at(near, columns, in_row[rows])
            ends.append(near)
        joins = (blocks == SHARED) & (ends[0] == ends[1])
        if not joins.any():
            return blocks
        blocks[joins] = ends[0][joins]
