"""Dips on a straight line that are not in the data."""

import numpy as np

from .cloud import NEIGHBOURS, Cloud
from .dip import Dip

# The halves of a solid bar lie √12 of their standard deviations apart, and those of a bent one less.
_SOLID = 4
# The two values of a column lie 2 to 2.5 standard deviations apart. Normal clusters that close show no dip.
_ONE_COLUMN = 3
# Manhattan's and similar measures squeeze the ends of a line. In noise that leaves depths of 0.2 to 0.6.
_SQUEEZED = 0.15


def is_illusion(cloud: Cloud, sides: tuple[np.ndarray, np.ndarray], dip: Dip) -> bool:
    """Whether the dip comes from the measure, from one column of few values, or from a bend.

    Seen from the side, a ring or a horseshoe has a dip too.
    """
    if not cloud.grain.is_euclidean and dip.depth > _SQUEEZED:
        return True
    first, second = (cloud.points[side] for side in sides)
    apart = np.sum((first.mean(axis=0) - second.mean(axis=0)) ** 2)
    centred = [own - own.mean(axis=0) for own in (first, second)]
    if _are_within_spread(np.vstack(centred), apart):
        return True
    if not cloud.is_bent:
        return False
    longest = max(np.linalg.eigvalsh(own.T @ own / len(own))[-1] for own in centred)
    if apart < _SOLID**2 * longest and _are_bridged(cloud, sides):
        return True
    return any(cloud.is_hollow(side) for side in sides)


def _are_within_spread(centred: np.ndarray, apart: float) -> bool:
    """Whether the sides spread in several directions nearly as far as they lie `apart` (a square)."""
    covariance = centred.T @ centred / len(centred)
    total = np.trace(covariance)
    squares = np.sum(covariance**2) - total**2 / len(centred)
    # Long or flat clusters side by side spread in three directions at most.
    return bool(total**2 > 3.5 * squares and apart * total < _ONE_COLUMN**2 * squares)


def _are_bridged(cloud: Cloud, sides: tuple[np.ndarray, np.ndarray]) -> bool:
    """Whether it is as crowded where the sides meet as in the sparser one."""
    sign = np.zeros(len(cloud), np.int8)
    sign[sides[0]], sign[sides[1]] = -1, 1
    i, j = cloud.pairs[:, sign[cloud.pairs[0]] * sign[cloud.pairs[1]] < 0]
    spacing = np.max([cloud.reach[i], cloud.reach[j], cloud.matrix[i, j]], axis=0)
    return bool(np.sum(spacing <= max(np.median(cloud.reach[side]) for side in sides)) > NEIGHBOURS)
