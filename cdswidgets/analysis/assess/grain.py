"""What the dissimilarities are like at a fine scale, which decides what can count as a dip."""

from typing import NamedTuple

import numpy as np

_PROBES = 100
_NEIGHBOURS = 10


class Grain(NamedTuple):
    """`step` is that of rounded, counted or yes-or-no data, or 0, and `blur` spreads each object over a step.

    The space between two values that a column can take is no gap.
    """

    step: float
    blur: np.ndarray
    is_euclidean: bool

    def of(self, objects: np.ndarray) -> "Grain":
        return self._replace(blur=self.blur[objects])


def grain_of(matrix: np.ndarray, random: np.random.Generator) -> Grain:
    every = 1 + len(matrix) // _PROBES
    step = _step(matrix[::every])
    return Grain(step, step * random.uniform(-0.5, 0.5, len(matrix)), _is_euclidean(matrix[::every, ::every]))


def _step(rows: np.ndarray) -> float:
    """A coarse grid ties many of an object's neighbours. Each step adds its square to a squared distance."""
    squared = np.sort(rows, axis=1)[:, 1 : _NEIGHBOURS + 1] ** 2
    rises = np.diff(squared, axis=1)
    if not rises.size or np.mean(rises <= 1e-9 * squared[:, 1:]) < 1 / 3:
        return 0.0
    return float(np.sqrt(np.median(rises.max(axis=1))))


def _is_euclidean(matrix: np.ndarray) -> bool:
    """Whether classical scaling has no negative eigenvalue beyond what rounding explains."""
    centred = matrix**2 - np.mean(matrix**2, axis=0)
    values = np.linalg.eigvalsh(-0.5 * (centred - centred.mean(axis=1, keepdims=True)))
    return bool(-values[0] <= 0.005 * values[-1])
