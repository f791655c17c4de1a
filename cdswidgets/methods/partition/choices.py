"""Choosing seeds, clusters and winners, in ways that rounding does not sway."""

from collections.abc import Callable

import numpy as np

from .kernels import TIE, nearest_two


def first_least(values: np.ndarray) -> int:
    """The flat position of the first value that is the least, up to rounding."""
    least = values.min()
    return int(np.argmax(values <= least + TIE * abs(least)))


def assign(costs: np.ndarray, anchors: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each object's cheapest cluster, that cost, and the next least. Anchor k always goes to cluster k."""
    n = costs.shape[1]
    labels, near, second = np.empty(n, dtype=np.int64), np.empty(n), np.empty(n)
    nearest_two(np.require(costs, float, ["C", "W"]), labels, near, second)
    if anchors is not None:
        labels[anchors] = np.arange(len(anchors))
    return labels, near, second


def spread_seeds(
    costs_from: Callable[[np.ndarray], np.ndarray], n: int, n_clusters: int, random: np.random.Generator
) -> np.ndarray:
    """Distinct objects that lie far apart: greedy K-means++ (Arthur & Vassilvitskii 2007)."""
    seeds = [int(random.integers(n))]
    near = costs_from(np.array(seeds))[0]
    for _ in range(1, n_clusters):
        odds = near.copy() if near.any() else np.ones(n)
        odds[seeds] = 0.0
        candidates = random.choice(n, 2 + int(np.log(n_clusters)), p=odds / odds.sum())
        outcomes = np.minimum(costs_from(candidates), near)
        best = first_least(outcomes.sum(axis=1))
        seeds.append(int(candidates[best]))
        near = outcomes[best]
    return np.array(seeds)
