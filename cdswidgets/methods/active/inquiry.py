"""The answers so far, the clusters that they give, and the questions that follow from them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...data import Dissimilarity
from ...fitting.steps import Steps, random_stream, run
from ..anneal import AnnealResult
from ..anneal.fit import powered
from . import selection as rules
from .estimate import estimate
from .selection import Pair

# With fewer answers per object than this, the clusters are too arbitrary to guide the questions.
OPENING_ANSWERS = 2


class Fitted(NamedTuple):
    """Some answers, their result, and its memberships part of the way through the cooling."""

    answers: dict[Pair, float]
    result: AnnealResult | None
    soft_memberships: np.ndarray = np.empty(0)


class Inquiry:
    """`parameters` are those of `ActiveClustering`. `answers` is replaced, and never changed."""

    def __init__(self, names: tuple[str, ...], parameters: dict[str, Any]) -> None:
        self._names, self._parameters = names, parameters
        self.answers: dict[Pair, float] = {}
        self._fitted = Fitted(self.answers, None)

    def result_steps(self) -> Steps[AnnealResult | None]:
        """The clusters that the answers give, with pauses."""
        return (yield from self._fit(self.answers)).result

    def _fit(self, answers: dict[Pair, float]) -> Steps[Fitted]:
        if (fitted := self._fitted).answers is answers:
            return fitted
        matrix, fitted = self._matrix(answers), Fitted(answers, None)
        if not _parts(~np.isnan(matrix)).any():
            arguments = {name: value for name, value in self._parameters.items() if name != "strategy"}
            found = yield from estimate(Dissimilarity(matrix, names=self._names), **arguments)
            fitted = Fitted(answers, *found)
        self._fitted = fitted
        return fitted

    def questions(self) -> Iterator[Pair]:
        answers, strategy = self.answers, self._parameters["strategy"]
        random = random_stream(self._parameters["seed"], 2, len(answers))
        matrix, closed = self._matrix(answers), np.eye(len(self._names), dtype=bool)
        i, j = as_arrays(answers)[0].T
        closed[i, j] = closed[j, i] = True
        if strategy == "random":
            return rules.at_random(closed, random)
        known = ~np.isnan(matrix) - np.eye(len(matrix))
        if known.sum() / 2 >= OPENING_ANSWERS * len(matrix):
            _, result, soft = run(self._fit(answers))
            if result is not None:
                D = powered(matrix, known, self._parameters["power"])[0]
                if strategy == "variance":
                    return rules.by_variance(closed, D, known, soft)
                return rules.by_doubt(closed, D, known, result.memberships.copy(), random)
        return rules.evenly(closed, known, _parts(known), random)

    def _matrix(self, answers: dict[Pair, float]) -> np.ndarray:
        pairs, values = as_arrays(answers)
        matrix = np.full((len(self._names),) * 2, np.nan)
        matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = values
        np.fill_diagonal(matrix, 0.0)
        return matrix


def as_arrays(answers: dict[Pair, float]) -> tuple[np.ndarray, np.ndarray]:
    return np.array(list(answers), dtype=np.int64).reshape(-1, 2), np.array(
        list(answers.values()), dtype=float
    )


def _parts(known: np.ndarray) -> np.ndarray:
    """Number the groups of objects that chains of known pairs link."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return connected_components(csr_array(known), directed=False)[1]
