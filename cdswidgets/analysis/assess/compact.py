"""Compact clusters: take a proposed partition, and merge neighbours until every border passes."""

import numpy as np
from scipy.spatial.distance import cdist

from ...fitting.steps import Steps
from .cloud import Cloud, nearest, points_steps
from .dip import Cut, Dip, Split, renumbered
from .line import line_dip
from .proposals import Proposal, centres, proposals_steps

# The clarity that a border picked by K-means in evenly spread objects has on average, and seldom exceeds.
_BY_CHANCE = 2.3
# One comparison at the 5% level: enough for a border in a partition that has passed as a whole.
_IN_COMPANY = 1.64
# Three objects beside an empty valley cannot reach the bar.
_SMALLEST = 4
_HOLLOW = 0.15
_PROBES = np.random.default_rng(0).random((2, 64))


class Compact:
    """The tests of straight borders in one cloud. `miss` is the clearest split in two that was rejected."""

    def __init__(self, cloud: Cloud, points: np.ndarray, proposals: list[Proposal], blur: np.ndarray) -> None:
        self._cloud, self._points, self._proposals, self._blur = cloud, points, proposals, blur
        self._dips: dict[tuple[bytes, bytes], Dip | None] = {}
        self.miss: Split | None = None

    def whole_steps(self, bar: float) -> Steps[Split]:
        """The finest of the best partitions whose borders pass together (Stouffer's sum), if any does."""
        from scipy.sparse.csgraph import minimum_spanning_tree

        found = [Split(np.zeros(len(self._cloud), np.intp), [])]
        by_silhouette = max(self._proposals, key=lambda proposal: proposal.silhouette)
        by_ratio = max(self._proposals, key=lambda proposal: proposal.ratio)
        for labels in (by_silhouette.labels, by_ratio.labels):
            clarity, _ = yield from self._borders(labels, bar)
            # Only the weakest borders that link all clusters count, and no clear one may carry the others.
            weakest = np.minimum(minimum_spanning_tree(clarity + 1).data - 1, 5.0)
            if len(weakest) and _BY_CHANCE + (weakest - _BY_CHANCE).sum() / np.sqrt(len(weakest)) >= bar:
                found.append((yield from self._merged(labels, _IN_COMPANY)))
        return max(found, key=lambda split: split.n_parts)

    def part_steps(self, bar: float) -> Steps[Split]:
        """Any borders that pass on their own. A small cluster beside a large one needs a finer start."""
        for proposal in (self._proposals[0], self._proposals[:3][-1], self._proposals[:7][-1]):
            split = yield from self._merged(proposal.labels, bar)
            if split.cuts:
                break
        return split

    def _merged(self, labels: np.ndarray, bar: float) -> Steps[Split]:
        while labels.max():
            clarity, cuts = yield from self._borders(labels, bar)
            if clarity.min() >= bar:
                return Split(labels, cuts)
            best = -1.0 if self.miss is None else self.miss.cuts[0].dip.clarity
            if labels.max() == 1 and cuts and cuts[0].dip.clarity > best:
                self.miss = Split(labels, cuts)
            middles = centres(self._points, labels)
            apart = np.where(clarity == clarity.min(), cdist(middles, middles), np.inf)
            kept, gone = np.unravel_index(apart.argmin(), apart.shape)
            labels = renumbered(np.where(labels == gone, kept, labels))
        return Split(labels, [])

    def _borders(self, labels: np.ndarray, bar: float) -> Steps[tuple[np.ndarray, list[Cut]]]:
        """The clarity between neighbouring clusters, which is infinite between others, and their cuts."""
        count = labels.max() + 1
        members = [np.flatnonzero(labels == cluster) for cluster in range(count)]
        clarity, cuts = np.full((count, count), np.inf), []
        for i, j in self._neighbours(labels):
            first, second = members[labels[i]], members[labels[j]]
            key = first.tobytes(), second.tobytes()
            if key not in self._dips:
                self._dips[key] = self._dip(first, second)
                yield None
            dip = self._dips[key]
            clarity[labels[i], labels[j]] = 0.0 if dip is None else dip.clarity
            if dip is not None:
                cuts.append(Cut(i, j, dip, bar))
        return clarity, cuts

    def _neighbours(self, labels: np.ndarray) -> list[list[int]]:
        """The closest two objects of each cluster and each of the three nearest that it touches."""
        from scipy.sparse.csgraph import minimum_spanning_tree

        count, pairs = labels.max() + 1, self._cloud.pairs
        pairs = pairs[:, labels[pairs[0]] != labels[pairs[1]]]
        pairs = np.where(labels[pairs[0]] < labels[pairs[1]], pairs, pairs[::-1])
        pairs = pairs[:, np.unique(labels[pairs[0]] * count + labels[pairs[1]], return_index=True)[1]]
        first, second = labels[pairs]
        middles, apart = centres(self._points, labels), np.full((count, count), np.inf)
        apart[first, second] = apart[second, first] = 1 + cdist(middles, middles)[first, second]
        chosen = minimum_spanning_tree(apart).toarray() > 0
        chosen[np.arange(count)[:, None], nearest(apart, 3)] = True
        return list(pairs[:, (chosen | chosen.T)[first, second]].T.tolist())

    def _dip(self, first: np.ndarray, second: np.ndarray) -> Dip | None:
        """None where a straight line can tell nothing."""
        if min(len(first), len(second)) < _SMALLEST:
            return None
        both = np.concatenate([first, second])
        dip, beyond = line_dip(self._points[both], np.arange(len(both)) >= len(first), self._blur[both])
        if dip.clarity >= _IN_COMPANY and (self._is_hollow(both[beyond]) or self._is_hollow(both[~beyond])):
            return None
        return dip

    def _is_hollow(self, objects: np.ndarray) -> bool:
        """Whether it is often empty halfway between two objects. Seen from the side, a ring has a dip too."""
        points, radii = self._points[objects], self._cloud.radii[objects, -2]
        i, j = (_PROBES * len(objects)).astype(int)
        empty = cdist((points[i] + points[j]) / 2, points).min(axis=1) > np.maximum(radii[i], radii[j])
        return bool(empty.mean() > _HOLLOW)


def compact_steps(cloud: Cloud, blur: np.ndarray) -> Steps[Compact]:
    points = yield from points_steps(cloud.matrix)
    return Compact(cloud, points, (yield from proposals_steps(points)), blur)
