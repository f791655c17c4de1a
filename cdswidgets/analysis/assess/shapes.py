"""Clusters of any shape: join neighbours, the most crowded first, unless the way between is too empty."""

import numpy as np

from ...fitting.steps import Steps
from .cloud import NEIGHBOURS, Cloud
from .dip import Cut, Dip, Split, renumbered, shortfall

# A cluster's peak is read at this quantile of its objects' crowding, since the highest is mostly luck.
_PEAK = 0.9
_PROBES = 100
_BINS = 10


def shapes_steps(cloud: Cloud, bar: float) -> Steps[Split]:
    """Merging by persistence (Chazal et al. 2013), with a test in place of a threshold."""
    labels = np.arange(len(cloud))
    members = {i: [i] for i in range(len(cloud))}
    cuts = []
    for (i, j), level in zip(cloud.links.tolist(), cloud.levels.tolist(), strict=True):
        first, second = labels[i], labels[j]
        if min(len(members[first]), len(members[second])) >= NEIGHBOURS:
            sides = np.array(members[first]), np.array(members[second])
            dips = [_pass(cloud, sides, (i, j), level, bar), _gap(cloud, sides, bar)]
            yield None
            if any(dips):
                cuts.append(Cut(i, j, max(filter(None, dips), key=lambda dip: dip.clarity), bar))
                continue
        if len(members[first]) < len(members[second]):
            first, second = second, first
        labels[members[second]] = first
        members[first] += members.pop(second)
    return Split(renumbered(labels), cuts)


def _pass(
    cloud: Cloud, sides: tuple[np.ndarray, np.ndarray], ends: tuple[int, int], level: float, bar: float
) -> Dip | None:
    """The best way across has `NEIGHBOURS` objects within `level`. Are there clearly more on both sides?"""

    def crowding(objects: np.ndarray, side: np.ndarray) -> np.ndarray:
        return np.asarray((cloud.matrix[objects[:, None], side] <= level).sum(axis=1) - 1)

    peak = np.inf
    for side in sorted(sides, key=len):
        probed = np.sort(crowding(side[:: 1 + len(side) // _PROBES], side))
        peak = min(peak, probed[int(_PEAK * len(probed))])
        if (clarity := float(shortfall(NEIGHBOURS, peak, 0.5))) < bar:
            return None
    slopes = []
    for side, end in zip(sides, ends, strict=True):
        outwards = side[np.argsort(cloud.matrix[end, side])]
        slopes.append([crowding(part[:_PROBES], side).mean() for part in np.array_split(outwards, _BINS)])
    heights = np.array([*slopes[0][::-1], NEIGHBOURS, *slopes[1]])
    edges = np.arange(len(heights) + 1) - len(heights) / 2
    x_label = "Tenths of each cluster, from where they come closest"
    return Dip(clarity, NEIGHBOURS / peak, (-0.5, 0.5), edges, heights, x_label, "Close neighbours")


def _gap(cloud: Cloud, sides: tuple[np.ndarray, np.ndarray], bar: float) -> Dip | None:
    """Does the strip between the sides hold clearly fewer objects than a strip as wide along each of them?

    This adds up the evidence along a border, so it finds gaps that are narrow but long.
    """
    across = cloud.matrix[sides[0][:, None], sides[1]]
    away = across.min(axis=1), across.min(axis=0)
    gap = away[0].min()
    # Chance leaves gaps as wide as the usual way to the last neighbour but one, so only the rest counts.
    usual = max(
        np.median(cloud.radii[side[far <= 2 * gap], -2]) for side, far in zip(sides, away, strict=True)
    )
    width = gap - usual
    if width <= 0:
        return None
    between = np.logical_and(*(cloud.matrix[side].min(axis=0) < gap for side in sides)).sum()
    # A small cluster fills only part of its strip.
    filled = np.array([np.clip((far.max() - gap) / width, 0.25, 1) for far in away])
    held = np.array([(far <= gap + width).sum() for far in away])
    clarity = float(shortfall(between, held, 1 / (1 + filled)).min())
    if clarity < bar:
        return None
    places = np.concatenate([gap / 2 - away[0], np.zeros(between), away[1] - gap / 2]) / gap
    heights, edges = np.histogram(places, np.linspace(-2.5, 2.5, 2 * _BINS + 1) * (1 - 1e-9))
    depth = float(between / (held / filled).min())
    return Dip(clarity, depth, (-0.5, 0.5), edges, heights, "Distance from the gap, in its widths")
