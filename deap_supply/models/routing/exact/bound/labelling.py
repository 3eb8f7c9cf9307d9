"""Pricing: for each last stop, the route of one type with the least reduced cost, by a labelling algorithm.

A label is a path from the depot. Labels are extended in the order of their first resource, and one is dropped if
another at the same stop is no worse in cost, in any resource or in memory. The memory is that of ng-routes (Baldacci,
Mingozzi and Roberti, 2011): each stop remembers a few others, and a path may return to a stop only after it has passed
one that does not remember it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import inner_kernel, lean_kernel
from deap_supply.models.routing.exact.limits import Arrays
from deap_supply.tables import Floats

# A label is a row of numbers. In a front, its own number stands where its parent's would.
COST, MEMORY, PARENT, LEVELS = range(4)
DONE, PAUSED, FULL = range(3)
_MADE, _QUEUED = range(2)
_WORK_AT_ONCE = 1_000_000  # extensions between two looks at the clock


class Graph(NamedTuple):
    successors: NDArray[np.int32]  # by place: the stops to try next, ended by −1; without columns, all stops
    remembered: NDArray[np.int32]  # by stop: the stops that the bits of a memory there stand for
    bit: NDArray[np.int8]  # by place and stop: the stop's bit in a memory at that place, or −1


class Labels(NamedTuple):
    """The state of one search, so that it can pause."""

    rows: Floats
    place: NDArray[np.int32]  # where each ends
    is_open: NDArray[np.bool_]  # neither extended nor dominated
    heap: NDArray[np.int32]
    keys: Floats  # of the heap's entries
    counts: NDArray[np.int64]
    fronts: Floats  # by stop: the labels that may dominate a new one, from the cheapest on
    front_size: NDArray[np.int64]
    best: NDArray[np.int64]  # by last stop: the label of the best route
    best_cost: Floats


def new_labels(stops: int, resources: int, most: int) -> Labels:
    """Memory is taken only as it is written."""
    width, numbers = LEVELS + resources, np.empty((2, most), np.int32)
    queue = numbers[0], np.empty(most, bool), numbers[1], np.empty(most), np.zeros(2, np.int64)
    fronts = np.empty((stops, min(most // stops, 4000), width)), np.zeros(stops, np.int64)
    return Labels(np.empty((most, width)), *queue, *fronts, np.zeros(stops, np.int64), np.zeros(stops))


def restart(labels: Labels, depot: int, cost: float, levels: Floats) -> None:
    labels.rows[0], labels.place[0], labels.is_open[0] = (cost, 0, 0, *levels), depot, True
    labels.heap[0], labels.counts[:], labels.front_size[:], labels.best_cost[:] = 0, 1, 0, np.inf


@lean_kernel
def search(arrays: Arrays, graph: Graph, labels: Labels, kind: int, reaching: Floats, is_loose: bool) -> int:
    """`reaching` is what each place adds to the cost. A loose search compares only cost and the first resource."""
    rows, size, work = labels.rows, len(labels.best), 0
    unit_cost, end, is_dense = arrays.kinds[kind]["unit_cost"], arrays.kinds[kind]["end"], not graph.successors.size
    while labels.counts[_QUEUED]:
        if labels.counts[_MADE] + size + 1 >= len(rows):
            return FULL
        if work > _WORK_AT_ONCE:
            return PAUSED
        label = _pop(labels)
        if not labels.is_open[label]:
            continue
        here, old, new = labels.place[label], rows[label], rows[labels.counts[_MADE]]
        if label:
            closed = old[COST] + unit_cost * arrays.distance[here, end]
            if closed < labels.best_cost[here] and _advance(arrays, kind, here, end, old, new):
                labels.best[here], labels.best_cost[here] = label, closed
            # No later label has less of the first resource, so from now on this one need not be compared in that.
            for column in range(len(old)):
                new[column] = old[column]
            new[LEVELS] = -np.inf
            _admit(labels, here, new, label, is_loose)
        is_full = is_dense or not label
        for index in range(size if is_full else graph.successors.shape[1]):
            stop = index if is_full else graph.successors[here, index]
            if stop < 0:
                break
            work += 1
            if not _advance(arrays, kind, here, stop, old, new) or reaching[stop] == np.inf:
                continue
            new[COST] = old[COST] + unit_cost * arrays.distance[here, stop] + reaching[stop]
            new[MEMORY] = memory = _memory_at(graph, here, int(old[MEMORY]), stop)
            if memory >= 0 and not _is_dominated(labels, stop, new, is_loose):
                new[PARENT], made = label, labels.counts[_MADE]
                _admit(labels, stop, new, made, is_loose)
                _push(labels, made, stop)
                new, work = rows[made + 1], work + labels.front_size[stop]
    return DONE


@inner_kernel
def _advance(arrays: Arrays, kind: int, here: int, there: int, old: Floats, new: Floats) -> bool:
    """Write the levels at the next place, and say whether they keep to its limits."""
    time, distance = arrays.time[here, there], arrays.distance[here, there]
    for each in range(len(arrays.per_time)):
        use = arrays.use[kind, each, here] + arrays.per_time[each] * time + arrays.per_distance[each] * distance
        new[LEVELS + each] = level = max(old[LEVELS + each] + use, arrays.low[kind, each, there])
        if level > arrays.high[kind, each, there]:
            return False
    return True


@inner_kernel
def _memory_at(graph: Graph, here: int, memory: int, stop: int) -> int:
    """The memory on going to a stop, or −1 if the path still remembers it. Bit 0 is the place itself."""
    kept, bit = 1, 0
    while memory:
        if memory & 1:
            its_bit = graph.bit[stop, graph.remembered[here, bit]]
            if its_bit == 0:
                return -1
            kept |= 1 << max(its_bit, 0)
        memory, bit = memory >> 1, bit + 1
    return kept


@inner_kernel
def _is_as_good(one: Floats, other: Floats, is_loose: bool) -> bool:
    """In all but cost."""
    if is_loose:
        return bool(one[LEVELS] <= other[LEVELS])
    last = len(one) - 1
    if (one[LEVELS] > other[LEVELS]) | (one[last] > other[last]):  # one branch, since neither can be foreseen
        return False
    for column in range(LEVELS + 1, last):
        if one[column] > other[column]:
            return False
    return int(one[MEMORY]) & ~int(other[MEMORY]) == 0


@inner_kernel
def _is_dominated(labels: Labels, stop: int, new: Floats, is_loose: bool) -> bool:
    """The dearer labels of a front have used less, so they are tried first."""
    index = labels.front_size[stop] - 1
    if index >= 0 and labels.fronts[stop, index, COST] > new[COST]:
        cheaper = -1
        while index - cheaper > 1:
            middle = (index + cheaper) >> 1
            cheaper, index = (cheaper, middle) if labels.fronts[stop, middle, COST] > new[COST] else (middle, index)
        index = cheaper
    while index >= 0 and not _is_as_good(labels.fronts[stop, index], new, is_loose):
        index -= 1
    return bool(index >= 0)


@lean_kernel
def _admit(labels: Labels, stop: int, new: Floats, number: int, is_loose: bool) -> None:
    """Put a label into a stop's front, and drop those that it dominates. A full front only dominates less."""
    front, size = labels.fronts[stop], labels.front_size[stop]
    place = size
    while place and front[place - 1, COST] >= new[COST]:
        place -= 1
    kept = place
    for index in range(place, size):
        if _is_as_good(new, front[index], is_loose):
            labels.is_open[int(front[index, PARENT])] = False
            continue
        if kept < index:
            for column in range(len(new)):
                front[kept, column] = front[index, column]
        kept += 1
    if kept < len(front):
        for index in range(kept, place, -1):
            for column in range(len(new)):
                front[index, column] = front[index - 1, column]
        for column in range(len(new)):
            front[place, column] = new[column]
        front[place, PARENT], kept = number, kept + 1
    labels.front_size[stop] = kept


@inner_kernel
def _push(labels: Labels, label: int, stop: int) -> None:
    labels.place[label], labels.is_open[label] = stop, True
    heap, keys, key, index = labels.heap, labels.keys, labels.rows[label, LEVELS], labels.counts[_QUEUED]
    while index and keys[(index - 1) >> 1] > key:
        parent = (index - 1) >> 1
        heap[index], keys[index], index = heap[parent], keys[parent], parent
    heap[index], keys[index] = label, key
    labels.counts[_MADE] += 1
    labels.counts[_QUEUED] += 1


@inner_kernel
def _pop(labels: Labels) -> int:
    labels.counts[_QUEUED] = size = labels.counts[_QUEUED] - 1
    heap, keys, first, index = labels.heap, labels.keys, labels.heap[0], 0
    while 2 * index + 1 < size:
        child = 2 * index + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        heap[index], keys[index], index = heap[child], keys[child], child
    heap[index], keys[index] = heap[size], keys[size]
    return int(first)
