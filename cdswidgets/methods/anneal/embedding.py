"""Clustering with embedding: the potentials are held to squared distances in a map."""

import numpy as np

from ...fitting.geometry import classical_scaling, principal_rotation
from .fields import Field

# The pull towards an object's last point, relative to the variance of the map.
_RIDGE = 1e-2


def gibbs(potentials: np.ndarray, temperature: float) -> np.ndarray:
    """The memberships (12)."""
    excess = (potentials - potentials.min(axis=1, keepdims=True)) / temperature
    weights = np.where(excess < 40, np.exp(-excess.clip(max=40)), 0.0)
    return weights / weights.sum(axis=1, keepdims=True)


def centroids(points: np.ndarray, memberships: np.ndarray) -> np.ndarray:
    """The cluster points y."""
    return memberships.T @ points / np.maximum(memberships.sum(axis=0), 1e-300)[:, None]


def place_objects(M: np.ndarray, E: np.ndarray, y: np.ndarray, x: np.ndarray, ridge: float) -> np.ndarray:
    """Solve (17). C_i turns singular as memberships harden, so a ridge holds each point near x."""
    offsets = y - (M @ y)[:, None, :]
    weighted = (M[:, :, None] * offsets).transpose(0, 2, 1)
    C = weighted @ offsets + ridge * np.eye(y.shape[1])
    right = weighted @ ((y * y).sum(axis=1) - E)[:, :, None] / 2 + ridge * x[:, :, None]
    return np.linalg.solve(C, right)[:, :, 0]


class Embedding:
    """A map whose squared distances set a field's memberships. It starts from classical scaling."""

    def __init__(self, field: Field, n_dims: int) -> None:
        self._field = field
        points = classical_scaling(field.completed(), n_dims)[0]
        self.points = points @ principal_rotation(points)
        self._ridge = _RIDGE * float(points.var(axis=0).sum()) or 1.0

    def sweep(self, temperature: float) -> float:
        """Update the points and then the memberships, and return the largest change of a membership."""
        before = self._field.memberships
        y = centroids(self.points, before)
        self._move(before, self._field.potentials(), y)
        self._field.assign(gibbs((y * y).sum(axis=1) - 2 * self.points @ y.T, temperature))
        return float(np.abs(self._field.memberships - before).max())

    def follow(self, partition: np.ndarray) -> None:
        """Fit the map to a partition, given as its indicator matrix, that the cooling did not lead to."""
        self._field.assign(partition)
        potentials = self._field.potentials()
        gaps = potentials - potentials.min(axis=1, keepdims=True)
        margins = np.where(gaps > 0, gaps, np.inf).min(axis=1, keepdims=True)
        # Each object attends to the clusters that are closest to claiming it.
        attention = gibbs(gaps / margins, 1.0)
        for _ in range(10):
            self._move(attention, potentials, centroids(self.points, partition))

    def _move(self, memberships: np.ndarray, potentials: np.ndarray, y: np.ndarray) -> None:
        self.points = (self.points + place_objects(memberships, potentials, y, self.points, self._ridge)) / 2
