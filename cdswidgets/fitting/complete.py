"""What methods do that need every pair, and weigh all pairs alike."""

from typing import NoReturn

import numpy as np

from ..checks import InputError
from ..data import Dissimilarity, content_of


def complete_matrix(data: Dissimilarity, method: str) -> np.ndarray:
    """The matrix, or an error that names a missing pair."""
    matrix = data.matrix
    if data.weights is not None and content_of(data).has_missing:
        refuse_missing(data, method, *np.argwhere(np.triu(data.weights == 0, 1))[0])
    return matrix


def refuse_missing(data: Dissimilarity, method: str, first: int, second: int) -> NoReturn:
    """Say that `method` cannot take this missing pair, and which methods can."""
    raise InputError(
        f"{method} needs every dissimilarity, but that of {data.names[first]!r} and {data.names[second]!r} "
        "is missing. cw.cds, cw.anneal, cw.mds, cw.vat and cw.clodd take missing pairs."
    )


def unused_weights(data: Dissimilarity, method: str) -> tuple[str, ...]:
    """A note, if the pairs have unequal weights."""
    if not content_of(data).dense or data.weights is None or np.ptp(data.weights[data.weights > 0]) == 0:
        return ()
    return (f"{method} ignores the weights of the pairs; cw.cds and cw.mds use them.",)
