"""The correlations between a table's columns."""

from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError, choice
from ...wording import listed
from ..limits import check_matrix_size
from ..matrices.square import Square
from ..names import distinct, names_of
from .columns import Column, infer_types
from .roles import assign_roles


def correlate_variables(table: Any, absolute: bool, method: str) -> Square:
    """The correlations of a table's columns, each pair over the rows that have both."""
    choice("method", method, ("pearson", "spearman"))
    roles = assign_roles(table, None)
    frame, notes = roles.table, list(roles.notes)
    numbers = {
        label: Column.fit(frame[label], kind).encode(frame[label])
        for label, kind in infer_types(frame, {}).items()
        if kind in ("numeric", "ordinal", "binary")
    }
    numbers = {label: x for label, x in numbers.items() if np.nanmin(x) < np.nanmax(x)}
    if unused := [label for label in frame if label not in numbers]:
        notes.append(f"Set aside, as they are constant or not numeric: {listed(unused)}.")
    if len(numbers) < 2:
        raise InputError(f"Correlations need 2 numeric columns that vary, and the table has {len(numbers)}.")
    check_matrix_size(len(numbers), "Choose fewer columns.")
    frame = pd.DataFrame(numbers)
    complete = method == "pearson" and not frame.isna().any(axis=None)
    cells = np.corrcoef(frame.to_numpy().T) if complete else frame.corr(method).to_numpy(copy=True)
    return Square(np.abs(cells) if absolute else cells, distinct(names_of(numbers), "columns"), notes=notes)
