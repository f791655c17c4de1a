"""Notes on columns that are measured, although the user may not have meant them to be."""

from collections.abc import Collection, Hashable, Iterator

import numpy as np
import pandas as pd

from ...wording import shown
from ..containers import is_real


def cautions(
    table: pd.DataFrame, declared: Collection[Hashable], meant: Collection[Hashable]
) -> Iterator[str]:
    """`declared` are the columns labelled like identifiers, and `meant` those that the user has named."""
    for place, (label, column) in enumerate(table.items()):
        if label in meant or not isinstance(label, str) or column.dtype.kind not in "iu":
            continue
        if label in declared or (place == 0 and table.shape[1] > 2 and _is_serial(column)):
            yield (
                f"Column {shown(label)} was measured, but looks like an identifier. If it is one, drop it or "
                "make it the index."
            )
    texts = [label for label, dtype in table.dtypes.items() if dtype.kind == "O" and label not in meant]
    n_numeric = sum(map(is_real, table.dtypes))
    if len(texts) == 2 and (table.shape[1], n_numeric) == (3, 1) and _is_long(table[texts]):
        yield (
            f"Each row was taken as an object. If this is a long table, with one row per {shown(texts[0])} "
            f"and {shown(texts[1])}, make it wide first with DataFrame.pivot."
        )


def _is_serial(column: pd.Series) -> bool:
    steps = np.diff(column.to_numpy(dtype=float, na_value=np.nan))
    return len(column) >= 6 and bool((steps > 0).all() or (len(column) >= 30 and column.is_unique))


def _is_long(keys: pd.DataFrame) -> bool:
    keys = keys.iloc[:10_000].astype(str)
    return len(keys) >= 12 and keys.nunique().max() <= len(keys) / 2 and not keys.duplicated().any()
