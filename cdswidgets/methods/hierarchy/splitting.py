"""Growing a tree from the top, which all divisive methods do."""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...fitting.steps import Steps

_WORK_PER_PAUSE = 1_000_000
# What looking at a cluster costs in Python, counted in pairs.
_OVERHEAD = 20_000


class Split(NamedTuple):
    """A cluster's best division. `first` marks one part's members, and the highest `score` goes first."""

    score: float
    first: np.ndarray
    detail: Any = None


def grow(n: int, best_split: Callable[[np.ndarray], Split]) -> Steps[tuple[np.ndarray, list[Split]]]:
    """Split until only singletons are left. Returns SciPy's linkage without heights, and each row's split."""
    linkage, splits = np.zeros((n - 1, 4)), []
    waiting: list[tuple[float, int, np.ndarray, Split, tuple[int, int] | None]] = []
    work = 0

    def add(members: np.ndarray, slot: tuple[int, int] | None) -> None:
        if len(members) == 1:
            linkage[slot] = members[0]
            return
        split = best_split(members)
        # Scores that differ by rounding only are tied, and then go in the order of their first members.
        heapq.heappush(waiting, (-float(f"{split.score:.10e}"), int(members[0]), members, split, slot))

    add(np.arange(n), None)
    # The first split is the last merge.
    for row in reversed(range(n - 1)):
        _, _, members, split, slot = heapq.heappop(waiting)
        if slot is not None:
            linkage[slot] = n + row
        linkage[row, 3] = len(members)
        splits.append(split)
        if (work := work + len(members) ** 2 + _OVERHEAD) > _WORK_PER_PAUSE:
            work = 0
            yield None
        add(members[split.first], (row, 0))
        add(members[~split.first], (row, 1))
    return linkage, splits[::-1]


def costs_before(splits: list[Split]) -> np.ndarray:
    """The cost of the partition before each split, where scores are gains and −∞ parts equal objects."""
    gains = np.array([0.0 if split.score == -np.inf else split.score for split in splits])
    # A split can lose on dissimilarities that are not Euclidean, but heights must not fall.
    return np.maximum.accumulate(gains.cumsum().clip(0))
