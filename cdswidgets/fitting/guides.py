"""The guide by which all pictures of one data set are coloured and turned."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..data import Dissimilarity, content_of
from ..data.cautions import known_block
from ..data.containers import is_real
from ..data.sampling import sample_rows, stand_ins
from ..pictures.guide import Guide
from .geometry import classical_scaling, principal_rotation

_OBJECTS, _COLUMNS = 200, 40
_GUIDES: WeakKeyDictionary[Dissimilarity, Guide] = WeakKeyDictionary()


def guide_of(data: Dissimilarity | pd.DataFrame) -> Guide:
    if not isinstance(data, Dissimilarity):
        rows = sample_rows(len(data), _OBJECTS)
        return guide_for(rows, _differences(data.iloc[rows, :_COLUMNS]))
    if data not in _GUIDES:
        among = stand_ins(content_of(data))
        rows = among[sample_rows(len(among), _OBJECTS)]
        block = content_of(data).block(rows, rows)
        if content_of(data).dense and data.weights is not None:
            block[(data.weights[np.ix_(rows, rows)] == 0) & (rows[:, None] != rows)] = np.nan
        _GUIDES[data] = guide_for(rows, block)
    return _GUIDES[data]


def guide_for(rows: np.ndarray, known: np.ndarray) -> Guide:
    """From the dissimilarities among `rows`. A missing one counts as average, which is enough here."""
    matrix = np.where(np.isnan(known), np.nanmean(known), known)
    matrix /= matrix.max() or 1.0
    points = classical_scaling(matrix**2, 2)[0]
    return Guide(rows, matrix, points @ principal_rotation(points), known)


def rough_map(data: Dissimilarity) -> np.ndarray:
    """Classical scaling of the guide's objects, with the others added by Gower's (1968) formula."""
    rows = sample_rows(len(data), _OBJECTS)
    known = known_block(content_of(data), np.arange(len(data)), rows)
    known[rows, np.arange(len(rows))] = 0.0
    unit = np.nanmax(known) or 1.0
    squared = (np.where(np.isnan(known), np.nanmean(known), known) / unit) ** 2
    points = classical_scaling(squared[rows], 2)[0]
    return np.asarray(unit / 2 * (squared[rows].mean(axis=0) - squared) @ np.linalg.pinv(points, 1e-6).T)


def _differences(table: pd.DataFrame) -> np.ndarray:
    """A rough measure for any table: differences of ranks, and mismatches of categories."""
    total = np.zeros((len(table), len(table)))
    for _, column in table.items():
        if is_real(column.dtype):
            ranks = column.astype(float).rank(pct=True).fillna(0.5).to_numpy()
            total += np.abs(ranks[:, None] - ranks)
        else:
            codes = pd.factorize(column.astype(str))[0]
            total += codes[:, None] != codes
    return total
