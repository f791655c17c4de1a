"""What the clusters of any partition are like."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..data import Dissimilarity
from ..methods.cds.descent import polish
from ..methods.cds.problem import problem_of
from ..methods.cds.starts import points_for


def cluster_table(data: Dissimilarity, labels: np.ndarray, others: Mapping[str, np.ndarray]) -> pd.DataFrame:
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
