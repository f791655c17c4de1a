"""The prefix sums of a VAT image, taken once so that α and γ never touch the matrix again."""

from weakref import WeakKeyDictionary

import numpy as np

from ...fitting.steps import Steps
from ..vat import VATResult, image_of
from . import kernels
from .kernels import Sums

# Up to this many objects a boundary can fall anywhere.
ALL_CUTS = 2000
_SOME_CUTS = 1000
_KEPT: WeakKeyDictionary[VATResult, Sums] = WeakKeyDictionary()


def image_sums(image: VATResult) -> Steps[Sums]:
    """The sums of the image divided by its maximum. They are kept as long as the image is."""
    if image in _KEPT:
        return _KEPT[image]
    n, cuts = len(image.order), _allowed_cuts(image_of(image).jumps())
    P, edge = np.zeros((2, len(cuts), len(cuts)))
    top, step = 0.0, max(8, 1_000_000 // n)
    for first in range(0, n, step):
        rows = image_of(image).cells(np.arange(first - 1, min(n, first + step)).clip(0), np.arange(n))
        top = max(top, rows.max())
        kernels.add_prefixes(rows, first, cuts, P, edge)
        yield None
    np.cumsum(P, axis=0, out=P)
    P /= top or 1.0
    edge /= top or 1.0
    _KEPT[image] = Sums(cuts.astype(float), P, P.diagonal().copy(), edge, edge.T.copy())
    return _KEPT[image]


def forget_sums(image: VATResult) -> None:
    _KEPT.pop(image, None)


def _allowed_cuts(jumps: np.ndarray) -> np.ndarray:
    """Every position, or for many objects an even grid and the places where the order jumps farthest."""
    n = len(jumps)
    if n <= ALL_CUTS:
        return np.arange(n + 1)
    grid = np.linspace(0, n, _SOME_CUTS // 2).round().astype(np.int64)
    return np.union1d(grid, np.argsort(jumps, kind="stable")[-_SOME_CUTS // 2 :])
