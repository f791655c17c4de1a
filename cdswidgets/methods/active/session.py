"""A clustering that grows by questions and answers."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...data import Dissimilarity, InputError
from ...data.checks import choice, cluster_count, whole
from ...data.limits import check_enough, check_matrix_size
from ...data.names import given_names
from ...data.wording import counted, shown
from .. import storage
from ..anneal import AnnealResult
from ..anneal.fit import checked_power, powered
from ..steps import Steps, random_stream, run
from . import selection as rules
from .answers import checked_answers, pair_text
from .estimate import estimate
from .selection import Pair

STRATEGIES = ("active", "variance", "random")
# With fewer answers per object than this, the clusters are too arbitrary to guide the questions.
OPENING_ANSWERS = 2


class _Fitted(NamedTuple):
    """Some answers, their result, and its memberships part of the way through the cooling."""

    answers: dict[Pair, float]
    result: AnnealResult | None
    soft_memberships: np.ndarray = np.empty(0)


class ActiveClustering:
    """Cluster objects whose dissimilarities are costly to measure, asking only for the useful ones.

    `names` are the objects' names, or their number. `strategy` is "active" (settle the assignments that are
    most in doubt), "variance" (the rule of Hofmann & Buhmann 1995) or "random". `power` is that of `anneal`.
    The questions and the result depend on nothing but these arguments and the answers so far.
    """

    def __init__(
        self, names: Any, n_clusters: int, *, power: float = 2, strategy: str = "active", seed: int = 0
    ) -> None:
        self._names = _checked_names(names)
        self._parameters = {
            "n_clusters": cluster_count(n_clusters, len(self._names)),
            "power": checked_power(power),
            "strategy": choice("strategy", strategy, STRATEGIES),
            "seed": whole("seed", seed, 0),
        }
        self._answers: dict[Pair, float] = {}
        self._fitted = _Fitted(self._answers, None)

    @property
    def names(self) -> tuple[str, ...]:
        """The objects' names. Pairs hold positions in this."""
        return self._names

    @property
    def parameters(self) -> dict[str, Any]:
        """`n_clusters`, `power`, `strategy` and `seed`."""
        return dict(self._parameters)

    @property
    def answers(self) -> pd.DataFrame:
        """One row per answer, in the order told: the names `first` and `second`, and `value`."""
        pairs, values = _arrays(self._answers)
        names = np.array(self._names, dtype=object)
        return pd.DataFrame({"first": names[pairs[:, 0]], "second": names[pairs[:, 1]], "value": values})

    @property
    def result(self) -> AnnealResult | None:
        """The clusters that the answers give, or None until a chain of answers links every two objects."""
        return run(self._result_steps())

    def ask(self, k: int = 1) -> list[Pair]:
        """The `k` pairs to measure next, as positions in `names`; fewer if no more are open.

        Asking changes nothing: the same pairs come back until something is told.
        """
        k = whole("k", k, 0)
        return list(itertools.islice(self._questions(), k))

    def tell(self, pairs: Any, values: Any, *, replace: bool = False) -> None:
        """Record the dissimilarities of any pairs, given by position or name. After an error none is kept.

        NaN says that a pair cannot be measured, so that it is not asked for again. Another value for a pair
        that has one is refused, unless `replace` is set.
        """
        choice("replace", replace, (False, True))
        told: dict[Pair, float] = {}
        for pair, value in checked_answers(pairs, values, self._names):
            if _conflict(told.get(pair), value):
                raise InputError(
                    f"The pair {pair_text(pair, self._names)} is given twice, as {told[pair]} and {value}. "
                    "Give one value, such as their mean."
                )
            if not replace and _conflict(self._answers.get(pair), value):
                raise InputError(
                    f"The pair {pair_text(pair, self._names)} already has the value {self._answers[pair]}, "
                    f"not {value}. Pass replace=True to correct it."
                )
            told[pair] = value
        # A new dict, so that a fit on another thread keeps the answers that it began with.
        self._answers = self._answers | told

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the session to one file. `cw.load` resumes it."""
        storage.save(self, path)

    def __repr__(self) -> str:
        n = len(self._names)
        return (
            f"ActiveClustering({n:,} objects, {counted(self._parameters['n_clusters'], 'cluster')}, "
            f"{len(self._answers):,} of {counted(n * (n - 1) // 2, 'pair')} answered)"
        )

    def _result_steps(self) -> Steps[AnnealResult | None]:
        """`result`, with pauses."""
        return (yield from self._fit(self._answers)).result

    def _fit(self, answers: dict[Pair, float]) -> Steps[_Fitted]:
        if (fitted := self._fitted).answers is answers:
            return fitted
        matrix, fitted = self._matrix(answers), _Fitted(answers, None)
        if not _parts(~np.isnan(matrix)).any():
            arguments = {name: value for name, value in self._parameters.items() if name != "strategy"}
            found = yield from estimate(Dissimilarity(matrix, names=self._names), **arguments)
            fitted = _Fitted(answers, *found)
        self._fitted = fitted
        return fitted

    def _questions(self) -> Iterator[Pair]:
        answers, strategy = self._answers, self._parameters["strategy"]
        random = random_stream(self._parameters["seed"], 2, len(answers))
        matrix, closed = self._matrix(answers), np.eye(len(self._names), dtype=bool)
        i, j = _arrays(answers)[0].T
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
        pairs, values = _arrays(answers)
        matrix = np.full((len(self._names),) * 2, np.nan)
        matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = values
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def _state(self) -> dict[str, Any]:
        pairs, values = _arrays(self._answers)
        return {"names": self._names, "parameters": self._parameters, "pairs": pairs, "values": values}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "ActiveClustering":
        session = cls(state["names"], **state["parameters"])
        session.tell(state["pairs"], state["values"])
        return session


def _checked_names(names: Any) -> tuple[str, ...]:
    advice = "Cluster a sample of the objects."
    if isinstance(names, Integral):
        check_matrix_size(int(names), advice)
        names = range(whole("names", names, 0))
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"names must be a list of the objects' names, or their number, not {shown(names)}.")
    names = list(names) if isinstance(names, Iterator) else names
    check_enough(len(names))
    check_matrix_size(len(names), advice)
    return given_names(names, len(names))


def _arrays(answers: dict[Pair, float]) -> tuple[np.ndarray, np.ndarray]:
    return np.array(list(answers), dtype=np.int64).reshape(-1, 2), np.array(
        list(answers.values()), dtype=float
    )


def _conflict(old: float | None, new: float) -> bool:
    """Whether storing `new` would lose a value."""
    return old is not None and not math.isnan(old) and old != new


def _parts(known: np.ndarray) -> np.ndarray:
    """Number the groups of objects that chains of known pairs link."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return connected_components(csr_array(known), directed=False)[1]
