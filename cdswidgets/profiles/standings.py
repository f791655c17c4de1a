"""How firmly each object belongs to its cluster, and which members stand for it best."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from ..data import Dissimilarity, content_of
from .partition import checked_labels
from .reach import FEWEST_REFERENCES, PAIR_BUDGET, mean_to_members, own_and_other, widths

_NEVER_DOUBTFUL = 0.25
_FEWEST_PER_CLUSTER = 50


class Standing(NamedTuple):
    """One entry per object. `runner_up` is −1 where there is no other cluster to compare with.

    `remoteness` is the mean dissimilarity to the other members. `exact` is False if a sample stood for them.
    """

    runner_up: np.ndarray
    silhouette: np.ndarray
    doubtful: np.ndarray
    remoteness: np.ndarray
    exact: bool

    def typical_members(self, labels: np.ndarray, n: int = 3) -> list[np.ndarray]:
        """For each cluster, the positions of the n members that are nearest to the others, best first."""
        order = np.lexsort((self.remoteness, labels))
        return [members[:n] for members in np.split(order, np.bincount(labels).cumsum()[:-1])]


def standing(data: Dissimilarity, labels: npt.ArrayLike) -> Standing:
    """Each object's runner-up cluster and silhouette (Rousseeuw 1987), and whether it is doubtful.

    It is, if it is no nearer to its own cluster than to the runner-up, or if its silhouette is below both
    0.25 and a third of its cluster's median. A fixed bar would not do: with many columns all silhouettes are
    small, however clear the clusters. A singleton is never doubtful.
    """
    clusters = checked_labels(labels, len(data))
    references = _references(data, clusters)
    a, b, runner_up = own_and_other(mean_to_members(data, clusters, references=references)[0], clusters)
    silhouette = widths(a, b, np.maximum(a, b), clusters)
    usual = pd.Series(silhouette).groupby(clusters).transform("median").to_numpy()
    weak = (silhouette <= 0) | (silhouette < np.minimum(usual / 3, _NEVER_DOUBTFUL))
    contested = (runner_up >= 0) & (np.bincount(clusters)[clusters] > 1)
    return Standing(runner_up, silhouette, weak & contested, a, len(references) == len(data))


def typical_members(data: Dissimilarity, labels: npt.ArrayLike, n: int = 3) -> list[np.ndarray]:
    """For each cluster, the positions of the n members that are nearest to the others, best first."""
    clusters = checked_labels(labels, len(data))
    return standing(data, clusters).typical_members(clusters, n)


def _references(data: Dissimilarity, clusters: np.ndarray) -> np.ndarray:
    """Every object, or of a long table equally many random members of each cluster."""
    n = len(data)
    if content_of(data).dense:
        return np.arange(n)
    sizes = np.bincount(clusters)
    each = max(_FEWEST_PER_CLUSTER, max(FEWEST_REFERENCES, PAIR_BUDGET // n) // np.count_nonzero(sizes))
    order = np.lexsort((np.random.default_rng(0).random(n), clusters))
    place_in_cluster = np.arange(n) - np.repeat(sizes.cumsum() - sizes, sizes)
    return np.sort(order[place_in_cluster < each])
