"""Partitions into compact clusters that are worth testing."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...fitting.labels import one_hot
from ...fitting.steps import Steps
from .dip import renumbered

# Kaufman and Rousseeuw (1990) see no substantial structure below this mean silhouette.
SUBSTANTIAL = 0.25
_MOST = 60
_SMALLEST_MEAN_SIZE = 5


class Proposal(NamedTuple):
    """`ratio` is Caliński and Harabasz's (1974), and `silhouette` is measured to the centres."""

    labels: np.ndarray
    silhouette: float
    ratio: float


def proposals_steps(points: np.ndarray, share: float) -> Steps[list[Proposal]]:
    """For 2 clusters and up: Ward's partition, improved by a few steps of K-means.

    A `share` of the objects is given that share of the most clusters, and at least 8.
    """
    from scipy.cluster.hierarchy import linkage

    n = len(points)
    tree = linkage(points, "ward")[:, :2].astype(int)
    members = [[i] for i in range(n)]
    for left, right in tree.tolist():
        members.append(members[left] + members[right])
    labels, found = np.zeros(n, np.intp), []
    most = min(max(round(share * _MOST), 8), n // _SMALLEST_MEAN_SIZE)
    for count in range(2, max(2, most) + 1):
        yield None
        labels[members[tree[1 - count, 0]]] = count - 1
        found.append(_improved(points, labels))
    return found


def centres(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return np.asarray(one_hot(labels, labels.max() + 1).T @ points / np.bincount(labels)[:, None])


def joining_costs(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Ward's: what joining each two clusters adds to the sum of squares."""
    middles, inverse = centres(points, labels), 1 / np.bincount(labels)
    costs = cdist(middles, middles, "sqeuclidean") / np.add.outer(inverse, inverse)
    np.fill_diagonal(costs, np.inf)
    return np.asarray(costs)


def _improved(points: np.ndarray, labels: np.ndarray) -> Proposal:
    n, lengths = len(points), np.einsum("ij,ij->i", points, points)
    for _ in range(4):
        middles = centres(points, labels)
        squared = points @ (-2 * middles.T) + (middles**2).sum(axis=1)
        before, labels = labels, renumbered(closest := squared.argmin(axis=1))
        if (labels == before).all():
            break
    own = (squared[np.arange(n), closest] + lengths).clip(1e-300)
    squared[np.arange(n), closest] = np.inf
    other = (squared.min(axis=1) + lengths).clip(1e-300)
    # An object is measured to the centre of the others in its cluster.
    sizes = np.bincount(labels)[labels]
    widths = np.where(sizes > 1, 1 - np.sqrt(own / other) * sizes / (sizes - 1).clip(1), 0.0)
    count, within = labels.max() + 1, max(own.sum(), 1e-12 * lengths.sum())
    ratio = (lengths.sum() - within) / max(count - 1, 1) / within * (n - count)
    return Proposal(labels, float(widths.mean()), float(ratio))
