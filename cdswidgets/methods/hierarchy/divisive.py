"""DIANA (Kaufman & Rousseeuw 1990, chapter 6), after Macnaughton-Smith and others (1964)."""

import numpy as np

from ...fitting.compiled import kernel
from ...fitting.steps import Steps
from .splitting import Split, grow


def diana(matrix: np.ndarray) -> Steps[np.ndarray]:
    """The linkage that comes from always splitting the widest cluster. Heights are diameters."""

    def best_split(members: np.ndarray) -> Split:
        splinter = np.zeros(len(members), dtype=bool)
        diameter = _splinter_group(matrix, members, splinter)
        return Split(diameter, splinter == splinter[0])

    linkage, splits = yield from grow(len(matrix), best_split)
    linkage[:, 2] = np.maximum.accumulate([split.score for split in splits])
    return linkage


@kernel
def _splinter_group(matrix: np.ndarray, members: np.ndarray, splinter: np.ndarray) -> float:
    """Mark the group that forms around the most remote member. Returns the diameter of the whole cluster."""
    m = len(members)
    to_rest, to_splinter = np.zeros(m), np.zeros(m)
    diameter = 0.0
    for i in range(m):
        row = matrix[members[i]]
        total = 0.0
        for j in range(m):
            value = row[members[j]]
            total += value
            diameter = value if value > diameter else diameter
        to_rest[i] = total

    rounding = 1e-12 * diameter
    for moved in range(m - 1):
        best, most = -1, 0.0 if moved else -np.inf
        for i in range(m):
            pull = to_rest[i] / (m - moved - 1) - (to_splinter[i] / moved if moved else 0.0)
            if not splinter[i] and pull > most + rounding:
                best, most = i, pull
        if best < 0:
            break
        splinter[best] = True
        row = matrix[members[best]]
        for i in range(m):
            to_rest[i] -= row[members[i]]
            to_splinter[i] += row[members[i]]
    return diameter
