"""The labels that every function here takes."""

import numpy as np
import numpy.typing as npt

from ..checks import InputError


def checked_labels(labels: npt.ArrayLike, n: int) -> np.ndarray:
    """One cluster number from 0 for each of n objects. A mask gives 0 and 1."""
    clusters = np.asarray(labels)
    if clusters.shape != (n,):
        raise InputError(f"There are {clusters.size:,} labels for {n:,} objects. Give one for each.")
    if n == 0 or clusters.dtype.kind not in "biu" or clusters.min() < 0:
        raise InputError("Each object needs a cluster number, which is a whole number from 0.")
    return clusters.astype(np.intp)
