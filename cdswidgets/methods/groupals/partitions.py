"""The partitions that a user can give: `init` and `partition`."""

from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from ...data.names import names_of, one_each, order_by_name
from ...fitting.steps import random_stream
from ...wording import counted, listed
from .result import GroupalsResult
from .search import nearest, spread_centres


def given_labels(values: Any, index: pd.Index, n_clusters: int | None, argument: str) -> np.ndarray:
    """Classes of any type as cluster numbers, in their sorted order."""
    if isinstance(values, pd.Series) and not values.index.equals(index):
        values = values.iloc[order_by_name(values.index, names_of(index), argument)]
    classes = one_each(values, len(index), argument)
    try:
        labels = pd.Categorical(values if isinstance(values, pd.Series | pd.Categorical) else classes)
    except TypeError as error:
        raise InputError(f"{argument} must hold one plain label per object ({error}).") from error
    numbers = labels.remove_unused_categories().codes.astype(np.int64)
    if (numbers < 0).any():
        raise InputError(f"{argument} has no cluster for {listed(index[numbers < 0])}. Give every row one.")
    found = int(numbers.max()) + 1
    if n_clusters not in (None, found):
        raise InputError(f"{argument} has {counted(found, 'cluster')}, but n_clusters is {n_clusters}.")
    return numbers


def start_labels(init: Any, index: pd.Index, n_clusters: int, seed: int) -> np.ndarray:
    """`init` as cluster numbers. An earlier result loses its smallest clusters, or gains new ones."""
    if not isinstance(init, GroupalsResult):
        return given_labels(getattr(init, "labels", init), index, n_clusters, "init")
    points = init.object_points
    if len(points) != len(index):
        raise InputError(f"init was fitted to {len(points):,} rows, but this table has {len(index):,}.")
    centres = points[:0]
    if init.labels is not None and init.cluster_points is not None:
        if len(init.cluster_points) == n_clusters:
            return init.labels.copy()
        largest = np.argsort(-np.bincount(init.labels), kind="stable")[:n_clusters]
        centres = init.cluster_points[np.sort(largest)]
    weights = np.ones(len(points))
    return nearest(points, spread_centres(points, weights, centres, n_clusters, random_stream(seed, 3)))
