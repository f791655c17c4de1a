"""CLODD's objective in O(c), and two ways to maximise it. Equation numbers are the paper's.

A partition is an increasing array m of indices into `cuts`, from the first cut (0) to the last (n).
"""

from typing import NamedTuple

import numpy as np

from ..compiled import kernel


class Sums(NamedTuple):
    """Prefix sums of the ordered matrix D at the allowed cuts. They depend on neither α nor γ."""

    cuts: np.ndarray  # positions, as floats
    P: np.ndarray  # P[a, b]: the sum of D above cut a and left of cut b
    corner: np.ndarray  # the diagonal of P
    edge: np.ndarray  # edge[b, a]: the sum above cut a of |column before cut b − column after it|
    edge_t: np.ndarray  # its transpose, so that both are read along rows


@kernel
def add_prefixes(rows: np.ndarray, first: int, cuts: np.ndarray, P: np.ndarray, edge: np.ndarray) -> None:
    """Take in the rows of D from `first` on; rows[0] is the row before. P is yet to be summed downwards."""
    b = 0
    for r in range(1, len(rows)):
        position = first + r - 1
        while cuts[b + 1] <= position:
            b += 1
        row, above = rows[r], rows[r - 1]
        total, contrast = 0.0, 0.0
        for a in range(1, len(cuts)):
            for j in range(cuts[a - 1], cuts[a]):
                total += row[j]
                contrast += abs(row[j] - above[j])
            P[b + 1, a] += total
            if cuts[b] == position:
                edge[b, a] = contrast


@kernel
def _spline(x: float, a: float) -> float:
    """Eq. (9)."""
    t = x * (1.0 / a) if x < a else 1.0
    curve = 2.0 * t * t if t <= 0.5 else 1.0 - 2.0 * (1.0 - t) * (1.0 - t)
    return curve if x > 1.0 else 0.0


@kernel
def _squareness(total: float, n: float, within: float, area: float) -> float:
    """Eq. (6), from the sum of the dark blocks and their number of cells."""
    return (total - within) / (n * n - area) - (within / (area - n) if area > n else 0.0)


@kernel
def _totals(sums: Sums, m: np.ndarray) -> tuple[float, float, float]:
    """The dark blocks' sum and number of cells, and the sum in eq. (7)."""
    cuts, P, corner, edge, _ = sums
    within, area, edges = 0.0, 0.0, 0.0
    for j in range(1, len(m)):
        a, b = m[j - 1], m[j]
        within += corner[a] + corner[b] - 2.0 * P[a, b]
        area += (cuts[b] - cuts[a]) ** 2
        if j + 1 < len(m):
            edges += (edge[b, m[j + 1]] - edge[b, a]) / (cuts[m[j + 1]] - cuts[a])
    return within, area, edges


@kernel
def objective(sums: Sums, m: np.ndarray, alpha: float, gamma: float) -> float:
    """Eq. (11)."""
    n = smallest = sums.cuts[-1]
    for j in range(1, len(m)):
        smallest = min(smallest, sums.cuts[m[j]] - sums.cuts[m[j - 1]])
    within, area, edges = _totals(sums, m)
    mixed = alpha * _squareness(sums.corner[-1], n, within, area) + (1.0 - alpha) * edges / (len(m) - 2)
    return _spline(smallest, gamma * n) * mixed


@kernel
def _insert(m: np.ndarray, boundary: int) -> None:
    """Sort `boundary` into m[:-1], filling m."""
    j = len(m) - 1
    while m[j - 1] > boundary:
        m[j] = m[j - 1]
        j -= 1
    m[j] = boundary


@kernel
def _remove(m: np.ndarray, j: int) -> None:
    for k in range(j, len(m) - 1):
        m[k] = m[k + 1]


@kernel
def add_best(sums: Sums, m: np.ndarray, alpha: float, gamma: float) -> float:
    """Add to the partition m[:-1] the boundary that gives the highest E, in O(n). Returns that E."""
    cuts, P, corner, edge, edge_t = sums
    c, n, total = len(m) - 2, cuts[-1], corner[-1]
    all_within, all_area, all_edges = _totals(sums, m[:-1])
    edge_weight, top, choice = (1.0 - alpha) / c, -np.inf, 0
    values = np.empty(len(cuts))
    for j in range(c):
        a, b = m[j], m[j + 1]
        before, after = m[max(j - 1, 0)], m[min(j + 2, c)]
        left, right = 1.0 * (j > 0), 1.0 * (j < c - 1)
        others = n
        for k in range(c):
            if k != j:
                others = min(others, cuts[m[k + 1]] - cuts[m[k]])
        start, stop, outer_start, outer_stop = cuts[a], cuts[b], cuts[before], cuts[after]
        left_base, right_base = edge[a, before], edge[b, after]
        within, area = all_within + 2.0 * P[a, b], all_area - (stop - start) ** 2
        edges = all_edges - left * (edge[a, b] - left_base) / (stop - outer_start)
        edges -= right * (right_base - edge[b, a]) / (outer_stop - start)
        # Slices indexed from 0, and the maximum taken apart, let the compiler vectorise this loop.
        inside = slice(a + 1, b)
        places, corners, P_a, P_b = cuts[inside], corner[inside], P[a][inside], P[b][inside]
        at_a, at_b, to_a, to_b = edge[a][inside], edge[b][inside], edge_t[a][inside], edge_t[b][inside]
        per_row = 1.0 / (stop - start)
        for x in range(len(places)):
            at = places[x]
            smallest = at - start if at - start < stop - at else stop - at
            damping = _spline(smallest if smallest < others else others, gamma * n)
            dark = within + 2.0 * (corners[x] - P_a[x] - P_b[x])
            square = _squareness(total, n, dark, area + (at - start) ** 2 + (stop - at) ** 2)
            sharp = edges + (to_b[x] - to_a[x]) * per_row
            sharp += left * (at_a[x] - left_base) / (at - outer_start)
            sharp += right * (right_base - at_b[x]) / (outer_stop - at)
            values[x] = damping * (alpha * square + edge_weight * sharp)
        for x in range(len(places)):
            if values[x] > top:
                top, choice = values[x], a + 1 + x
    _insert(m, choice)
    return top


@kernel
def climb(sums: Sums, m: np.ndarray, alpha: float, gamma: float) -> float:
    """Take out each boundary and put it back at its best place, until none moves. Returns E."""
    score, j, settled = -np.inf, 0, 0
    while settled < len(m) - 2:
        j = j % (len(m) - 2) + 1
        _remove(m, j)
        value = add_best(sums, m, alpha, gamma)
        settled = 0 if value > score + 1e-12 else settled + 1
        score = max(score, value)
    return score


@kernel
def improve(sums: Sums, best: np.ndarray, alpha: float, gamma: float, draws: np.ndarray) -> float:
    """Climb, then for each row of `draws` disturb the best partition and climb again. Returns E."""
    record = climb(sums, best, alpha, gamma)
    m, inner, last = best.copy(), len(best) - 2, len(sums.cuts) - 1
    for u in draws:
        for j in range(len(m)):
            m[j] = best[j]
        if u[0] < 0.4:  # Shift a run of boundaries together, which a small block may need.
            first = 1 + int(u[1] * inner)
            final = first + int(u[2] * (inner + 1 - first))
            low, high = m[first - 1] + 1 - m[first], m[final + 1] - 1 - m[final]
            for j in range(first, final + 1):
                m[j] += low + int(u[3] * (high - low + 1))
        else:  # Throw two or three boundaries anywhere.
            for k in range(2 if u[0] < 0.8 else 3):
                _remove(m, 1 + int(u[1 + k] * inner))
                free = 1 + int(u[4 + k] * (last - inner))
                for j in range(1, inner):
                    free += m[j] <= free
                _insert(m, free)
        score = climb(sums, m, alpha, gamma)
        if score > record + 1e-12:
            record = score
            for j in range(len(m)):
                best[j] = m[j]
    return record


@kernel
def swarm(sums: Sums, m: np.ndarray, alpha: float, gamma: float, random: np.random.Generator) -> np.ndarray:
    """Algorithm 2 for one c with the paper's settings, from the particles m. Returns the best partition."""
    particles, width = m.shape
    last = len(sums.cuts) - 1
    velocity = random.uniform(-1.0, 1.0, m.shape)
    own, own_score = m.copy(), np.full(particles, -np.inf)
    leader = 0
    for _ in range(1000):
        speed = 0.0
        for i in range(particles):
            valid = True
            for j in range(1, width):
                valid &= m[i, j - 1] < m[i, j]
            score = objective(sums, m[i], alpha, gamma) if valid else -np.inf
            if score > own_score[i]:
                leader = i if score > own_score[leader] else leader
                own_score[i] = score
                for j in range(width):
                    own[i, j] = m[i, j]
            for j in range(1, width - 1):
                velocity[i, j] *= 0.75
                velocity[i, j] += 2.0 * random.random() * (own[i, j] - m[i, j])
                velocity[i, j] += 2.0 * random.random() * (own[leader, j] - m[i, j])
                speed += abs(velocity[i, j])
                m[i, j] = min(max(round(m[i, j] + velocity[i, j]), 1), last - 1)
            for j in range(2, width - 1):
                _insert(m[i][: j + 1], m[i, j])
        if speed < 0.5 * particles * (width - 2):
            break
    return own[leader]
