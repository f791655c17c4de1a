"""Placing the objects that are not landmarks, while those stay where they are."""

import numpy as np

from ...data import Dissimilarity, content_of
from ...data.limits import row_blocks
from ...fitting.compiled import kernel
from ...fitting.euclidean import Ruler, ruler_for
from ...fitting.nearest import nearest
from ...fitting.parallel import in_parallel, n_threads
from ...fitting.steps import Steps
from .kernels import settle

_STEPS = 20
# A step of this share of the map's radius is less than a pixel.
_SETTLED = 2e-3
_OVER_RELAXATION = 1.6  # any factor below 2 keeps the majorisation step downhill
# Each anchor pushes objects away from its own place, and among very many of them that leaves a hole. Adding
# this to δ² and d² alike fills it, and leaves an exact map exact.
_SOFTENING = 0.1**2
_ONES = np.empty((0, 0))


def place_all(data: Dissimilarity, anchors: np.ndarray, places: np.ndarray) -> Steps[np.ndarray]:
    """Each object starts among its nearest anchors, and goes downhill."""
    points, unit = np.empty((len(data), places.shape[1])), np.abs(places).max() or 1.0
    ruler = ruler_for(content_of(data), anchors)
    blocks, step = list(row_blocks(len(data), len(anchors))), 4 * n_threads()
    for first in range(0, len(blocks), step):
        some = blocks[first : first + step]
        placed = in_parallel(_place, [(data, ruler, block, anchors, places / unit, unit) for block in some])
        points[some[0].start : some[-1].stop] = unit * np.concatenate(placed)
        yield None
    return points


def _place(
    data: Dissimilarity,
    ruler: Ruler | None,
    block: slice,
    anchors: np.ndarray,
    places: np.ndarray,
    unit: float,
) -> np.ndarray:
    content, rows, weights = content_of(data), np.arange(block.start, block.stop), _ONES
    if ruler is None:
        delta = content.block(rows, anchors) / unit
    else:
        parts = [np.sqrt(squares) for _, squares in ruler.squares(rows)]
        delta = np.concatenate(parts) * float(ruler.unit / unit)
    if content.dense and data.weights is not None:
        weights = data.weights[np.ix_(rows, anchors)]
    elif content.has_missing:
        weights = 1.0 - np.isnan(delta)
    if weights.size:
        delta[weights == 0] = 0.0
    at = places[nearest(np.where(weights > 0, delta, np.inf) if weights.size else delta.copy(), 3)].mean(
        axis=1
    )
    if weights.size or places.shape[1] != 2:
        settle(at, places.T.copy(), delta.astype(float), weights, _STEPS, _SETTLED)
    else:
        softened = np.sqrt(delta**2 + _SOFTENING).astype(np.float32, order="C")
        _settle_in_plane(at, places.T.astype(np.float32, order="C"), softened)
    return np.asarray(at)


@kernel
def _settle_in_plane(at: np.ndarray, axes: np.ndarray, delta: np.ndarray) -> None:
    """`settle` without weights, in the single precision that is enough for a picture."""
    n, softening = delta.shape[1], np.float32(_SOFTENING)
    for i in range(len(at)):
        for _ in range(_STEPS):
            x, y = np.float32(at[i, 0]), np.float32(at[i, 1])
            pull_x = pull_y = np.float32(0)
            for j in range(n):
                dx, dy = x - axes[0, j], y - axes[1, j]
                ratio = delta[i, j] / np.sqrt(dx * dx + dy * dy + softening)
                pull_x += dx - ratio * dx
                pull_y += dy - ratio * dy
            at[i, 0] -= _OVER_RELAXATION * pull_x / n
            at[i, 1] -= _OVER_RELAXATION * pull_y / n
            if pull_x * pull_x + pull_y * pull_y < (n * _SETTLED) ** 2:
                break
