"""The VAT order, Algorithm 1 of Havens, Bezdek, Keller and Popescu (2009).

Non-negative floats sort as their bit patterns do, and minima of integers vectorise, so D is an int64 view.
"""

import numpy as np

from ...fitting.compiled import kernel

_ALL = np.iinfo(np.int64).max  # also the mask that clears the sign of −0.0


@kernel
def farthest(D: np.ndarray) -> int:
    """Eq. (2): the larger index of the first farthest pair."""
    top, first = 0, 0
    for i in range(len(D) - 1):
        row, largest = D[i][i + 1 :], 0
        for j in range(len(row)):
            largest = max(largest, row[j] & _ALL)
        if largest > top:
            top, first = largest, i
    for j in range(first + 1, len(D)):
        if D[first, j] & _ALL == top:
            return j
    return first


@kernel
def prim(D: np.ndarray, start: int, order: np.ndarray, links: np.ndarray) -> None:
    """Eq. (3), with arg min. Ties go to the lowest index. `links` gets each object's edge to the tree."""
    n = len(D)
    nearest, taken = np.empty(n, np.int64), np.empty(n, np.int64)
    for j in range(n):
        nearest[j], taken[j] = _ALL, 0
    i, least = start, 0
    for r in range(n):
        order[r], links[r], taken[i] = i, least, _ALL
        row, least = D[i], _ALL
        for j in range(n):
            nearest[j] = min(nearest[j], row[j] & _ALL) | taken[j]
            least = min(least, nearest[j])
        i = 0
        while nearest[i] != least:
            i += 1
