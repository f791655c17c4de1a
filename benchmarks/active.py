"""How many dissimilarities active and random selection need to come close to the full-data cost."""

from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

import cdswidgets as cw
from cdswidgets.fitting.steps import run
from cdswidgets.methods.active import replay_steps

from .harness import SHARED, Row

SEEDS = range(10)
MARGIN = 1.02
TARGET = "active needs at most 0.5 of random's queries"


def planted_mixture() -> cw.Dissimilarity:
    """200 points from five overlapping unit Gaussians in 10 dimensions."""
    random = np.random.default_rng(0)
    centres = 1.2 * random.normal(size=(5, 10))
    return cw.Dissimilarity.from_features(centres[np.arange(200) % 5] + random.normal(size=(200, 10)))


def queries_needed(data: cw.Dissimilarity, n_clusters: int, **options: Any) -> tuple[int, int]:
    """The queries after which active and random selection first come within the margin."""
    needed: dict[str, int] = {}

    def watch(frame: Any) -> bool:
        for rule, cost in (("active", frame.active_cost), ("random", frame.random_cost)):
            if cost <= MARGIN * frame.full_cost:
                needed.setdefault(rule, frame.queries)
        return len(needed) == 2

    run(replay_steps(data, n_clusters, max_queries=len(data) ** 2, **options), watch)
    return needed["active"], needed["random"]


def compare(job: str, data: cw.Dissimilarity, n_clusters: int, **options: Any) -> Row:
    counts = [queries_needed(data, n_clusters, seed=seed, **options) for seed in SEEDS]
    active, random = zip(*counts, strict=True)
    ratio = median(active) / median(random)
    return Row(job, f"active {_spread(active)}, random {_spread(random)}: {ratio:.2f}", TARGET, ratio <= 0.5)


def measure() -> Iterator[Row]:
    job = "Queries to come within 2% of the full-data cost, median (range) of 10 seeds"
    globins = SHARED / "data" / "protein_globins.csv"
    if globins.is_file():
        yield compare(f"{job}: 213 globins, K = 4", cw.read(globins), 4, power=1)
        yield compare("The same, with the paper's score", cw.read(globins), 4, power=1, strategy="variance")
    else:
        yield Row(f"{job}: 213 globins, K = 4", "skipped: the globins are not part of a clone", TARGET, True)
    yield compare(f"{job}: planted mixture of 200, K = 5", planted_mixture(), 5)


def _spread(counts: tuple[int, ...]) -> str:
    return f"{median(counts):,.0f} ({min(counts):,}–{max(counts):,})"
