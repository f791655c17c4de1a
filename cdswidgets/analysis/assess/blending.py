"""A table that mixes measurements and categories, with the categories blended into each other.

Otherwise every combination of sex, site and year would be a cluster, with a perfect gap around it. So would
each value of a salary in round thousands, beside columns in smaller units.
"""

from dataclasses import replace

import numpy as np

from ...data.features.measure import Measure
from ...data.features.measured import MeasuredRows

# As on a rating scale from 0 to 10.
_MOST_LEVELS = 11
# Where a column's steps are no wider than the objects' spacing, under half of nearest neighbours share a
# value.
_LAYERED = 2 / 3
_ADDING = ("gower", "euclidean", "sqeuclidean", "seuclidean", "manhattan")


def blended(
    rows: MeasuredRows, objects: np.ndarray, neighbours: np.ndarray, random: np.random.Generator
) -> tuple[Measure, np.ndarray] | None:
    """A measure, and rows in which each level is spread halfway to the next. None for other tables.

    `neighbours` has the place among `objects` of each one's nearest that differs from it.
    """
    if rows.measure.metric not in _ADDING:
        return None
    values, columns = rows.values[objects], list(rows.measure.columns)
    ordered = np.sort(values, axis=0)
    n_levels = 1 + (np.diff(ordered, axis=0) > 0).sum(axis=0)
    is_nominal = np.array([column.kind == "nominal" for column in columns])
    is_discrete = is_nominal | (n_levels <= min(_MOST_LEVELS, len(objects) // 3))
    if is_discrete.all():
        return None
    # Objects that are no neighbours share values too, most of all the zeros of a sparse column.
    apart, near = ((values != values[others]).mean(axis=0) for others in (neighbours[::-1], neighbours))
    layered = ~is_discrete & (near < (1 - _LAYERED) * apart)
    for j in np.flatnonzero(layered):
        # A whole step, since people also heap their values on every second one.
        step = np.nanmedian(np.diff(np.unique(values[:, j])))
        values[:, j] += step * random.normal(size=len(values))
    changed, widest = layered.any(), np.inf
    if is_discrete.mean() <= 0.5:
        # In a table of measurements, a blur as wide as a whole column would hide the clusters in them.
        widest = np.median(np.nanstd(values[:, ~is_discrete], axis=0)) / 3
    for j in np.flatnonzero(is_discrete & (n_levels > 1)):
        known = ~np.isnan(values[:, j])
        levels, places, counts = np.unique(values[known, j], return_inverse=True, return_counts=True)
        if is_nominal[j]:
            # In order of frequency, which makes no dip.
            levels = np.argsort(np.argsort(counts, kind="stable")) / (len(levels) - 1)
        spread = np.diff(np.sort(levels)).min() * random.uniform(-0.5, 0.5, len(places))
        # A rare level would drown in its own blur, so it stays a gap.
        if spread.std() <= levels[places].std():
            smooth = levels[places] + spread
            values[known, j] = smooth * min(1, widest / smooth.std())
            columns[j], changed = replace(columns[j], kind="numeric"), True
    if not changed:
        return None
    measure = replace(rows.measure, columns=tuple(columns))
    if measure.metric == "gower" and not any(column.kind in ("nominal", "asymmetric") for column in columns):
        # These are all numbers now, and straight distances show shallower dips than sums of differences.
        return replace(measure, metric="euclidean"), values * np.sqrt(measure.weights)
    return measure, values
