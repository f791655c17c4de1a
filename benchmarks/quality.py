"""How low CDS gets: iris, the design of Heiser and Groenen's Table 4, and warm starts."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import cdswidgets as cw

from .harness import Row, best_time

STRATEGIES = ("auto", "fuzzy_steps", "mds_kmeans", "multistart")


def measure() -> Iterator[Row]:
    yield from _iris()
    yield from _table_4()
    yield from _warm_starts()


def _iris() -> Iterator[Row]:
    iris = cw.datasets.iris()

    def stresses(**options: object) -> tuple[np.ndarray, str]:
        found = np.array(
            [cw.cds(iris, 25, seed=seed, **options).relative_stress * 11175 for seed in range(20)]
        )
        return found, f"{found.min():.2f} to {found.max():.2f}, median {np.median(found):.2f}"

    found, text = stresses()
    met = found.max() < 46.98 and np.median(found) <= 45.2
    yield Row("Iris, K = 25, 20 seeds: default", text, "all below 46.98, median 45.2", met)
    found, text = stresses(effort=10)
    yield Row("The same, `effort=10`", text, "44.85", found.max() <= 44.85)
    for strategy in STRATEGIES[1:]:
        yield Row(f"The same, `{strategy}`", stresses(strategy=strategy)[1], "none", True)


def _table_4() -> Iterator[Row]:
    random, as_good = np.random.default_rng(0), 0
    for k, n in ((5, 20), (5, 40), (10, 20), (10, 40)):
        draws = [cw.Dissimilarity(random.random(n * (n - 1) // 2)) for _ in range(25)]
        stress = np.array([[cw.cds(draw, k, strategy=name).stress for name in STRATEGIES] for draw in draws])
        # A success is a stress as low as the lowest of the paper's three strategies.
        successes = (stress <= stress[:, 1:].min(axis=1, keepdims=True) * (1 + 1e-7)).sum(axis=0)
        as_good += successes[0]
        cells = (
            f"`{name}` {count} ({mean:.2f})"
            for name, count, mean in zip(STRATEGIES, successes, stress.mean(axis=0), strict=True)
        )
        yield Row(f"Table 4, K = {k}, n = {n}: successes of 25 (mean stress)", ", ".join(cells), "none", True)
    yield Row("Table 4: `auto` as good as the best of the three", f"{as_good} of 100", "97", as_good >= 97)


def _warm_starts() -> Iterator[Row]:
    for data in (cw.datasets.iris(), cw.datasets.votes()):
        cold = {k: best_time(partial(cw.cds, data, k), 1) for k in range(2, 26)}
        moves = [(k, k + step) for k in cold for step in (-1, 1) if k + step in cold]
        warm = [best_time(partial(cw.cds, data, to, init=cold[k][1]), 1) for k, to in moves]
        excess = np.mean(
            [fit.stress / cold[to][1].stress - 1 for (_, fit), (_, to) in zip(warm, moves, strict=True)]
        )
        share = sum(seconds for seconds, _ in warm) / sum(cold[to][0] for _, to in moves)
        text = f"stress {excess:+.2%} on average, in {share:.0%} of the time"
        yield Row(
            f"Warm against cold after K moves by one, {data.title}",
            text,
            "1%, a third",
            excess <= 0.01 and share <= 1 / 3,
        )
        fit, worst = cold[2][1], 0.0
        for k in (*range(3, 26), *range(24, 1, -1)):
            fit = cw.cds(data, k, init=fit)
            worst = max(worst, fit.stress / cold[k][1].stress - 1)
        yield Row(
            f"K from 2 to 25 and back, warm throughout, {data.title}",
            f"at worst {worst:+.1%} on cold",
            "5%",
            worst <= 0.05,
        )
