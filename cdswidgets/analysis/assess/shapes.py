"""Clusters of any shape: join neighbours, the most crowded first, unless the way between is too empty."""

import numpy as np

from ...fitting.steps import Steps
from .cloud import NEIGHBOURS, Cloud
from .dip import Cut, Dip, Split, bar_for, clarity_of, renumbered

# A cluster's peak is read at this quantile of its objects' crowding, since the highest is mostly luck.
_PEAK = 0.9
_PROBES = 100
# Every link is a chance of a false border, and the bar allows for this many.
_PLACES = 200
# A tail thins out by degrees. Where a cluster ends abruptly beside a crowd, rather than a clump of strays,
# that has twice the area for each object, a gap is judged by the dense side alone.
_CLIFF, _CROWD = 2**0.5, 20
_BINS = 10


def shapes_steps(cloud: Cloud, bar: float) -> Steps[Split]:
    """Merging by persistence (Chazal et al. 2013), with a test in place of a threshold.

    If all objects end in one part, the only cut is the one that came closest, if any could be tried.
    """
    labels = np.arange(len(cloud))
    members = {i: [i] for i in range(len(cloud))}
    cuts, bar = [], bar_for(min(1, _PLACES / len(cloud)), bar)
    miss: Cut | None = None
    for (i, j), level in zip(cloud.links.tolist(), cloud.levels.tolist(), strict=True):
        first, second = labels[i], labels[j]
        if min(len(members[first]), len(members[second])) >= NEIGHBOURS:
            sides = np.array(members[first]), np.array(members[second])
            to_beat = 0.0 if miss is None else miss.dip.clarity
            dips = [_pass(cloud, sides, (i, j), level, to_beat), _gap(cloud, sides, to_beat)]
            yield None
            if any(dips):
                cut = Cut(i, j, max(filter(None, dips), key=lambda dip: dip.clarity), bar)
                if cut.dip.clarity >= bar:
                    cuts.append(cut)
                    continue
                miss = cut
        if len(members[first]) < len(members[second]):
            first, second = second, first
        labels[members[second]] = first
        members[first] += members.pop(second)
    return Split(renumbered(labels), cuts if cuts or miss is None else [miss])


def _pass(
    cloud: Cloud, sides: tuple[np.ndarray, np.ndarray], ends: tuple[int, int], level: float, to_beat: float
) -> Dip | None:
    """The best way across has `NEIGHBOURS` objects within `level`. Are there clearly more on both sides?"""

    def crowding(objects: np.ndarray, side: np.ndarray) -> np.ndarray:
        return np.asarray((cloud.matrix[objects[:, None], side] <= level).sum(axis=1) - 1)

    probed = [np.sort(crowding(side[:: 1 + len(side) // _PROBES], side)) for side in sides]
    peak = min(counts[int(_PEAK * len(counts))] for counts in probed)
    # A winding way may lead from a hill down a long ridge, so only the lower peak says what to expect.
    clarity = float(clarity_of(NEIGHBOURS, np.full(2, peak), np.ones(2)))
    if clarity <= to_beat:
        return None
    slopes = []
    for side, end in zip(sides, ends, strict=True):
        outwards = side[np.argsort(cloud.matrix[end, side])]
        parts = np.array_split(np.repeat(outwards, 1 + _BINS // len(side)), _BINS)
        slopes.append([crowding(part[:_PROBES], side).mean() for part in parts])
    heights = np.array([*slopes[0][::-1], NEIGHBOURS, *slopes[1]])
    edges = np.arange(len(heights) + 1) - len(heights) / 2
    x_label = "Tenths of each cluster, from where they come closest"
    return Dip(clarity, NEIGHBOURS / peak, (-0.5, 0.5), edges, heights, x_label, "Close neighbours")


def _gap(cloud: Cloud, sides: tuple[np.ndarray, np.ndarray], to_beat: float) -> Dip | None:
    """Does the strip between the sides hold clearly fewer objects than a strip as wide along each of them?

    This adds up the evidence along a border, so it finds gaps that are narrow but long.
    """
    across = cloud.matrix[sides[0][:, None], sides[1]]
    away = across.min(axis=1), across.min(axis=0)
    gap = away[0].min()
    # Chance leaves gaps as wide as the usual way to the last neighbour but one, so only the rest counts.
    usual = [np.median(cloud.radii[side[far <= 2 * gap], -2]) for side, far in zip(sides, away, strict=True)]
    # Nor is about one step of a grid a gap.
    if gap <= max(*usual, 1.2 * cloud.grain.step):
        return None
    dense, sparse = np.argsort(usual)
    throughout = np.median(cloud.reach[sides[sparse]]) / np.median(cloud.reach[sides[dense]])
    is_cliff = min(throughout, usual[sparse] / usual[dense]) >= _CLIFF and min(map(len, sides)) >= _CROWD
    judges = [dense, dense] if is_cliff else [dense, sparse]
    width = gap - usual[judges[1]]
    between = np.logical_and(*(cloud.matrix[side].min(axis=0) < gap for side in sides)).sum()
    held = np.array([(away[judge] <= gap + width).sum() for judge in judges])
    # A small cluster fills only part of its strip.
    filled = np.clip([cloud.matrix[sides[judge][0], sides[judge]].max() / width for judge in judges], 0.25, 1)
    clarity = float(clarity_of(between, held, filled))
    if clarity <= to_beat:
        return None
    places = np.concatenate([gap / 2 - away[0], np.zeros(between), away[1] - gap / 2]) / gap
    heights, edges = np.histogram(places, np.linspace(-2.5, 2.5, 2 * _BINS + 1) * (1 - 1e-9))
    depth = float(between / (held / filled).min())
    return Dip(clarity, depth, (-0.5, 0.5), edges, heights, "Distance from the gap, in its widths")
