"""The inner loops. Equation numbers are those of Hofmann & Buhmann (1995).

D is scaled to a maximum of 1, and M holds the expected assignments. Objects are updated one after another:
updating all at once oscillates unless D is a squared Euclidean distance.
"""

import math
from typing import NamedTuple

import numpy as np

from ...fitting.compiled import kernel

# A mean over known pairs starts from this many pairs at a guessed value, so that it exists without any.
PRIOR_PAIRS = 0.3
_EMPTY = 1e-9


class KnownPairs(NamedTuple):
    """Row i's partners are `partners[starts[i]:starts[i + 1]]`. `typical` is the median pair."""

    starts: np.ndarray
    partners: np.ndarray
    values: np.ndarray
    weights: np.ndarray
    typical: float


@kernel
def _gibbs(E: np.ndarray, T: float) -> None:
    """Turn one object's potentials into its memberships (12)."""
    least = E.min()
    for k in range(len(E)):
        excess = (E[k] - least) / T
        E[k] = math.exp(-excess) if excess < 40.0 else 0.0
    total = E.sum()
    for k in range(len(E)):
        E[k] /= total


@kernel
def sweep_complete(D: np.ndarray, M: np.ndarray, B: np.ndarray, T: float) -> float:
    """Apply (14) and (12) to each object, keeping B = MᵀD. Return the largest change of a membership."""
    n, K = M.shape
    sizes, S, row = np.zeros(K), np.zeros(K), np.empty(K)
    for i in range(n):
        for k in range(K):
            sizes[k] += M[i, k]
            S[k] += M[i, k] * B[k, i]
    change = 0.0
    for i in range(n):
        for k in range(K):
            row[k] = (B[k, i] - S[k] / (2 * sizes[k])) / sizes[k] if sizes[k] > _EMPTY else 1.0
        _gibbs(row, T)
        for k in range(K):
            step = row[k] - M[i, k]
            # Most memberships have settled, and skipping them saves a pass over D's row.
            if abs(step) > 1e-6 * row[k]:
                change = max(change, abs(step))
                M[i, k] = row[k]
                sizes[k] += step
                S[k] += 2 * step * B[k, i]
                for j in range(n):
                    B[k, j] += step * D[i, j]
    return change


@kernel
def descend_complete(D: np.ndarray, labels: np.ndarray, K: int) -> None:
    """Move single objects while the exact cost (7) falls. No cluster is emptied."""
    n = len(labels)
    B, sizes, S = np.zeros((K, n)), np.zeros(K), np.zeros(K)
    for i in range(n):
        sizes[labels[i]] += 1
        for j in range(n):
            B[labels[i], j] += D[i, j]
    for i in range(n):
        S[labels[i]] += B[labels[i], i]
    for _ in range(200):
        moved = False
        for i in range(n):
            old = new = labels[i]
            if sizes[old] == 1:
                continue
            least = (B[old, i] - S[old] / (2 * sizes[old])) / (sizes[old] - 1)
            least -= 1e-10 * abs(least)
            for k in range(K):
                rise = (B[k, i] - S[k] / (2 * sizes[k])) / (sizes[k] + 1)
                if k != old and rise < least:
                    new, least = k, rise
            if new != old:
                labels[i], moved = new, True
                for k, sign in ((old, -1.0), (new, 1.0)):
                    sizes[k] += sign
                    S[k] += 2 * sign * B[k, i]
                    for j in range(n):
                        B[k, j] += sign * D[i, j]
        if not moved:
            return


@kernel
def cost_complete(D: np.ndarray, labels: np.ndarray) -> float:
    """The cost (7) of a partition."""
    sizes, total = np.bincount(labels), 0.0
    for i in range(len(labels)):
        within = 0.0
        for j in range(i):
            within += D[i, j] if labels[j] == labels[i] else 0.0
        total += within / sizes[labels[i]]
    return total


@kernel
def _block_means(M: np.ndarray, m: np.ndarray) -> np.ndarray:
    """The mean dissimilarity between each two clusters, from the objects' means m."""
    n, K = M.shape
    blocks, sizes = np.zeros((K, K)), np.full(K, _EMPTY)
    for i in range(n):
        for k in range(K):
            sizes[k] += M[i, k]
            for l in range(K):
                blocks[k, l] += M[i, k] * m[i, l]
    for k in range(K):
        for l in range(K):
            blocks[k, l] /= sizes[k]
    return blocks


@kernel
def sweep_restricted(known: KnownPairs, M: np.ndarray, m: np.ndarray, T: float) -> float:
    """Update each object's mean dissimilarity m to each cluster and then, unless T is 0, its memberships.

    A partner that lies unusually far from i's cluster says little about i, so that excess R is taken off.
    Over a complete cluster the excesses cancel.
    """
    n, K = M.shape
    blocks, R = _block_means(M, m), m.copy()
    for j in range(n):
        for l in range(K):
            for k in range(K):
                R[j, k] -= M[j, l] * blocks[l, k]
    A, B, row = np.empty(K), np.empty(K), np.empty(K)
    change = 0.0
    for i in range(n):
        A[:], B[:] = 0.0, 0.0
        for pair in range(known.starts[i], known.starts[i + 1]):
            j, w, value = known.partners[pair], known.weights[pair], known.values[pair]
            for k in range(K):
                value -= M[i, k] * R[j, k]
            for k in range(K):
                A[k] += w * M[j, k]
                B[k] += w * M[j, k] * value
        for k in range(K):
            # The guess is what i's fellows have. With no evidence, that must not keep i where it is.
            guess = m[i, k] - R[i, k]
            guess += max(known.typical - guess, 0.0) * math.exp(-A[k])
            m[i, k] = (B[k] + PRIOR_PAIRS * guess) / (A[k] + PRIOR_PAIRS)
            row[k] = m[i, k] - blocks[k, k] / 2
        if T > 0:
            _gibbs(row, T)
            for k in range(K):
                change = max(change, abs(row[k] - M[i, k]))
                M[i, k] = row[k]
    return change


@kernel
def fill_by_objects(D: np.ndarray, w: np.ndarray, M: np.ndarray, A: np.ndarray, B: np.ndarray) -> np.ndarray:
    """Model I (19): move each pair of weight below 1 towards its estimate. B / A are the means (18)."""
    n, K = M.shape
    filled = D.copy()
    for i in range(n):
        for j in range(i):
            if w[i, j] == 1.0:
                continue
            estimate = share = 0.0
            for k in range(K):
                if M[i, k] > 1e-6:
                    for l in range(K):
                        estimate += M[i, k] * M[j, l] * (B[i, l] + B[j, k]) / (A[i, l] + A[j, k])
                    share += M[i, k]
            filled[i, j] = filled[j, i] = w[i, j] * D[i, j] + (1 - w[i, j]) * estimate / share
    return filled
