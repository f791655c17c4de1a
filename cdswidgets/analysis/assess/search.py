"""Divide the objects at every border that passes, and look again inside each part."""

from dataclasses import dataclass, field

import numpy as np

from ...fitting.labels import cross_table
from ...fitting.steps import Steps
from .cloud import Cloud, cloud_steps
from .compact import Compact
from .dip import Cut, Split, bar_for
from .grain import Grain
from .line import SMALLEST
from .proposals import proposals_steps
from .shapes import shapes_steps


@dataclass
class Findings:
    """The finest partition whose borders have passed, and those borders.

    `misses` has, for clusters that stayed whole, the objects that the best rejected cut would take off, if
    it is straight.
    `cloud` has all objects, unless they are too few to be split.
    """

    labels: np.ndarray
    cuts: list[Cut] = field(default_factory=list)
    misses: list[tuple[np.ndarray, Cut]] = field(default_factory=list)
    cloud: Cloud | None = None


def search_steps(matrix: np.ndarray, grain: Grain) -> Steps[Findings]:
    n = len(matrix)
    found, waiting = Findings(np.zeros(n, np.intp)), [np.arange(n)]
    while waiting:
        objects = waiting.pop()
        if len(objects) < 2 * SMALLEST:
            continue
        own = matrix if len(objects) == n else matrix[objects[:, None], objects]
        cloud = yield from cloud_steps(own, grain.of(objects))
        if len(objects) == n:
            found.cloud = cloud
        split, passed = yield from _split(cloud, len(objects) / n)
        cuts = [cut._replace(first=objects[cut.first], second=objects[cut.second]) for cut in split.cuts]
        moved = split.labels > 0
        if passed:
            found.cuts += cuts
            found.labels[objects[moved]] = found.labels.max() + split.labels[moved]
            waiting += [objects[split.labels == part] for part in range(split.n_parts)]
        elif cuts:
            found.misses.append((objects[moved], cuts[0]))
    return found


def _split(cloud: Cloud, share: float) -> Steps[tuple[Split, bool]]:
    """A split of this `share` of the objects that passed, or else the one that came closest."""
    bar = bar_for(share)
    shapes = yield from shapes_steps(cloud, bar)
    compact = Compact(cloud, (yield from proposals_steps(cloud.points, share)))
    whole = yield from compact.whole_steps(bar)
    if whole.cuts and _refines(whole, shapes):
        return whole, True
    if shapes.n_parts > 1:
        return shapes, True
    part = yield from compact.part_steps(bar)
    if part.cuts:
        return part, True
    return compact.miss or shapes, False


def _refines(fine: Split, coarse: Split) -> bool:
    """Whether each part lies in one part of `coarse`, but for its fringe. Its borders are then tidier."""
    table = cross_table(fine.labels, coarse.labels)
    return len(set(table.argmax(axis=1))) == coarse.n_parts and table.max(axis=1).sum() >= 0.95 * table.sum()
