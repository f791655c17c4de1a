"""Which objects and pairs a map fits worst."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..data import Dissimilarity, content_of
from ..data.sampling import sample_rows
from ..fitting.steps import Steps
from ..profiles.reach import PAIR_BUDGET, pair_blocks

_WORST, _FEWEST_OTHERS = 8, 100


class Misfit(NamedTuple):
    """Each object's percentage of the squared residuals, and the pairs with the largest."""

    shares: np.ndarray
    pairs: pd.DataFrame


def misfit_steps(
    data: Dissimilarity, points: np.ndarray, target: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> Steps[Misfit]:
    """Compare the distances between `points` with `target(δ)`, a block of rows at a time.

    The rows of a long table are compared with a sample only.
    """
    n, worst = len(data), {}
    everyone, totals = np.arange(n), np.zeros(n)
    others = everyone if content_of(data).dense else sample_rows(n, max(_FEWEST_OTHERS, PAIR_BUDGET // n))
    for part, delta, weights in pair_blocks(data, everyone, others):
        rows, distances = everyone[part], cdist(points[part], points[others])
        squares = (target(delta if weights is None else np.where(weights > 0, delta, 0.0)) - distances) ** 2
        squares *= rows[:, None] != others if weights is None else weights
        totals[part] = squares.sum(axis=1)
        # A pair may come twice.
        for cell in np.argpartition(-squares.ravel(), min(2 * _WORST, squares.size - 1))[: 2 * _WORST]:
            i, j = divmod(int(cell), len(others))
            if squares[i, j] > 0:
                worst[min(rows[i], others[j]), max(rows[i], others[j])] = (
                    squares[i, j],
                    delta[i, j],
                    distances[i, j],
                )
        yield None
    ranked = sorted(worst, key=lambda pair: (worst[pair][0], pair), reverse=True)[:_WORST]
    pairs = pd.DataFrame(
        [(f"{data.names[i]} – {data.names[j]}", *worst[i, j][1:]) for i, j in ranked],
        columns=["pair", "dissimilarity", "distance"],
    )
    return Misfit(100 * totals / (totals.sum() or 1.0), pairs.set_index("pair"))
