"""Which of some objects are nearest to each of the others, in a table of any length."""

import numpy as np

from ..data.cautions import known_block
from ..data.content import Content
from ..data.limits import row_blocks
from .compiled import kernel
from .parallel import in_parallel
from .steps import Steps

_TASK = 4096  # rows
_ROUND = 8 * _TASK
_AXES = 5  # taken in one pass over the anchors


def nearest(block: np.ndarray, count: int) -> np.ndarray:
    """The columns of each row's smallest values, in rising order. They are overwritten with infinity."""
    rows, found = np.arange(len(block)), np.empty((len(block), count), np.intp)
    for rank in range(count):
        found[:, rank] = block.argmin(axis=1)
        block[rows, found[:, rank]] = np.inf
    return found


def nearest_steps(
    content: Content, rows: np.ndarray, anchors: np.ndarray, count: int
) -> Steps[tuple[np.ndarray, np.ndarray]]:
    """For each of `rows`, the positions in `anchors` of the nearest ones, and whether it equals the first."""
    found, equal = np.empty((len(rows), count), np.intp), np.empty(len(rows), bool)
    for first in range(0, len(rows), _ROUND):
        tasks = [slice(start, start + _TASK) for start in range(first, min(len(rows), first + _ROUND), _TASK)]
        done = in_parallel(_nearest_to, [(content, rows[task], anchors, count) for task in tasks])
        for task, outcome in zip(tasks, done, strict=True):
            found[task], equal[task] = outcome
        yield None
    return found, equal


def _nearest_to(
    content: Content, rows: np.ndarray, anchors: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    found, least = np.zeros((len(rows), count), np.intp), np.full((len(rows), count), np.inf)
    if not content.dense and (points := content.points()) is not None:
        padding = ((0, 0), (0, -points.shape[1] % _AXES))
        axes, others = np.pad(points[anchors], padding).T.copy(), np.pad(points[rows], padding)
        _keep_nearest(np.ascontiguousarray(others), axes, found, least, np.zeros(len(anchors)))
        return found, least[:, 0] == 0
    for part in row_blocks(len(rows), len(anchors)):
        block = np.fmin(known_block(content, rows[part], anchors), np.inf)
        least[part, 0] = block.min(axis=1)
        found[part] = nearest(block, count)
    return found, least[:, 0] == 0


@kernel
def _keep_nearest(
    points: np.ndarray, axes: np.ndarray, found: np.ndarray, least: np.ndarray, d2: np.ndarray
) -> None:
    """`axes` has a column per anchor, `least` gets squared distances, and `d2` is a row to work in."""
    last = found.shape[1] - 1
    for i in range(len(points)):
        y = points[i]
        for j in range(len(d2)):
            d2[j] = 0.0
        for a in range(0, len(y), _AXES):
            y0, y1, y2, y3, y4 = y[a], y[a + 1], y[a + 2], y[a + 3], y[a + 4]
            for j in range(len(d2)):
                d2[j] += (
                    (axes[a, j] - y0) ** 2
                    + (axes[a + 1, j] - y1) ** 2
                    + (axes[a + 2, j] - y2) ** 2
                    + (axes[a + 3, j] - y3) ** 2
                    + (axes[a + 4, j] - y4) ** 2
                )
        bar = np.inf
        for j in range(len(d2)):
            if d2[j] < bar:
                rank = last
                while rank > 0 and d2[j] < least[i, rank - 1]:
                    found[i, rank], least[i, rank] = found[i, rank - 1], least[i, rank - 1]
                    rank -= 1
                found[i, rank], least[i, rank] = j, d2[j]
                bar = least[i, last]
