"""The result of CDS."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ...data import Dissimilarity
from ...data.limits import row_blocks
from ...data.newcomers import as_rows
from ..labels import one_hot
from ..result import Placement, Result, point_columns
from . import dispersion
from .placement import Outsiders


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CDSResult(Result):
    """Clusters and their map.

    `labels` is the hard partition (the nearest one, after a fuzzy fit), and `stress` is its Σ w (δ − d)² in
    the data's units. `object_points` is the implicit object configuration. Both sets of points are centred
    and turned to principal axes; axes beyond K − 1 are zero.
    """

    data: Dissimilarity
    labels: np.ndarray
    cluster_points: np.ndarray
    object_points: np.ndarray
    stress: float
    _ssq: np.ndarray
    _df: np.ndarray
    _fuzzy: np.ndarray | None = None
    _q: float = 1.0  # the exponent of those fuzzy memberships
    _fitted: np.ndarray | None = None  # the sampled objects, if the others were only allocated

    @property
    def memberships(self) -> np.ndarray:
        """n × K grades of membership: zeros and ones, unless `q_end` was above 1."""
        return one_hot(self.labels, len(self.cluster_points)) if self._fuzzy is None else self._fuzzy

    @property
    def relative_stress(self) -> float:
        """The share of Σ w δ² that the model leaves unexplained."""
        total = float(self._ssq.sum())
        return self.stress / total if total else 0.0

    def dispersion(self, normalize: bool = False) -> pd.DataFrame:
        """The Analysis of Dispersion. `normalize` scales the total to n(n − 1)/2, as the paper does."""
        n, total = len(self.labels), self._ssq.sum()
        factor = n * (n - 1) / 2 / total if normalize and total else 1.0
        return dispersion.table(self._ssq * factor, self._df)

    def predict(self, new: Any) -> Placement:
        """Place new objects without moving the map. Returns their `labels` and `points`.

        `new` has a row of dissimilarities to the fitted objects for each new one (NaN is missing), or, if
        the data came from features, the new rows of features.
        """
        labels, points = zip(*map(self._place, self._newcomers(new)), strict=True)
        return Placement(np.concatenate(labels), np.concatenate(points))

    def _accounted_for(self, new: Any) -> float:
        """The share of Σ δ² between new and fitted objects that their cluster points account for."""
        d, residual, total = cdist(self.cluster_points, self.cluster_points), 0.0, 0.0
        for block in self._newcomers(new):
            squares = (block.delta - d[np.ix_(self.labels[self._anchors], self._place(block)[0])]) ** 2
            residual += float(squares.sum() if block.w is None else (block.w * squares).sum())
            total += float(block.squares.sum())
        return 1 - residual / total if total else 1.0

    @property
    def _anchors(self) -> np.ndarray | slice:
        """The objects against which new ones are placed."""
        return slice(None) if self._fitted is None else self._fitted

    def _newcomers(self, new: Any) -> Iterator[Outsiders]:
        """The new objects in blocks, so that a long table of features never becomes a matrix."""
        table = as_rows(new)
        for rows in row_blocks(max(1, len(table)), len(self.labels[self._anchors])):
            yield Outsiders(self.data._to_new(table.iloc[rows], self._fitted).T)

    def _place(self, new: Outsiders) -> tuple[np.ndarray, np.ndarray]:
        if self._fuzzy is None:
            return new.place(self.labels[self._anchors], self.cluster_points)
        memberships, points = new.place_fuzzy(self._fuzzy[self._anchors], self.cluster_points, self._q)
        return memberships.argmax(axis=1), points

    def _of_sample(self) -> "CDSResult":
        """The part of this result that was fitted, without the rows that were only allocated."""
        if (rows := self._fitted) is None:
            return self
        return replace(
            self,
            data=self.data.subset(rows),
            labels=self.labels[rows],
            object_points=self.object_points[rows],
            _fuzzy=None if self._fuzzy is None else self._fuzzy[rows],
            _fitted=None,
        )

    def _columns(self) -> dict[str, Any]:
        grades = {} if self._fuzzy is None else {f"membership{k}": f for k, f in enumerate(self._fuzzy.T)}
        return {"cluster": self.labels, **point_columns(self.object_points), **grades}

    def _summary(self) -> str:
        n_clusters, n_dims = self.cluster_points.shape
        fit = f"stress {self.stress:.6g}, {self.relative_stress:.2%} unexplained"
        return f"K = {n_clusters}, p = {n_dims}, {fit}"
