"""Sums of Euclidean distances to the members of each cluster, taken without storing a distance."""

import numpy as np

from ...fitting.compiled import kernel

_CHUNK = 256  # points that are measured together; they stay in the processor's cache
_AXES = 5  # taken in one pass over a chunk


def distance_sums(
    members: np.ndarray, labels: np.ndarray, n_clusters: int, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Σ δ and Σ δ² from the members of each cluster to each of `points`, both K × n."""
    padding = ((0, 0), (0, -points.shape[1] % _AXES))
    members, points = np.ascontiguousarray(np.pad(members, padding)), np.pad(points, padding)
    labels = np.array(labels, dtype=np.int64)
    sums = np.empty((2, n_clusters, len(points)))
    for start in range(0, len(points), _CHUNK):
        axes = points[start : start + _CHUNK].T.copy()
        part = np.zeros((2, n_clusters, axes.shape[1]))
        _add_distances(members, labels, axes, part[0], part[1], np.zeros(axes.shape[1]))
        sums[:, :, start : start + _CHUNK] = part
    return sums[0], sums[1]


@kernel
def _add_distances(
    members: np.ndarray, labels: np.ndarray, axes: np.ndarray, B: np.ndarray, C: np.ndarray, d2: np.ndarray
) -> None:
    """Add δ to B and δ² to C. `axes` has a column per point, and `d2` is a row of zeros to work in."""
    for j in range(len(members)):
        y, k = members[j], labels[j]
        for a in range(0, len(y), _AXES):
            y0, y1, y2, y3, y4 = y[a], y[a + 1], y[a + 2], y[a + 3], y[a + 4]
            for i in range(len(d2)):
                d2[i] += (
                    (axes[a, i] - y0) ** 2
                    + (axes[a + 1, i] - y1) ** 2
                    + (axes[a + 2, i] - y2) ** 2
                    + (axes[a + 3, i] - y3) ** 2
                    + (axes[a + 4, i] - y4) ** 2
                )
        for i in range(len(d2)):
            B[k, i] += np.sqrt(d2[i])
            C[k, i] += d2[i]
            d2[i] = 0.0
