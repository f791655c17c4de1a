"""The test that every border must pass: fewer objects lie on it than on either side, beyond chance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

# In standard errors. One comparison would need 2, but the emptiest of many places is picked. Evenly spread
# objects, the hardest case without clusters, reach this in about 1 data set of 20.
BAR = 3.9
# Then a side alone is still beyond 2.7 standard errors, which the clumps in a heavy tail seldom are.
_ALONE = 0.7


@dataclass(frozen=True, eq=False)
class Dip:
    """How crowded it is on the way from one cluster to another: `heights` of bins between `edges`.

    `valley` is the stretch that falls short of both sides, by `clarity` standard errors. `depth` is its
    density as a share of the lower side's. `x_label` and `y_label` say what the chart shows.
    """

    clarity: float
    depth: float
    valley: tuple[float, float]
    edges: np.ndarray
    heights: np.ndarray
    x_label: str
    y_label: str = "Objects"


class Cut(NamedTuple):
    """A tested border, with an object next to it on each side, and the clarity that it needed."""

    first: int
    second: int
    dip: Dip
    bar: float


class Split(NamedTuple):
    """A partition of some objects, and the borders between its parts."""

    labels: np.ndarray
    cuts: list[Cut]

    @property
    def n_parts(self) -> int:
        return int(self.labels.max()) + 1


def bar_for(share: float, bar: float = BAR) -> float:
    """The bar for a part of the data, which gets its `share` of the risk of a false border (Bonferroni)."""
    return float(np.sqrt(bar**2 - 2 * np.log(share)))


def clarity_of(valley: npt.ArrayLike, sides: np.ndarray, room: np.ndarray) -> np.ndarray:
    """By how many standard errors the count `valley` falls short of the two counts in `sides`.

    `room` is the size of each side's window, in valleys. One hill is log-concave, so its middle is at least
    the geometric mean of its sides. A long tail is not, so each side must also show most of the dip alone.
    """
    total = room[0] + room[1]
    mean = np.sqrt(sides[0] / room[0] * sides[1] / room[1])
    together = _shortfall(valley, mean * total, 1 / (1 + total))
    return np.asarray(np.minimum(together, _shortfall(valley, sides, 1 / (1 + room)).min(axis=0) / _ALONE))


def _shortfall(valley: npt.ArrayLike, side: npt.ArrayLike, share: npt.ArrayLike) -> np.ndarray:
    """By how many standard errors the count `valley` is below its `share` of both counts.

    This is the signed root of the binomial likelihood ratio, which holds for small counts too.
    """
    valley, side = np.add(valley, 1e-12), np.add(side, 1e-12)
    total = valley + side
    expected = total * np.asarray(share)
    half = valley * np.log(valley / expected) + side * np.log(side / (total - expected))
    return np.asarray(np.sign(expected - valley) * np.sqrt(2 * np.abs(half)))


def renumbered(labels: np.ndarray) -> np.ndarray:
    """Without gaps in the numbers."""
    return np.asarray((np.cumsum(np.bincount(labels) > 0) - 1)[labels])
