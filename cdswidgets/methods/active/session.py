"""A clustering that grows by questions and answers."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from ...checks import InputError, choice, cluster_count, whole
from ...data.limits import check_enough, check_matrix_size
from ...data.names import given_names
from ...fitting.steps import run
from ...saving import archive
from ...versioned import Fields, Versioned
from ...wording import counted, shown
from ..anneal import AnnealResult
from ..anneal.fit import checked_power
from .answers import checked_answers, pair_text
from .inquiry import Fitted, Inquiry, as_arrays
from .selection import Pair

STRATEGIES = ("active", "variance", "random")


class ActiveClustering(Versioned):
    """Cluster objects whose dissimilarities are costly to measure, asking only for the useful ones.

    `names` are the objects' names, or their number. `strategy` is "active" (settle the assignments that are
    most in doubt), "variance" (the rule of Hofmann & Buhmann 1995) or "random". `power` is that of `anneal`.
    The questions and the result depend on nothing but these arguments and the answers so far.
    """

    def __init__(
        self, names: Any, n_clusters: int, *, power: float = 2, strategy: str = "active", seed: int = 0
    ) -> None:
        self._names = _checked_names(names)
        self._parameters: dict[str, Any] = {
            "n_clusters": cluster_count(n_clusters, len(self._names)),
            "power": checked_power(power),
            "strategy": choice("strategy", strategy, STRATEGIES),
            "seed": whole("seed", seed, 0),
        }
        self._inquiry = Inquiry(self._names, self._parameters)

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
        pairs, values = as_arrays(self._inquiry.answers)
        names = np.array(self._names, dtype=object)
        return pd.DataFrame({"first": names[pairs[:, 0]], "second": names[pairs[:, 1]], "value": values})

    @property
    def result(self) -> AnnealResult | None:
        """The clusters that the answers give, or None until a chain of answers links every two objects."""
        return run(self._inquiry.result_steps())

    def ask(self, k: int = 1) -> list[Pair]:
        """The `k` pairs to measure next, as positions in `names`; fewer if no more are open.

        Asking changes nothing: the same pairs come back until something is told.
        """
        k = whole("k", k, 0)
        return list(itertools.islice(self._inquiry.questions(), k))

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
            if not replace and _conflict(self._inquiry.answers.get(pair), value):
                raise InputError(
                    f"The pair {pair_text(pair, self._names)} already has the value "
                    f"{self._inquiry.answers[pair]}, not {value}. Pass replace=True to correct it."
                )
            told[pair] = value
        # A new dict, so that a fit on another thread keeps the answers that it began with.
        self._inquiry.answers = self._inquiry.answers | told

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the session to one file. `cw.load` resumes it."""
        archive.save(self, path)

    def __repr__(self) -> str:
        n = len(self._names)
        return (
            f"ActiveClustering({n:,} objects, {counted(self._parameters['n_clusters'], 'cluster')}, "
            f"{len(self._inquiry.answers):,} of {counted(n * (n - 1) // 2, 'pair')} answered)"
        )

    def __setstate__(self, attributes: Fields) -> None:
        # The first release pickled attributes.
        self._names, self._parameters = attributes["_names"], attributes["_parameters"]
        self._inquiry = Inquiry(self._names, self._parameters)
        self._inquiry.answers = attributes["_answers"]

    def _state(self) -> Fields:
        pairs, values = as_arrays(self._inquiry.answers)
        return {"names": self._names, "parameters": self._parameters, "pairs": pairs, "values": values}

    @classmethod
    def _from_state(cls, state: Fields) -> Self:
        session = cls(state["names"], **state["parameters"])
        session.tell(state["pairs"], state["values"])
        return session


def inquiry_of(session: ActiveClustering) -> Inquiry:
    return session._inquiry


_Fitted = Fitted  # as the first release's pickles name it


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


def _conflict(old: float | None, new: float) -> bool:
    """Whether storing `new` would lose a value."""
    return old is not None and not math.isnan(old) and old != new
