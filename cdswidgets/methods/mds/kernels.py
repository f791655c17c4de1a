"""The loops over all pairs. Points come as `axes`, one row per axis, so that every inner loop vectorises."""

import numpy as np

from ...fitting.compiled import kernel


@kernel
def stress_and_pull(axes: np.ndarray, delta: np.ndarray, w: np.ndarray, pull: np.ndarray) -> float:
    """Raw stress Σ w (δ − d)². Adds half its gradient, (V − B(X)) X, to `pull`, which is shaped as `axes`.

    `delta` and `w` are condensed. An empty `w` stands for ones.
    """
    p, n = axes.shape
    work = np.empty(n)
    stress = 0.0
    start = 0
    for i in range(n - 1):
        m = n - 1 - i
        for j in range(m):
            work[j] = 0.0
        for a in range(p):
            x, later = axes[a, i], axes[a, i + 1 :]
            for j in range(m):
                work[j] += (x - later[j]) * (x - later[j])

        targets, weights = delta[start : start + m], w[start : start + m]
        for j in range(m):
            d = np.sqrt(work[j])
            misfit = d - targets[j]
            force = weights[j] * misfit if len(w) else misfit
            stress += force * misfit
            work[j] = force / d if d > 0.0 else 0.0

        for a in range(p):
            x, later, later_pull = axes[a, i], axes[a, i + 1 :], pull[a, i + 1 :]
            own_pull = 0.0
            for j in range(m):
                share = work[j] * (x - later[j])
                own_pull += share
                later_pull[j] -= share
            pull[a, i] += own_pull
        start += m
    return stress


@kernel
def stress_and_pull_2d(axes: np.ndarray, delta: np.ndarray, w: np.ndarray, pull: np.ndarray) -> float:
    """`stress_and_pull` for the plane, where one pass over each row does it all."""
    n = axes.shape[1]
    stress = 0.0
    start = 0
    for i in range(n - 1):
        m = n - 1 - i
        x, later_x, later_pull_x = axes[0, i], axes[0, i + 1 :], pull[0, i + 1 :]
        y, later_y, later_pull_y = axes[1, i], axes[1, i + 1 :], pull[1, i + 1 :]
        targets, weights = delta[start : start + m], w[start : start + m]
        pull_x = pull_y = 0.0
        for j in range(m):
            dx, dy = x - later_x[j], y - later_y[j]
            d = np.sqrt(dx * dx + dy * dy)
            misfit = d - targets[j]
            force = weights[j] * misfit if len(w) else misfit
            stress += force * misfit
            ratio = force / d if d > 0.0 else 0.0
            pull_x += ratio * dx
            pull_y += ratio * dy
            later_pull_x[j] -= ratio * dx
            later_pull_y[j] -= ratio * dy
        pull[0, i] += pull_x
        pull[1, i] += pull_y
        start += m
    return stress


@kernel
def settle(
    x: np.ndarray, axes: np.ndarray, delta: np.ndarray, w: np.ndarray, n_steps: int, least: float
) -> np.ndarray:
    """Move each row of `x` downhill against the fixed points, by majorisation. Returns each row's stress.

    A row stops after a step that is shorter than `least`. An empty `w` stands for ones.
    """
    p, n = axes.shape
    work = np.empty(n)
    stress = np.empty(len(x))
    for i in range(len(x)):
        stride = np.inf
        for step in range(n_steps + 1):
            for j in range(n):
                work[j] = 0.0
            for a in range(p):
                here = x[i, a]
                for j in range(n):
                    work[j] += (here - axes[a, j]) * (here - axes[a, j])
            own_stress = mass = 0.0
            for j in range(n):
                d, weight = np.sqrt(work[j]), w[i, j] if len(w) else 1.0
                force = weight * (d - delta[i, j])
                own_stress += force * (d - delta[i, j])
                mass += weight
                work[j] = force / d if d > 0.0 else 0.0
            stress[i] = own_stress
            if step == n_steps or mass == 0.0 or stride < least * least:
                break
            stride = 0.0
            for a in range(p):
                here, pull = x[i, a], 0.0
                for j in range(n):
                    pull += work[j] * (here - axes[a, j])
                x[i, a] = here - pull / mass
                stride += (pull / mass) * (pull / mass)
    return stress
