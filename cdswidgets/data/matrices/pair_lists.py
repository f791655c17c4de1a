"""Lists of `name name value`, such as mothur's."""

import numpy as np
import pandas as pd

from ...checks import InputError
from ...wording import counted, shown
from ..containers import float_copy, is_real, parse_numbers
from ..limits import check_matrix_size
from ..names import names_of


def is_pair_list(table: pd.DataFrame) -> bool:
    """Whether a table is two columns that name the same objects, each pair once, and a column of numbers."""
    if table.shape[1] != 3 or len(table) < 2:
        return False
    head = table.iloc[:1000]
    first, second, value = (parse_numbers(head.iloc[:, j]) for j in range(3))
    if (
        head.iloc[:, :2].isna().mean().max() > 0.1
        or value[1].mean() >= 0.5
        or not all(is_real(x) or x.kind == "O" for x in table.dtypes)
    ):
        return False
    numbered = not (first[1].any() or second[1].any())
    if numbered and (len(table) < 6 or any((x != np.round(x)).any() for x in (first[0], second[0]))):
        return False
    i, j, names = _objects(table)
    n = len(names)
    if len(np.unique(i * n + j)) < 0.75 * len(table):
        return False
    if numbered:
        # Three numeric columns are far more often features, so only a full list counts.
        return _left_out(i, j, n) <= 0.1 * n * (n - 1) and not np.nan_to_num(value[0][(i == j)[:1000]]).any()
    ours, theirs = set(i.tolist()), set(j.tolist())
    return n > 2 and len(ours & theirs) >= 0.25 * min(len(ours), len(theirs))


def pairs_as_matrix(table: pd.DataFrame, notes: list[str], *, counts: bool = False) -> pd.DataFrame:
    """The square matrix. A pair that is left out is missing or, among `counts`, has a count of 0."""
    if table.shape[1] != 3:
        raise InputError(f"A list of pairs has 3 columns (name, name, value), but this has {table.shape[1]}.")
    if (nameless := table.iloc[:, :2].isna().any(axis=1).to_numpy()).any():
        raise InputError(
            f"Pair {nameless.argmax() + 1:,} of the list lacks a name. Fill it in, or remove it."
        )
    i, j, names = _objects(table)
    n = len(names)
    check_matrix_size(n)
    pairs = pd.MultiIndex(levels=[names, names], codes=[i, j])
    values = float_copy(table.iloc[:, 2:], pairs, table.columns[2:])[:, 0]
    cells = np.full((n, n), 0.0 if counts else np.nan)
    # The second assignment overwrites the mirror image wherever both directions are listed.
    if not counts:
        cells[j, i] = values
    cells[i, j] = values
    if (clash := (cells[i, j] != values) & ~(np.isnan(values) & np.isnan(cells[i, j]))).any():
        k = int(clash.argmax())
        raise InputError(
            f"The pair {shown(names[i[k]])}, {shown(names[j[k]])} is listed with both {values[k]:g} and "
            f"{cells[i[k], j[k]]:g}. Keep one or, if the rows are objects, use Dissimilarity.from_features."
        )
    left_out = _left_out(i, j, n)
    rest = f" Left out, and so missing: {counted(left_out, 'pair')}." if left_out else ""
    notes.append(f"The table was read as a list of pairs: name, name, value.{rest}")
    return pd.DataFrame(cells, index=names, columns=names, copy=False)


def _objects(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Each pair's two objects, numbered in order of first appearance, and their names."""
    both = table.iloc[:, :2].to_numpy(dtype=object).ravel()
    try:
        codes, labels = pd.factorize(both, use_na_sentinel=False)
    except TypeError:
        codes, labels = pd.factorize(np.array([str(label) for label in both], dtype=object))
    merged, names = pd.factorize(np.array(names_of(labels), dtype=object))
    return merged[codes[::2]], merged[codes[1::2]], list(names)


def _left_out(i: np.ndarray, j: np.ndarray, n: int) -> int:
    return n * (n - 1) // 2 - len(np.unique((np.minimum(i, j) * n + np.maximum(i, j))[i != j]))
