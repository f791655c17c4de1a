"""Turn the first argument of a method into what the method works on."""

from typing import Any

import pandas as pd

from .checks import InputError
from .dissimilarity import Dissimilarity
from .files import read, read_table
from .in_memory import from_container
from .tables import as_frame, is_path


def as_dissimilarity(data: Any, groups: Any = None) -> Dissimilarity:
    """A Dissimilarity from itself, a path, a condensed vector, a square matrix or a table of features."""
    if isinstance(data, Dissimilarity):
        return data if groups is None else data._with_groups(groups)
    if is_path(data):
        return read(data, groups=groups)
    return from_container(data, groups)


def as_table(data: Any) -> pd.DataFrame:
    """A table of features from a path, a frame, an array, or a Dissimilarity that has one.

    It may share memory with `data`, so it must not be changed.
    """
    if is_path(data):
        return read_table(data)
    if not isinstance(data, Dissimilarity):
        return as_frame(data)
    if (features := data.features) is None:
        raise InputError("A table of objects by variables is needed, and these dissimilarities have none.")
    return features
