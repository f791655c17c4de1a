"""Which colour each cluster and each object gets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..live.history import Run
from ..methods.labels import match
from ..palette import RAMP, UNKNOWN, color

_LISTED = 12


class Coloring(NamedTuple):
    """Object i is drawn in `colors[codes[i]]`."""

    codes: np.ndarray
    colors: Sequence[str]
    legend: Sequence[tuple[str, str]] = ()


class ClusterColors:
    """Gives each cluster the colour that most of its objects had before, whatever its number is now."""

    def __init__(self) -> None:
        self._settled: np.ndarray | None = None  # each object's colour number in the last result
        self._numbers = np.empty(0, np.int64)
        self._basis: tuple[Run | None, bool] = None, False

    def of(self, labels: np.ndarray, n_clusters: int, run: Run, outcome: np.ndarray | None) -> list[str]:
        """The colours for a frame of `run`. `outcome` holds the labels that the run ends on, once known."""
        if self._basis != (run, outcome is not None):
            self._basis = run, outcome is not None
            self._numbers = self._matched(labels if outcome is None else outcome, n_clusters)
            if outcome is not None:
                self._settled = self._numbers[outcome]
        numbers = self._numbers if len(self._numbers) == n_clusters else self._matched(labels, n_clusters)
        return [color(number) for number in numbers]

    def settled(self, labels: np.ndarray) -> list[str]:
        """The colours of a result's clusters, or of another partition matched to it."""
        return [color(number) for number in self._matched(labels, labels.max() + 1)]

    def _matched(self, labels: np.ndarray, n_clusters: int) -> np.ndarray:
        numbers = np.empty(0, np.int64) if self._settled is None else match(labels, self._settled)
        return np.r_[numbers, np.setdiff1d(np.arange(n_clusters), numbers)][: max(n_clusters, len(numbers))]


def by_category(values: Any, prefix: str = "") -> Coloring:
    """A colour for each distinct value, and grey for missing ones."""
    codes, kinds = pd.factorize(np.asarray(values), sort=np.asarray(values).dtype.kind in "iu")
    colors = [color(code) for code in range(len(kinds))]
    legend = [(f"{prefix}{kind}", fill) for kind, fill in zip(kinds[:_LISTED], colors, strict=False)]
    if len(kinds) > _LISTED:
        legend.append((f"and {len(kinds) - _LISTED:,} more", UNKNOWN))
    return Coloring(np.where(codes < 0, len(kinds), codes), [*colors, UNKNOWN], legend)


def by_amount(values: np.ndarray) -> Coloring:
    """A ramp from the smallest value to the largest."""
    shares = np.sqrt((values - values.min()) / (np.ptp(values) or 1.0))
    codes = np.minimum(shares * len(RAMP), len(RAMP) - 1).astype(np.int64)
    return Coloring(codes, RAMP, [("fits well", RAMP[0]), ("fits worst", RAMP[-1])])
