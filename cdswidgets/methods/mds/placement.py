"""The best place for one object while all others stay: for new objects, and to leave local minima."""

from collections.abc import Generator

import numpy as np
from scipy.spatial.distance import cdist, squareform

from ...wording import counted
from .criteria import Criterion
from .descent import State
from .kernels import settle

_SITES = 48
_CELLS_PER_PAUSE = 200_000


def place(delta: np.ndarray, weights: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each row of dissimilarities, the point of least stress that a descent from many sites finds."""
    axes = points.T.copy()
    nearest = points[np.where(weights > 0, delta, np.inf).argmin(axis=1)]
    # Sites around the map, and off its plane if it is flat, reach the minima that lie outside it.
    size = np.sqrt(np.average(delta**2, axis=1, weights=weights))[:, None]
    offsets = np.vstack([np.eye(len(axes)), -np.eye(len(axes))])
    sites = np.array([nearest, *(points.mean(axis=0) + size * offset for offset in offsets)], order="C")
    stresses = [settle(site, axes, delta, weights, 30, 0.0) for site in sites]
    best = sites[np.argmin(stresses, axis=0), np.arange(len(delta))]
    settle(best, axes, delta, weights, 300, 0.0)
    return best


def jump(
    criterion: Criterion, state: State, random: np.random.Generator
) -> Generator[None, None, State | None]:
    """A lower state in which trapped objects have jumped to another part of the map, if there is one."""
    points, n = state.points, criterion.n
    targets = squareform(criterion.targets(points))
    weights = None if criterion.weights is None else squareform(criterion.weights)
    sites = points[random.permutation(n)[:_SITES]]
    places, gains = points.copy(), np.zeros(n)
    for rows in np.array_split(np.arange(n), min(n, 1 + n * n // _CELLS_PER_PAUSE)):
        yield None
        w = (rows[:, None] != np.arange(n)).astype(float) if weights is None else weights[rows]
        places[rows], gains[rows] = _other_places(points[rows], targets[rows], w, points, sites)

    movers = np.argsort(-gains)[: np.count_nonzero(gains > 1e-7 * state.loss * criterion.total)]
    # Each gain assumes that the others stay, so jumps made together can spoil one another.
    while len(movers):
        trial = points.copy()
        trial[movers] = places[movers]
        if (loss := criterion.evaluate(trial)[0]) < state.loss:
            return State(trial, loss, f"{counted(len(movers), 'object')} jumped to a better place")
        movers = movers[: len(movers) // 2]
        yield None
    return None


def _other_places(
    own: np.ndarray, delta: np.ndarray, w: np.ndarray, points: np.ndarray, sites: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where each object settles from its most promising sites, and how much its stress falls there."""
    axes, reach = points.T.copy(), cdist(points, sites)
    promise = w @ reach**2 - 2 * (w * delta) @ reach
    far = cdist(own, sites) > reach.mean() / 2
    starts = [promise.argmin(axis=1), np.where(far, promise, np.inf).argmin(axis=1)]
    places = sites[np.array(starts)]
    stresses = np.array([settle(start, axes, delta, w, 6, 0.0) for start in places])
    gains = settle(own, axes, delta, w, 0, 0.0) - stresses.min(axis=0)
    return places[stresses.argmin(axis=0), np.arange(len(own))], gains
