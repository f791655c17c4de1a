"""Dissimilarities that are held as a matrix, and whether their known pairs link every object."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .checks import InputError
from .limits import row_blocks
from .names import Names
from .tables import read_only
from .wording import counted, listed


class StoredPairs:
    """A finished matrix, and the weights that came with it."""

    dense = True

    def __init__(self, matrix: np.ndarray, weights: np.ndarray | None = None) -> None:
        self.matrix = read_only(matrix)
        self.given_weights = None if weights is None else read_only(weights)
        n = len(matrix)
        self.n_missing = sum(int(np.count_nonzero(~self._known(rows))) for rows in row_blocks(n, n))
        self.n_missing = (self.n_missing - (0 if weights is None else n)) // 2

    @cached_property
    def weights(self) -> np.ndarray | None:
        if self.given_weights is not None or not self.n_missing:
            return self.given_weights
        return weights_of_known(self.matrix)

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.matrix[np.ix_(rows, columns)]

    def subset(self, indices: np.ndarray) -> "StoredPairs":
        cells = np.ix_(indices, indices)
        return StoredPairs(
            self.matrix[cells], None if self.given_weights is None else self.given_weights[cells]
        )

    def check_linked(self, names: Names) -> None:
        if self.n_missing:
            refuse_unlinked(components(len(names), self._known), names)

    def state(self) -> dict[str, Any]:
        return {"matrix": self.matrix, "weights": self.given_weights}

    def _known(self, rows: Any) -> np.ndarray:
        return ~np.isnan(self.matrix[rows]) if self.given_weights is None else self.given_weights[rows] > 0


def weights_of_known(matrix: np.ndarray) -> np.ndarray:
    """1 for each pair that has a value, and 0 for the others and on the diagonal."""
    weights = np.empty(matrix.shape)
    for rows in row_blocks(*matrix.shape):
        weights[rows] = ~np.isnan(matrix[rows])
    np.fill_diagonal(weights, 0.0)
    return read_only(weights)


def components(n: int, links: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Number the connected parts of a graph, given a function for rows of its adjacency matrix.

    SciPy's search would need the whole graph as a sparse matrix, which is larger than the data here.
    """
    part = np.full(n, -1)
    for start in range(n):
        frontier = np.array([start] if part[start] < 0 else [], dtype=np.intp)
        while len(frontier):
            part[frontier] = start
            reached = np.zeros(n, bool)
            for rows in row_blocks(len(frontier), n):
                reached |= links(frontier[rows]).any(axis=0)
            frontier = np.flatnonzero(reached & (part < 0))
    return part


def refuse_unlinked(part: np.ndarray, names: Names) -> None:
    """Raise unless all objects are in one connected part."""
    _, part, sizes = np.unique(part, return_inverse=True, return_counts=True)
    if len(sizes) == 1:
        return
    if len(alone := np.flatnonzero(sizes[part] == 1)):
        raise InputError(
            f"No dissimilarity to any other object is known for {listed(names[i] for i in alone)}. Remove "
            f"{'it' if len(alone) == 1 else 'them'}, or supply some values."
        )
    groups = (listed((names[i] for i in np.flatnonzero(part == k)), 4) for k in range(min(len(sizes), 4)))
    raise InputError(
        f"The objects fall into {counted(len(sizes), 'group')} with no known dissimilarity between them: "
        f"{'; '.join(f'({group})' for group in groups)}. Supply a linking pair, or analyse each alone."
    )
