"""The clusters that some answers give."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...data import Dissimilarity
from ..anneal import AnnealResult, anneal_steps
from ..steps import Steps, silently

_COOLING = 0.8
# The paper's rule is scored once the mean largest membership passes this. Hard ones never look outside.
_SOFT = 0.75


def estimate(known: Dissimilarity, chosen: bool, **arguments: Any) -> Steps[tuple[AnnealResult, np.ndarray]]:
    """Anneal on the known pairs. Returns the result, and its memberships part of the way through the cooling.

    Pairs that were `chosen` rather than drawn leave gaps, in which hide clusters whose far-apart members
    were never compared. So the gaps are bounded first, and the polish, which seeks such clusters out, is off.
    """
    soft: list[np.ndarray] = []

    def watch(frame: Any) -> None:
        if not soft and frame.memberships.max(axis=1).mean() > _SOFT:
            soft.append(frame.memberships)

    data = known
    if chosen and np.isnan(known.matrix).mean() > 0.5:
        data = Dissimilarity(with_bounds(known.matrix))
        arguments |= {"unknown": "restrict", "polish": False}
    result = yield from silently(anneal_steps(data, cooling=_COOLING, **arguments), watch)
    return replace(result, data=known), soft[0]


def with_bounds(matrix: np.ndarray) -> np.ndarray:
    """Fill in each unknown pair that the triangle inequality puts beyond the median answer, at that bound.

    Answers that break the inequality themselves are returned as they are.
    """
    known, bounds = ~np.isnan(matrix), np.zeros_like(matrix)
    for row, partners in zip(matrix, map(np.flatnonzero, known), strict=True):
        block = np.ix_(partners, partners)
        bounds[block] = np.maximum(bounds[block], np.abs(row[partners, None] - row[partners]))
    answered = np.triu(known, 1)
    far = np.median(matrix[answered])
    if np.mean(bounds[answered] > matrix[answered] + far / 2) > 0.01:
        return matrix
    return np.where(~known & (bounds > far), bounds, matrix)
