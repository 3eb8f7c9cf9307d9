"""Which stops each stop remembers, in the ng-route relaxation.

More memory gives a higher bound and slower pricing. So a stop starts with its three nearest, and learns only what rules
out a cycle that the master's solution uses (the dynamic ng-routes of Roberti and Mingozzi, 2014).
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

_FIRST, _MOST = 4, 24  # stops in one memory, its own included


class Memories:
    """`remembered` and `bit` are those of a `Graph`."""

    def __init__(self, neighbours: NDArray[np.int64]) -> None:
        size = len(neighbours)
        self.remembered, self.bit = np.zeros((size, _MOST), np.int32), np.full((size, size), -1, np.int8)
        self._known = [set[int]() for _ in range(size)]
        self._remembering = [set[int]() for _ in range(size)]
        for place, nearest in enumerate(neighbours[:, :_FIRST].tolist()):
            for stop in nearest:
                self._learn(place, stop)

    def allow(self, stops: Sequence[int]) -> bool:
        return not any(self._remembering[stop].issuperset(between) for stop, between in cycles(stops))

    def forbid(self, stop: int, between: Sequence[int]) -> bool:
        """Rule out a cycle, if the memories on it have room. Say whether that was new."""
        lacking = set(between) - self._remembering[stop]
        if any(len(self._known[each]) == _MOST for each in lacking):
            return False
        for each in lacking:
            self._learn(each, stop)
        return bool(lacking)

    def _learn(self, place: int, stop: int) -> None:
        bit = self.bit[place, stop] = len(self._known[place])
        self.remembered[place, bit] = stop
        self._known[place].add(stop)
        self._remembering[stop].add(place)


def cycles(stops: Sequence[int]) -> Iterator[tuple[int, Sequence[int]]]:
    """Each stop that a route returns to, with the stops in between."""
    if len(set(stops)) < len(stops):
        last: dict[int, int] = {}
        for index, stop in enumerate(stops):
            if stop in last:
                yield stop, stops[last[stop] + 1 : index]
            last[stop] = index
