"""Turn the first argument of a method into what the method works on."""

import os
from typing import Any

import pandas as pd

from .checks import InputError
from .dissimilarity import Dissimilarity
from .roles import column_named, is_label
from .square import CONSTRUCTORS, with_row_names
from .tables import as_frame, unwrap


def as_dissimilarity(data: Any, groups: Any = None) -> Dissimilarity:
    """A Dissimilarity from itself, a path, a condensed vector, a square matrix or a table of features."""
    if isinstance(data, Dissimilarity):
        return data if groups is None else data._with_groups(groups)
    if isinstance(data, str | os.PathLike):
        return read(data, groups=groups)
    data = unwrap(data)
    if isinstance(data, pd.DataFrame) and is_label(groups):
        # What is left may be a matrix, if its rows and columns say so.
        rest = data.drop(columns=groups, errors="ignore")
        if with_row_names(rest) is None and set(rest.index) != set(rest.columns):
            return Dissimilarity.from_features(data, groups=groups)
        data, groups = rest, column_named(data, groups, "groups").to_numpy()
    if not _is_matrix(data):
        return Dissimilarity.from_features(data, groups=groups)
    try:
        return Dissimilarity(data, groups=groups)
    except InputError as error:
        if "not symmetric" not in str(error):
            raise
        raise InputError(f"{error} {CONSTRUCTORS}") from None


def as_table(data: Any) -> pd.DataFrame:
    """A table of features from a path, a frame, an array, or a Dissimilarity that has one."""
    if not isinstance(data, Dissimilarity):
        return as_frame(data)
    if (features := data.features) is None:
        raise InputError("A table of objects by variables is needed, and these dissimilarities have none.")
    return features


def _is_matrix(data: Any) -> bool:
    if data.ndim == 1 or data.shape[0] == data.shape[1]:
        return True
    return isinstance(data, pd.DataFrame) and with_row_names(data) is not None


def read(path: Any, kind: str = "auto", **options: Any) -> Dissimilarity:
    raise NotImplementedError
