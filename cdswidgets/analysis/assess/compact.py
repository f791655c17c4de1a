"""Compact clusters: take a proposed partition, and merge neighbours until every border passes."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...fitting.steps import Steps
from .cloud import Cloud, nearest
from .dip import Cut, Dip, Split, renumbered
from .illusions import is_illusion
from .line import SMALLEST, line_dip
from .proposals import SUBSTANTIAL, Proposal, centres, joining_costs

# The usual clarity of the weaker borders that K-means draws through evenly spread objects.
_BY_CHANCE = 2.7
# One comparison at the 5% level: enough for a border in a partition that has passed as a whole.
_IN_COMPANY = 2.0
# So that it takes more than one clear border to carry a number of weak ones.
_MOST_CREDIT = 6.0


class _Tested(NamedTuple):
    """The closest objects of two clusters, their dip unless it tells nothing, and who is on each side."""

    ends: tuple[int, int]
    dip: Dip | None
    sides: tuple[np.ndarray, np.ndarray]

    @property
    def clarity(self) -> float:
        return 0.0 if self.dip is None else self.dip.clarity


class Compact:
    """The tests of straight borders in one cloud. `miss` is the clearest split in two that was rejected."""

    def __init__(self, cloud: Cloud, proposals: list[Proposal]) -> None:
        self._cloud, self._proposals = cloud, proposals
        self._known: dict[tuple[bytes, bytes], _Tested] = {}
        self.miss: Split | None = None

    def whole_steps(self, bar: float) -> Steps[Split]:
        """The finer of the two best proposals whose borders pass together, if either's do."""
        found = [Split(np.zeros(len(self._cloud), np.intp), [])]
        by_silhouette = max(self._proposals, key=lambda proposal: proposal.silhouette)
        by_ratio = max(self._proposals, key=lambda proposal: proposal.ratio)
        for proposal in (by_silhouette, by_ratio):
            # In many dimensions K-means can pick small groups out of noise that all seem a little apart.
            if proposal.silhouette < SUBSTANTIAL or (yield from self._jointly(proposal.labels)) < bar:
                continue
            labels, cuts = yield from self._merged(proposal.labels, _IN_COMPANY)
            if (yield from self._jointly(labels)) >= bar:
                cuts = [cut._replace(bar=bar) if cut.dip.clarity >= bar else cut for cut in cuts]
                found.append(Split(labels, cuts))
        return max(found, key=lambda split: split.n_parts)

    def part_steps(self, bar: float) -> Steps[Split]:
        """The most borders that pass on their own, from the first start that has any.

        A small cluster beside a large one needs a fine start, and long clusters that lie side by side need a
        cut along the second or third axis.
        """
        starts = [self._proposals[:count][-1].labels for count in (7, 3, 1)]
        longest, *others = self._cloud.points.T[:3]
        starts += [renumbered(1 * (axis > 0)) for axis in others if axis.std() < longest.std() / 2]
        for labels in starts:
            split = yield from self._merged(labels, bar)
            if split.cuts:
                break
        return split

    def _jointly(self, labels: np.ndarray) -> Steps[float]:
        """Stouffer's sum over the weakest borders that link all clusters. For one, that is its clarity."""
        from scipy.sparse.csgraph import minimum_spanning_tree

        if not labels.any():
            return 0.0
        clarity = np.zeros((labels.max() + 1,) * 2)
        for tested in (yield from self._borders(labels, -np.inf)):
            clarity[*labels[list(tested.ends)]] = 1 + min(tested.clarity, _MOST_CREDIT)
        weakest = minimum_spanning_tree(clarity).data - 1
        return float(_BY_CHANCE + (weakest - _BY_CHANCE).sum() / np.sqrt(len(weakest)))

    def _merged(self, labels: np.ndarray, bar: float) -> Steps[Split]:
        """Merge at the weakest border until all pass. Then move the borders into their valleys, once."""
        moved = False
        while labels.any():
            borders = yield from self._borders(labels, min(bar, _BY_CHANCE))
            cuts = [Cut(*tested.ends, tested.dip, bar) for tested in borders if tested.dip is not None]
            weakest = min(borders, key=lambda tested: tested.clarity)
            if weakest.clarity < bar:
                if labels.max() == 1 and cuts:
                    self._note_miss(Split(_sorted_by(borders, labels), cuts))
                kept, gone = labels[list(weakest.ends)]
                labels = renumbered(np.where(labels == gone, kept, labels))
            elif moved:
                return Split(labels, cuts)
            else:
                labels, moved = _sorted_by(borders, labels), True
        return Split(labels, [])

    def _note_miss(self, split: Split) -> None:
        if self.miss is None or split.cuts[0].dip.clarity > self.miss.cuts[0].dip.clarity:
            self.miss = split

    def _borders(self, labels: np.ndarray, hopeless: float) -> Steps[list[_Tested]]:
        """The borders between neighbours, the closest first, as far as the first that is below `hopeless`."""
        borders = []
        for i, j in _neighbours(self._cloud, labels):
            first, second = np.flatnonzero(labels == labels[i]), np.flatnonzero(labels == labels[j])
            key = first.tobytes(), second.tobytes()
            if key not in self._known:
                self._known[key] = self._test((i, j), first, second)
                yield None
            borders.append(self._known[key])
            if borders[-1].clarity < hopeless:
                break
        return borders

    def _test(self, ends: tuple[int, int], first: np.ndarray, second: np.ndarray) -> _Tested:
        if min(len(first), len(second)) < SMALLEST:
            return _Tested(ends, None, (first, second))
        cloud, both = self._cloud, np.concatenate([first, second])
        dip, beyond = line_dip(cloud.points[both], np.arange(len(both)) >= len(first), cloud.grain.blur[both])
        sides = both[~beyond], both[beyond]
        if dip.clarity >= _IN_COMPANY and is_illusion(cloud, sides, dip):
            return _Tested(ends, None, sides)
        return _Tested(ends, dip, sides)


def _sorted_by(borders: list[_Tested], labels: np.ndarray) -> np.ndarray:
    """Each object goes to its side of the valleys."""
    moved = labels.copy()
    for tested in borders:
        for end, side in zip(tested.ends, tested.sides, strict=True):
            moved[side[labels[side] != labels[end]]] = labels[end]
    return renumbered(moved)


def _neighbours(cloud: Cloud, labels: np.ndarray) -> list[list[int]]:
    """The closest two objects of each cluster and each of the three nearest that it touches."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    count, pairs = labels.max() + 1, cloud.pairs
    pairs = pairs[:, labels[pairs[0]] != labels[pairs[1]]]
    pairs = np.where(labels[pairs[0]] < labels[pairs[1]], pairs, pairs[::-1])
    pairs = pairs[:, np.unique(labels[pairs[0]] * count + labels[pairs[1]], return_index=True)[1]]
    first, second = labels[pairs]
    costs = joining_costs(cloud.points, labels)[first, second]
    order = np.argsort(costs, kind="stable")
    if count > 4:
        middles, apart = centres(cloud.points, labels), np.full((count, count), np.inf)
        apart[first, second] = apart[second, first] = 1 + cdist(middles, middles)[first, second]
        chosen = minimum_spanning_tree(apart).toarray() > 0
        chosen[np.arange(count)[:, None], nearest(apart, 3)] = True
        order = order[(chosen | chosen.T)[first, second][order]]
    return list(pairs[:, order].T.tolist())
