"""Some of the objects, with their nearest neighbours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...data.limits import row_blocks
from ...fitting.nearest import nearest
from ...fitting.steps import Steps
from .grain import Grain

# Random points in a plane join up once each reaches about 4.5 others, so with fewer neighbours chance alone
# leaves gaps. With more, thin and small clusters are smoothed away.
NEIGHBOURS = 5
# Enough to keep 50 clusters apart.
_AXES = 60
_PROBES = np.random.default_rng(0).random((2, 64))


@dataclass(frozen=True, eq=False)
class Cloud:
    """Objects that all differ. `near` has each one's neighbours, nearest first, and `radii` how far they are.

    `links` are the edges of a spanning tree, two objects a row, and `levels` their rising lengths.
    No link is shorter than the reach of its ends (Campello, Moulavi & Sander 2013), so strays join last.
    `points` have about these dissimilarities as their distances.
    """

    matrix: np.ndarray
    grain: Grain
    near: np.ndarray
    radii: np.ndarray
    links: np.ndarray
    levels: np.ndarray
    points: np.ndarray

    def __len__(self) -> int:
        return len(self.matrix)

    @property
    def reach(self) -> np.ndarray:
        """How far each object's last neighbour is."""
        return self.radii[:, -1]

    @cached_property
    def pairs(self) -> np.ndarray:
        """The neighbours and the links, as two rows of objects, the closest pair first."""
        own = np.repeat(np.arange(len(self)), NEIGHBOURS)
        pairs = np.hstack([[own, self.near.ravel()], self.links.T])
        return pairs[:, np.argsort(self.matrix[pairs[0], pairs[1]], kind="stable")]

    @cached_property
    def is_bent(self) -> bool:
        return self.is_hollow(np.arange(len(self)))

    def is_hollow(self, objects: np.ndarray) -> bool:
        """Whether, for over a tenth of the pairs, it is emptier halfway between two objects than at either.

        On one hill it never is, except by chance, for which half as much again is added to the radius.
        """
        if len(objects) < NEIGHBOURS:
            return False
        own = self.points[objects]
        first, second = own[(_PROBES * len(own)).astype(int)]
        probes = np.vstack([first, second, (first + second) / 2])
        squared = np.sum(own**2, axis=1) - 2 * probes @ own.T + np.sum(probes**2, axis=1)[:, None]
        closest = np.sort(squared, axis=1)[:, :NEIGHBOURS].reshape(3, len(first), NEIGHBOURS)
        # An object is the closest to itself, and halfway there is none.
        return bool(np.mean(closest[2, :, -2] > 1.5**2 * closest[:2, :, -1].max(axis=0)) > 0.1)


def cloud_steps(matrix: np.ndarray, grain: Grain) -> Steps[Cloud]:
    """It needs more than `NEIGHBOURS` objects."""
    near = np.empty((len(matrix), NEIGHBOURS), np.intp)
    for rows in row_blocks(*matrix.shape):
        block = matrix[rows].copy()
        np.fill_diagonal(block[:, rows], np.inf)
        near[rows] = nearest(block, NEIGHBOURS)
        yield None
    radii = np.take_along_axis(matrix, near, axis=1)
    links, levels = _spanning_tree(matrix, radii[:, -1])
    yield None
    return Cloud(matrix, grain, near, radii, links, levels, (yield from _points_steps(matrix)))


def _spanning_tree(matrix: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Prim's algorithm. Of the many links that an object's reach makes equal, it takes the closest."""
    n = len(matrix)
    floor, best, source = reach.copy(), np.full(n, np.inf), np.zeros(n, np.intp)
    links, levels, newest = np.empty((n - 1, 2), np.intp), np.empty(n - 1), 0
    for step in range(n - 1):
        floor[newest] = best[newest] = np.inf
        row = np.maximum(np.maximum(matrix[newest], floor), reach[newest]) + 1e-9 * matrix[newest]
        source[row < best] = newest
        newest = int(np.minimum(best, row, out=best).argmin())
        links[step], levels[step] = (source[newest], newest), best[newest]
    order = np.argsort(levels, kind="stable")
    return links[order], levels[order]


def _points_steps(matrix: np.ndarray) -> Steps[np.ndarray]:
    """Classical scaling on the leading axes, by subspace iteration (Halko, Martinsson & Tropp 2011)."""
    squared = matrix**2

    def products(vectors: np.ndarray) -> np.ndarray:
        result = squared @ (vectors - vectors.mean(axis=0))
        return np.asarray(-0.5 * (result - result.mean(axis=0)))

    image = products(np.random.default_rng(0).normal(size=(len(matrix), min(len(matrix), _AXES))))
    for _ in range(3):
        yield None
        basis, sizes, _ = np.linalg.svd(image, full_matrices=False)
        basis = basis[:, sizes > 1e-11 * sizes[0]]
        image = products(basis)
    values, vectors = np.linalg.eigh(basis.T @ image)
    # An axis no larger than the most negative one says only that the dissimilarities are not distances.
    kept = np.flatnonzero(values >= np.clip(-values[0], 1e-10 * values[-1], values[-1]))[::-1]
    return np.asarray(basis @ vectors[:, kept] * np.sqrt(values[kept]))
