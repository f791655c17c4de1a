"""Which objects and pairs a map fits worst."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..data import Dissimilarity
from ..fitting.steps import Steps
from ..methods.cds.problem import problem_of

_WORST = 8


class Misfit(NamedTuple):
    """Each object's percentage of the squared residuals, and the pairs with the largest."""

    shares: np.ndarray
    pairs: pd.DataFrame


def misfit_steps(
    data: Dissimilarity, points: np.ndarray, target: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> Steps[Misfit]:
    """Compare the distances between `points` with `target(δ)`, a block of rows at a time."""
    problem, n = problem_of(data), len(data)
    totals, worst = np.zeros(n), []
    for rows in np.array_split(np.arange(n), -(-(n**2) // 1_000_000)):
        distances = cdist(points[rows], points)
        squares = (target(problem.delta[rows]) - distances) ** 2
        squares *= problem.w[rows] if problem.weighted else rows[:, None] != np.arange(n)
        totals[rows] = squares.sum(axis=1)
        upper = np.triu(squares, rows[0] + 1).ravel()
        for cell in np.argpartition(-upper, min(_WORST, upper.size - 1))[:_WORST]:
            row, j = divmod(int(cell), n)
            if upper[cell] > 0:
                worst.append((upper[cell], rows[row], j, distances[row, j]))
        yield None
    pairs = pd.DataFrame(
        [
            (f"{data.names[i]} – {data.names[j]}", data.matrix[i, j], d)
            for _, i, j, d in sorted(worst)[::-1][:_WORST]
        ],
        columns=["pair", "dissimilarity", "distance"],
    )
    return Misfit(100 * totals / (totals.sum() or 1.0), pairs.set_index("pair"))
