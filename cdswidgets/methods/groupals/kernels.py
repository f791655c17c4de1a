"""The passes over the rows. `codes` and `entries` stand for the G_j, as in Profiles."""

import numpy as np

from ...fitting.compiled import kernel


@kernel
def category_sums(
    codes: np.ndarray, entries: np.ndarray, counts: np.ndarray, X: np.ndarray, n_categories: int
) -> np.ndarray:
    """G_jᵀX for all variables, where each row stands for `counts` of the data."""
    sums = np.zeros((n_categories, X.shape[1]))
    for i in range(len(codes)):
        for s in range(X.shape[1]):
            x = counts[i] * X[i, s]
            for j in range(codes.shape[1]):
                if codes[i, j] >= 0:
                    sums[codes[i, j], s] += entries[i, j] * x
    return sums


@kernel
def object_means(codes: np.ndarray, entries: np.ndarray, Y: np.ndarray) -> np.ndarray:
    """Z: the mean of each row's category points, over the variables that it has."""
    Z = np.empty((len(codes), Y.shape[1]))
    for i in range(len(codes)):
        for s in range(Y.shape[1]):
            total, observed = 0.0, 0
            for j in range(codes.shape[1]):
                if codes[i, j] >= 0:
                    total += entries[i, j] * Y[codes[i, j], s]
                    observed += 1
            Z[i, s] = total / observed
    return Z


@kernel
def centroids(Z: np.ndarray, weights: np.ndarray, labels: np.ndarray, K: int) -> np.ndarray:
    """The weighted mean of each cluster, none of which is empty."""
    sums, sizes = np.zeros((K, Z.shape[1])), np.zeros(K)
    for i in range(len(Z)):
        sizes[labels[i]] += weights[i]
        for s in range(Z.shape[1]):
            sums[labels[i], s] += weights[i] * Z[i, s]
    for k in range(K):
        for s in range(Z.shape[1]):
            sums[k, s] /= sizes[k]
    return sums


@kernel
def exchange(Z: np.ndarray, weights: np.ndarray, labels: np.ndarray, K: int, sweeps: int) -> None:
    """Hartigan's K-means: move each row where the exact sum of squares falls most. No cluster is emptied."""
    Y, sizes, members = centroids(Z, weights, labels, K), np.zeros(K), np.zeros(K)
    for i in range(len(Z)):
        sizes[labels[i]] += weights[i]
        members[labels[i]] += 1
    rises = np.empty(K)
    for _ in range(sweeps):
        moved = False
        for i in range(len(Z)):
            old, w = labels[i], weights[i]
            if members[old] == 1:
                continue
            for k in range(K):
                squared = 0.0
                for s in range(Z.shape[1]):
                    squared += (Z[i, s] - Y[k, s]) ** 2
                rises[k] = squared * sizes[k] / (sizes[k] - w if k == old else sizes[k] + w)
            new = np.argmin(rises)
            if rises[new] < rises[old] - 1e-12:
                labels[i], moved = new, True
                for l, sign in ((old, -1.0), (new, 1.0)):
                    sizes[l] += sign * w
                    members[l] += sign
                    for s in range(Z.shape[1]):
                        Y[l, s] += sign * w * (Z[i, s] - Y[l, s]) / sizes[l]
        if not moved:
            return
