"""Divide the objects at every border that passes, and look again inside each part."""

from dataclasses import dataclass, field

import numpy as np

from ...fitting.labels import cross_table
from ...fitting.steps import Steps
from .cloud import cloud_steps
from .compact import compact_steps
from .dip import Cut, Split, bar_for
from .shapes import shapes_steps

# Two clusters of four.
_FEWEST = 8


@dataclass
class Findings:
    """`levels` are ever finer partitions, and the last is the answer.

    `misses` has, for clusters that stayed whole, the objects that the best rejected cut would take off.
    """

    levels: list[np.ndarray]
    cuts: list[Cut] = field(default_factory=list)
    misses: list[tuple[np.ndarray, Cut]] = field(default_factory=list)


def search_steps(matrix: np.ndarray, blur: np.ndarray) -> Steps[Findings]:
    n = len(matrix)
    found, waiting = Findings([np.zeros(n, np.intp)]), [np.arange(n)]
    while waiting:
        labels, parts = found.levels[-1].copy(), []
        for objects in (objects for objects in waiting if len(objects) >= _FEWEST):
            own = matrix if len(objects) == n else matrix[objects[:, None], objects]
            split, passed = yield from _split(own, blur[objects], bar_for(len(objects) / n))
            cuts = [cut._replace(first=objects[cut.first], second=objects[cut.second]) for cut in split.cuts]
            if passed:
                found.cuts += cuts
                parts += [objects[split.labels == part] for part in range(split.n_parts)]
                moved = split.labels > 0
                labels[objects[moved]] = labels.max() + split.labels[moved]
            elif cuts:
                found.misses.append((objects[split.labels > 0], cuts[0]))
        if waiting := parts:
            found.levels.append(labels)
    return found


def _split(matrix: np.ndarray, blur: np.ndarray, bar: float) -> Steps[tuple[Split, bool]]:
    """A split that passed, or else the one that came closest."""
    cloud = yield from cloud_steps(matrix)
    shapes = yield from shapes_steps(cloud, bar)
    compact = yield from compact_steps(cloud, blur)
    whole = yield from compact.whole_steps(bar)
    if whole.cuts and _refines(whole, shapes):
        return whole, True
    if shapes.cuts:
        return shapes, True
    part = yield from compact.part_steps(bar)
    if part.cuts:
        return part, True
    return compact.miss or part, False


def _refines(fine: Split, coarse: Split) -> bool:
    """Whether each part lies in one part of `coarse`, but for its fringe. Its borders are then tidier."""
    table = cross_table(fine.labels, coarse.labels)
    return len(set(table.argmax(axis=1))) == coarse.n_parts and table.max(axis=1).sum() >= 0.95 * table.sum()
