"""Questions to ask of any fit: what fits worst, and what the clusters are like."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..data import Dissimilarity
from .cds.descent import polish
from .cds.problem import problem_of
from .cds.starts import points_for
from .steps import Steps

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


def cluster_table(data: Dissimilarity, labels: np.ndarray, others: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each cluster. For each of `others`, its commonest value there and that value's share."""
    n_clusters, everyone = labels.max() + 1, np.arange(len(labels))
    problem = problem_of(data)
    state = problem.state(labels, np.zeros((n_clusters, 1)))
    means = np.divide(state.S, state.W, out=np.full_like(state.S, np.nan), where=state.W > 0)
    mass = state.A[labels, everyone] if problem.weighted else state.sizes[labels] - 1
    remoteness = np.divide(state.B[labels, everyone], mass, out=np.full(len(labels), np.inf), where=mass > 0)
    rows = {}
    for k in np.unique(labels):
        members, apart = everyone[labels == k], pd.Series(means[k]).drop(k).dropna()
        rows[k] = {
            "size": len(members),
            "most central": data.names[members[remoteness[members].argmin()]],
            "spread": means[k, k],
            "nearest": str(apart.idxmin()) if len(apart) else None,
            "farthest": str(apart.idxmax()) if len(apart) else None,
        }
        for name, values in others.items():
            counts = pd.Series(np.asarray(values)[members]).value_counts()
            rows[k][name] = (
                f"{counts.index[0]} ({counts.iloc[0] / len(members):.0%})" if len(counts) else None
            )
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("cluster")


def partition_stress(data: Dissimilarity, labels: np.ndarray, n_dims: int = 2) -> float:
    """The CDS stress of a partition from any method, with its cluster points placed as well as possible."""
    problem, labels = problem_of(data), np.unique(labels, return_inverse=True)[1]
    state = problem.state(labels, points_for(problem, labels, n_dims))
    polish(problem, state)
    return problem.stress(state)
