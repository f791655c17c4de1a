"""What an assessment rests on, as plain data for charts and tables."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .dip import Cut, Dip

Verdict = Literal["clusters", "none", "too few"]
# Two equal normal clusters five standard deviations apart leave a valley of about a fifth of their peaks.
_CLEAR, _GAP = 0.2, 0.02


@dataclass(frozen=True, eq=False)
class Border:
    """`dip` runs from cluster `first` to its neighbour `second`, and its clarity had to reach `bar`."""

    first: int
    second: int
    dip: Dip
    bar: float

    @property
    def clarity(self) -> float:
        return self.dip.clarity

    @property
    def word(self) -> Literal["gap", "clear", "touching", "no border"]:
        if self.clarity < self.bar:
            return "no border"
        if self.dip.depth <= _GAP:
            return "gap"
        return "clear" if self.dip.depth <= _CLEAR else "touching"


@dataclass(frozen=True, eq=False)
class Evidence:
    """`partitions` has the labels of all objects for each alternative count. `borders` come weakest first.

    Without clusters, `borders` has the best split that was rejected, between its halves 0 and 1, if any could
    be tried.
    """

    verdict: Verdict
    headline: str
    partitions: dict[int, np.ndarray]
    borders: tuple[Border, ...]


def borders_of(cuts: list[Cut], labels: np.ndarray) -> tuple[Border, ...]:
    """One for each pair of clusters that a cut runs between."""
    borders = {}
    for cut in cuts:
        first, second, dip = int(labels[cut.first]), int(labels[cut.second]), cut.dip
        if first > second:
            first, second, dip = second, first, _mirrored(dip)
        if first != second:
            borders[first, second] = Border(first, second, dip, cut.bar)
    return tuple(sorted(borders.values(), key=lambda border: border.clarity))


def _mirrored(dip: Dip) -> Dip:
    ends = float(dip.edges[0] + dip.edges[-1])
    return replace(dip, heights=dip.heights[::-1], valley=(ends - dip.valley[1], ends - dip.valley[0]))
