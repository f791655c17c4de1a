"""The sample on which a large problem is searched."""

from functools import cached_property

import numpy as np

from ..labels import harden, one_hot
from .placement import Outsiders
from .problem import Problem


def sample_size(n_clusters: int) -> int:
    """Problems up to this size are searched whole."""
    return max(600, 12 * n_clusters)


class Sample:
    """Some objects of a problem, as a problem of their own."""

    def __init__(self, whole: Problem, indices: np.ndarray) -> None:
        self.whole, self.indices = whole, indices
        block = np.ix_(indices, indices)
        self.problem = Problem(whole.delta[block], whole.w[block] if whole.weighted else None)
        self.inflation = whole.total / self.problem.total if self.problem.total else 1.0

    @cached_property
    def everyone(self) -> Outsiders:
        """All objects as seen from the sample."""
        whole = self.whole
        return Outsiders(whole.delta[self.indices], whole.w[self.indices] if whole.weighted else None)

    def extend(self, labels: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Allocate all objects against the sample's partition. Returns their clusters and points."""
        all_labels, all_points = self.everyone.place(labels, points)
        all_labels[self.indices] = labels
        return all_labels, all_points

    @cached_property
    def nearest(self) -> np.ndarray:
        """For every object, the position in the sample of its nearest one there."""
        seen = self.everyone
        gaps, nearest = np.full(self.whole.n, np.inf), np.zeros(self.whole.n, np.int64)
        for position, row in enumerate(seen.delta):
            closer = row < gaps if seen.w is None else (row < gaps) & (seen.w[position] > 0)
            gaps[closer], nearest[closer] = row[closer], position
        nearest[self.indices] = np.arange(len(self.indices))
        return nearest

    def restrict(self, labels: np.ndarray, n_clusters: int) -> np.ndarray:
        """The sample's part of a partition, with no cluster empty."""
        return harden(one_hot(labels[self.indices], n_clusters))


def draw(whole: Problem, size: int, random: np.random.Generator) -> Sample:
    """A simple random sample, except that the most remote objects are always in it.

    They weigh most in a sum of squares, and a sample without them would never give them a cluster.
    """
    priority = random.random(whole.n)
    some = np.argsort(priority)[:64]
    remoteness = np.einsum("ij,ij->j", whole.wd[some], whole.delta[some])
    farthest = np.argsort(remoteness)[-size // 100 :]
    priority[farthest[remoteness[farthest] > 10 * np.median(remoteness)]] = -1.0
    return Sample(whole, np.sort(np.argsort(priority)[:size]))
