"""Which level of nested clusters is the answer, and which others are plausible."""

from typing import NamedTuple

import numpy as np

from ...fitting.labels import one_hot
from ...fitting.steps import Steps
from .cloud import Cloud
from .dip import renumbered
from .proposals import SUBSTANTIAL, joining_costs
from .search import Findings

# A silhouette rises a little whenever the closest of some distinct clusters are joined.
_GAIN = 1.1
# A cluster that is less than three neighbourhoods across has no shape to speak of.
_ACROSS = 3
# About as much as a clarity differs from one sample to the next.
_NEARLY = 0.5


class _Level(NamedTuple):
    labels: np.ndarray
    silhouette: float
    error: float


def levels_steps(found: Findings) -> Steps[list[np.ndarray]]:
    """The answer, and then at most one finer and one coarser partition.

    The answer is the finest level, with one exception. Among many objects in many dimensions, every variety
    of a kind has a real border. If the varieties barely differ, it is the level with the best silhouette.
    """
    cloud, labels = found.cloud, found.labels
    if cloud is None or not labels.any():
        return [labels]
    sums = cloud.matrix @ one_hot(labels, labels.max() + 1)
    is_shapeless = np.median(_own_means(labels, sums) / cloud.reach) < _ACROSS
    levels = yield from _joined_steps(cloud, labels, sums)
    finest, best = levels[0], max(levels, key=lambda level: level.silhouette)
    if is_shapeless and finest.silhouette < min(SUBSTANTIAL, best.silhouette / _GAIN):
        # The simplest within one standard error of the best (Breiman et al. 1984).
        simplest = [level for level in levels if level.silhouette >= best.silhouette - best.error][-1]
        return [simplest.labels, labels]
    # Silhouettes say nothing of bent clusters.
    is_bent = any(cloud.is_hollow(np.flatnonzero(labels == cluster)) for cluster in range(labels.max() + 1))
    coarser = [] if best is finest or is_bent else [best.labels]
    return [labels, *coarser, *_with_near_miss(found)]


def _joined_steps(cloud: Cloud, labels: np.ndarray, sums: np.ndarray) -> Steps[list[_Level]]:
    """Ward's levels, down to two clusters. `sums` are each object's dissimilarities to each cluster."""
    levels = []
    while labels.any():
        sizes, own = np.bincount(labels), _own_means(labels, sums)
        other = np.where(one_hot(labels, len(sizes)), np.inf, sums / sizes).min(axis=1)
        widths = (other - own) / np.maximum(other, own)
        levels.append(_Level(labels, widths.mean(), widths.std() / np.sqrt(len(widths))))
        kept, gone = divmod(int(joining_costs(cloud.points, labels).argmin()), len(sizes))
        sums[:, kept] += sums[:, gone]
        labels, sums = renumbered(np.where(labels == gone, kept, labels)), np.delete(sums, gone, axis=1)
        yield None
    return levels


def _own_means(labels: np.ndarray, sums: np.ndarray) -> np.ndarray:
    return np.asarray(sums[np.arange(len(labels)), labels] / (np.bincount(labels)[labels] - 1).clip(1))


def _with_near_miss(found: Findings) -> list[np.ndarray]:
    near = [
        (taken, cut) for taken, cut in found.misses if taken.size and cut.dip.clarity >= cut.bar - _NEARLY
    ]
    if not near:
        return []
    labels = found.labels.copy()
    labels[max(near, key=lambda miss: miss[1].dip.clarity)[0]] = labels.max() + 1
    return [labels]
