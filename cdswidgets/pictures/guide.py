"""Colours and orientation that depend on nothing but the data and what is drawn.

A guide is a few hundred of the objects. Every partition of the data is matched to the same nested partitions
of those, and every map is turned onto the same map of those. So one result looks the same wherever it is
drawn and whatever came before it, and similar results look alike.
"""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from .palette import N_COLORS, color


class Guide:
    """`rows` are the objects, `matrix` their complete dissimilarities, and `points` their map in a plane.

    `known` has those dissimilarities in the data's units, with NaN where they are missing.
    """

    def __init__(self, rows: np.ndarray, matrix: np.ndarray, points: np.ndarray, known: np.ndarray) -> None:
        self._rows, self._points = rows, points - points.mean(axis=0)
        self._to_anchors = matrix[_anchors(matrix)]
        self._known = squareform(known, checks=False)

    def colors(self, labels: np.ndarray, n_clusters: int = 0) -> list[str]:
        """A colour for each cluster: K clusters get the palette's first K, however they are numbered."""
        from scipy.optimize import linear_sum_assignment

        appearing = pd.unique(labels)
        used = np.sort(appearing)
        nearest = self._to_anchors[: len(used)].argmin(axis=0)
        overlap = np.zeros((len(used), min(len(used), len(self._to_anchors))))
        np.add.at(overlap, (used.searchsorted(labels[self._rows]), nearest), 1)
        in_order = used.searchsorted(appearing)
        matched, anchors = linear_sum_assignment(overlap[in_order], maximize=True)
        numbers = np.full(max(n_clusters, used[-1] + 1), -1)
        numbers[used[in_order[matched]]] = anchors
        waiting = np.r_[used[in_order], np.setdiff1d(np.arange(len(numbers)), used)]
        numbers[waiting[numbers[waiting] < 0]] = np.arange(len(anchors), len(numbers))
        return [color(number) for number in numbers]

    def basis(self, points: np.ndarray, axes: tuple[int, int] = (0, 1)) -> np.ndarray:
        """The p × 2 matrix that takes two principal axes of `points` to the page, and keeps distances."""
        centred = points - points.mean(axis=0)
        principal = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
        basis = np.pad(principal, ((0, 0), (0, 1)))[:, [min(axis, len(principal)) for axis in axes]]
        flat = centred[self._rows] @ basis
        agreement = flat.T @ self._points
        if axes != (0, 1):
            extremes = flat[np.abs(flat).argmax(axis=0), [0, 1]]
            signs = [agreement[k, axis] if axis < 2 else extremes[k] for k, axis in enumerate(axes)]
            return basis * np.where(np.array(signs) < 0, -1, 1)
        if np.ptp(flat[:, 1]) <= 1e-9 * np.ptp(flat[:, 0]):  # A strip stays level.
            return basis * (-1 if agreement[0, 0] < 0 else 1)
        left, _, right = np.linalg.svd(agreement)
        return basis @ left @ right

    def error(self, points: np.ndarray) -> float:
        """How far the distances between `points` are off, as a share of a typical dissimilarity: stress-1."""
        residuals = np.nansum((pdist(points[self._rows]) - self._known) ** 2)
        return float(np.sqrt(residuals / (np.nansum(self._known**2) or 1.0)))


def _anchors(matrix: np.ndarray) -> list[int]:
    """PAM's BUILD: each further anchor is the object that brings the others nearest to an anchor."""
    anchors, near = list[int](), np.full(len(matrix), np.inf)
    for _ in range(min(N_COLORS, len(matrix))):
        costs = np.minimum(matrix, near).sum(axis=1)
        costs[anchors] = np.inf
        anchors.append(int(np.argmax(costs <= costs.min() * (1 + 1e-9))))
        near = np.minimum(near, matrix[anchors[-1]])
    return anchors
