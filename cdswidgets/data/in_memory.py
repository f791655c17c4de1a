"""What an array or a frame holds, judged by its shape and labels."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import InputError
from .building import from_features, from_matrix
from .containers import is_real, unwrap
from .content import Content
from .features.roles import column_named, is_label
from .matrices.pair_lists import is_pair_list, pairs_as_matrix
from .matrices.square import with_row_names


def from_container(data: Any, groups: Any = None) -> Content:
    """A vector is a condensed matrix, a square is a matrix, and other tables are features or pairs."""
    if isinstance(data, pd.Series) and data.index.nlevels == 1 and not is_real(data.index.dtype):
        raise InputError(
            "This Series has names, which a condensed matrix has not. For one variable pass its to_frame(), "
            "and for a condensed matrix its to_numpy()."
        )
    data = unwrap(data)
    if isinstance(data, pd.DataFrame) and is_label(groups):
        # What is left is a matrix only if its labels say so.
        rest = data.drop(columns=groups, errors="ignore")
        if with_row_names(rest) is None and (
            is_real(rest.columns.dtype) or set(rest.index) != set(rest.columns)
        ):
            return from_features(data, groups=groups)
        data, groups = rest, column_named(data, groups, "groups").to_numpy()
    elif isinstance(data, pd.DataFrame) and (pairs := _as_pairs(data)) is not None:
        notes: list[str] = []
        return from_matrix(pairs_as_matrix(pairs, notes), groups=groups).titled("", notes)
    if _is_matrix(data):
        return from_matrix(data, groups=groups)
    return from_features(data, groups=groups)


def _as_pairs(table: pd.DataFrame) -> pd.DataFrame | None:
    # pandas reads the row numbers of R's write.csv as a column.
    if table.shape[1] == 4 and table.columns[0] == "Unnamed: 0":
        table = table.iloc[:, 1:]
    return table if not all(map(is_real, table.dtypes.iloc[:2])) and is_pair_list(table) else None


def _is_matrix(data: np.ndarray | pd.DataFrame) -> bool:
    if data.ndim == 1 or data.shape[0] == data.shape[1]:
        return True
    if not isinstance(data, pd.DataFrame):
        return False
    # A matrix that has lost a row is to be refused as one, not measured as features.
    named = not is_real(data.index.dtype) and data.shape[0] < 2 * data.shape[1]
    shared = len(set(data.index) & set(data.columns)) if named else 0
    return shared > max(data.shape) / 2 or with_row_names(data) is not None
