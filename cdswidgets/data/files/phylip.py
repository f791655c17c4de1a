"""PHYLIP distance matrices: a count, then each object's name and values, which may run over several lines."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...checks import InputError
from ...wording import counted, shown
from ..limits import check_matrix_size
from .numerals import is_number, is_word, parse

Lines = list[tuple[int, str]]
# The columns that row i of n fills: a square, the triangles, and the triangles with their diagonal.
_LAYOUTS: tuple[Callable[[int, int], range], ...] = (
    lambda i, n: range(n),
    lambda i, n: range(i),
    lambda i, n: range(i + 1, n),
    lambda i, n: range(i + 1),
    lambda i, n: range(i, n),
)


class _Misfit(Exception):
    """A layout stopped fitting after `progress` values."""

    def __init__(self, progress: int, reason: str) -> None:
        self.progress, self.reason = progress, reason


def read_phylip(text: list[str]) -> pd.DataFrame | None:
    """The matrix, or None if the text is not in this format."""
    first = next(filter(str.strip, text), "").strip()
    if not re.fullmatch(r"[1-9][0-9]{0,8}", first):
        return None
    n, lines = int(first), [(number, line) for number, line in enumerate(text, 1) if line.strip()][1:]
    if not lines or n < 2:
        return None
    misfits = []
    for split in (_first_word, _ten_characters, _up_to_the_numbers):
        for layout in _LAYOUTS:
            try:
                return _matrix(*_records(lines, n, split, layout), layout)
            except _Misfit as misfit:
                misfits.append(misfit)
    name, values = _up_to_the_numbers(lines[0][1])
    if not is_word(name) or re.search("[,;|]", lines[0][1]) or not (values or name == name.split()[0]):
        return None
    check_matrix_size(n)
    reason = max(misfits, key=lambda misfit: misfit.progress).reason
    raise InputError(
        f"The first line announces a PHYLIP matrix of {n} objects, but {reason}. Correct the file or, if "
        "that line is a title, pass skip_rows=1 to read."
    )


def _records(
    lines: Lines, n: int, split: Callable[[str], tuple[str, list[str]]], layout: Callable[[int, int], range]
) -> tuple[list[str], list[np.ndarray]]:
    rows: dict[str, np.ndarray] = {}
    at = progress = 0
    for i in range(n):
        if at == len(lines):
            raise _Misfit(progress, f"the file ends after {i}")
        (number, line), columns = lines[at], layout(i, n)
        name, cells = split(line)
        at += 1
        while len(cells) < len(columns) and at < len(lines) and not is_word(lines[at][1].split()[0]):
            cells += lines[at][1].split()
            at += 1
        if len(cells) != len(columns) or not name:
            found = f"{shown(name)} in line {number} has {counted(len(cells), 'value')}"
            raise _Misfit(progress, f"{found} where {len(columns)} are expected")
        values, words = parse(cells, "," if any("," in text for text in cells) else ".")
        if words.any():
            raise _Misfit(
                progress + 1, f"{shown(name)} in line {number} has the value {shown(cells[words.argmax()])}"
            )
        if name in rows:
            raise _Misfit(progress + 1, f"the name {shown(name)} is repeated in line {number}")
        # Without this, a bare triangle whose first row is one whole number would pass for PHYLIP.
        if is_number(name) and i in columns and len(columns) < n and values[columns.index(i)] != 0:
            raise _Misfit(progress, f"the diagonal is not 0 in line {number}")
        rows[name] = values
        progress += len(values) + 1
    if at < len(lines):
        raise _Misfit(progress, f"more follows in line {lines[at][0]}")
    return list(rows), list(rows.values())


def _matrix(names: list[str], rows: list[np.ndarray], layout: Callable[[int, int], range]) -> pd.DataFrame:
    n = len(names)
    check_matrix_size(n)
    cells = np.full((n, n), np.nan)
    for i, values in enumerate(rows):
        cells[i, layout(i, n).start : layout(i, n).stop] = values
    return pd.DataFrame(cells, index=names, columns=names, copy=False)


def _first_word(line: str) -> tuple[str, list[str]]:
    name, *cells = line.split()
    return name, cells


def _ten_characters(line: str) -> tuple[str, list[str]]:
    """Strict PHYLIP, where a name may hold spaces and touch its first value."""
    words = line[:10].split()
    cuts_a_value = len(words) > 1 and is_number(words[-1]) and len(line[9:11].strip()) == 2
    return ("", []) if cuts_a_value else (line[:10].strip(), line[10:].split())


def _up_to_the_numbers(line: str) -> tuple[str, list[str]]:
    cells = line.split()
    end = next((i for i, text in enumerate(cells) if i and not is_word(text)), len(cells))
    return " ".join(cells[:end]), cells[end:]
