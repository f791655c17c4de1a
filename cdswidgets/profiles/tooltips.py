"""An object's values in the most telling columns."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from .categories import category_text
from .profile import ColumnProfile
from .text import label_text, value_text

# How many more columns are tried where an object's values are missing.
_SPARE = 8


def telling_values(profiles: Sequence[ColumnProfile], table: pd.DataFrame, row: int, n: int = 4) -> list[str]:
    """Up to n lines such as "income: 52,300", for the object at position `row` of the profiled table."""
    lines = (_line(profile, table.iloc[:, profile.position].array[row]) for profile in _telling(profiles, n))
    return list(islice(filter(None, lines), n))


def all_telling_values(profiles: Sequence[ColumnProfile], table: pd.DataFrame, n: int = 4) -> list[list[str]]:
    """`telling_values` for every row."""
    lines, filled = np.empty((len(table), n), dtype=object), np.zeros(len(table), np.intp)
    for profile in _telling(profiles, n):
        rows = np.flatnonzero(filled < n)
        column = table.iloc[rows, profile.position]
        try:
            codes, distinct = pd.factorize(column)
        except (TypeError, NotImplementedError):  # lists and the like
            codes, distinct = np.arange(len(rows)), column
        texts = np.array([*(_line(profile, value) for value in distinct.tolist()), ""], dtype=object)[codes]
        present = texts != ""
        rows = rows[present]
        lines[rows, filled[rows]] = texts[present]
        filled[rows] += 1
    return [own[:count] for own, count in zip(lines.tolist(), filled.tolist(), strict=True)]


def _telling(profiles: Sequence[ColumnProfile], n: int) -> list[ColumnProfile]:
    varying = (profile for profile in profiles if profile.kind not in ("constant", "identifier", "empty"))
    return list(islice(varying, n + _SPARE))


def _line(profile: ColumnProfile, value: object) -> str:
    text = value_text(value)
    if not text.strip():
        return ""
    if profile.kind in ("category", "ordered"):
        text = category_text(value)
    return f"{label_text(profile.label)}: {text}"
