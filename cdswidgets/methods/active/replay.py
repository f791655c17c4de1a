"""Active against random selection, with a full matrix giving the answers."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from ...checks import InputError, choice, whole
from ...data import Dissimilarity, as_dissimilarity
from ...fitting.steps import Frame, Steps, Stop, run, silently
from ..anneal import AnnealResult, anneal_steps
from ..anneal.fit import powered
from ..anneal.kernels import cost_complete
from .inquiry import OPENING_ANSWERS
from .session import ActiveClustering, inquiry_of

# Each round adds this share of the answers so far.
_GROWTH = 0.1
_PAIRS_PER_PAUSE = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class ReplayFrame(Frame):
    """Both runs after `queries` answers each. All three costs are taken on the full matrix.

    While its answers do not link all objects, the random run has no clusters, and its cost is NaN.
    `labels`, `memberships` and `pairs` (in the order asked) are the active run's.
    """

    queries: int
    active_cost: float
    random_cost: float
    full_cost: float
    pairs: np.ndarray = field(repr=False)


def replay_steps(
    data: Any,
    n_clusters: int,
    *,
    power: float = 2,
    strategy: str = "active",
    max_queries: int | None = None,
    seed: int = 0,
) -> Steps[AnnealResult]:
    """Yield a frame for each round of questions, and return the active run's result.

    `max_queries` is by default 6 for each object and cluster.
    """
    data = as_dissimilarity(data)
    matrix, n = data.matrix, len(data)
    if data.weights is not None:
        raise InputError(
            "A replay answers from a full, unweighted matrix, and this one has missing pairs or weights. "
            "cw.anneal takes them, and an ActiveClustering can be told the pairs that are known."
        )
    active, random = (
        ActiveClustering(data.names, n_clusters, power=power, strategy=rule, seed=seed)
        for rule in (choice("strategy", strategy, ("active", "variance")), "random")
    )
    if max_queries is None:
        max_queries = 6 * n * n_clusters
    max_queries = min(whole("max_queries", max_queries, n - 1, why="to link all objects"), n * (n - 1) // 2)
    D, unit = powered(matrix, None, power)

    def cost(result: AnnealResult | None) -> float:
        return np.nan if result is None else cost_complete(D, result.labels.copy()) * unit

    shown = None
    try:
        full = yield from silently(anneal_steps(data, n_clusters, power=power, seed=seed))
        for iteration, queries in enumerate(_rounds(n, max_queries)):
            result = yield from _lead(active, data, queries)
            rival = yield from _advance(random, data, queries)
            shown = result
            yield ReplayFrame(
                iteration=iteration,
                stage=f"{queries:,} queries",
                caption=f"{queries:,} of {n * (n - 1) // 2:,} pairs measured",
                loss=cost(result),
                labels=shown.labels,
                memberships=shown.memberships,
                queries=queries,
                active_cost=cost(result),
                random_cost=cost(rival),
                full_cost=full.cost,
                pairs=np.array(list(inquiry_of(active).answers)),
            )
    except Stop:
        pass
    return shown or run(_lead(active, data, n - 1))


def _rounds(n: int, max_queries: int) -> Iterator[int]:
    queries = OPENING_ANSWERS * n
    while queries < max_queries:
        yield queries
        queries += max(1, round(_GROWTH * queries))
    yield max_queries


def _advance(session: ActiveClustering, data: Dissimilarity, queries: int) -> Steps[AnnealResult | None]:
    """Answer a session's questions until it has `queries` answers."""
    inquiry, pairs = inquiry_of(session), []
    for pair in itertools.islice(inquiry.questions(), max(0, queries - len(inquiry.answers))):
        pairs.append(pair)
        if len(pairs) % _PAIRS_PER_PAUSE == 0:
            yield None
    session.tell(pairs, [data.matrix[pair] for pair in pairs])
    return (yield from inquiry.result_steps())


def _lead(session: ActiveClustering, data: Dissimilarity, queries: int) -> Steps[AnnealResult]:
    """`_advance` for the active run, whose first n − 1 questions link all objects."""
    return cast(AnnealResult, (yield from _advance(session, data, queries)))
