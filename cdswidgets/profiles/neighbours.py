"""The objects that are nearest to each object."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from ..checks import whole
from ..data import Dissimilarity, content_of
from .reach import FEWEST_REFERENCES, PAIR_BUDGET, pair_blocks


class Neighbours(NamedTuple):
    """A row per object, nearest first, filled up with −1 and NaN where too few of its pairs are known.

    `exact` is False if they are only the nearest of a sample.
    """

    positions: np.ndarray
    dissimilarities: np.ndarray
    exact: bool


def nearest_neighbours(data: Dissimilarity, n: int = 3, rows: npt.ArrayLike | None = None) -> Neighbours:
    """The n nearest others of the objects at the positions `rows`, or of all. Ties go to the earlier one.

    Pairs that are missing or have weight 0 do not count. A long table is searched whole for a few rows, and
    through a sample for many.
    """
    n, everyone = whole("n", n, 1), np.arange(len(data))
    asked = everyone if rows is None else everyone[np.asarray(rows, dtype=np.intp).reshape(-1)]
    references = everyone
    affordable = max(FEWEST_REFERENCES, PAIR_BUDGET // max(len(asked), 1))
    if not content_of(data).dense and affordable < len(data):
        references = np.sort(np.random.default_rng(0).choice(len(data), affordable, replace=False))

    positions, found = np.full((len(asked), n), -1), np.full((len(asked), n), np.nan)
    for part, block, weights in pair_blocks(data, asked, references):
        excluded = asked[part, None] == references if weights is None else weights == 0
        left, lines = np.where(excluded, np.inf, block), np.arange(len(block))
        for rank in range(n):
            nearest = left.argmin(axis=1)
            known = np.isfinite(left[lines, nearest])
            positions[part, rank] = np.where(known, references[nearest], -1)
            found[part, rank] = np.where(known, left[lines, nearest], np.nan)
            left[lines, nearest] = np.inf
    return Neighbours(positions, found, len(references) == len(data))
