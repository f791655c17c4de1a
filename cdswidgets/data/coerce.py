"""Turn the first argument of a method into what the method works on."""

from typing import Any

import pandas as pd

from .checks import InputError
from .dissimilarity import Dissimilarity
from .files import read, read_table
from .in_memory import from_container
from .tables import as_frame, is_path
from .wording import listed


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
    return _as_typed(features, data)


def _as_typed(features: pd.DataFrame, data: Dissimilarity) -> pd.DataFrame:
    """The features with the types that they were given as their dtypes, and without those of weight 0."""
    assert data._rows is not None
    recipe, notes = data._rows.recipe, []
    if unwanted := [label for label, weight in recipe.weights.items() if weight == 0]:
        features = features.drop(columns=unwanted)
        notes.append(f"Set aside as having weight 0: {listed(unwanted)}.")
    for label, kind in recipe.types.items():
        if kind == "numeric" or label in unwanted:
            continue
        column = features[label]
        if kind == "ordinal" and not isinstance(column.dtype, pd.CategoricalDtype):
            column = pd.to_numeric(column)
        column = column.astype("category")
        features[label] = column.cat.as_ordered() if kind == "ordinal" else column.cat.as_unordered()
    if recipe.transform is not None or len({recipe.weights.get(label, 1) for label in features}) > 1:
        notes.append("The features are used as they are, without their transform or column weights.")
    features.attrs["notes"] = tuple(notes)
    return features
