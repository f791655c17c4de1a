"""Colours for objects, by category or by amount."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..pictures.palette import RAMP, UNKNOWN, color

_LISTED = 12


class Coloring(NamedTuple):
    """Object i is drawn in `colors[codes[i]]`."""

    codes: np.ndarray
    colors: Sequence[str]
    legend: Sequence[tuple[str, str]] = ()


def by_category(values: np.ndarray, prefix: str = "") -> Coloring:
    """A colour for each distinct value, and grey for missing ones."""
    codes, kinds = pd.factorize(values, sort=values.dtype.kind in "iu")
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
