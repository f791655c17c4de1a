"""A file's first rows, for a user who is asked what they mean."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from .decoding import decode
from .delimited import split_lines
from .form import Format
from .opening import open_binary
from .sheet import Sheet
from .source import Source

_LINES, _LINE_BYTES = 30, 2000


def first_rows(source: Source, options: Mapping[str, Any], n_rows: int, n_columns: int) -> list[list[str]]:
    """The cells as they are written, or none if the file cannot be opened. `options` are `read`'s."""
    try:
        source = source.unpacked()
        opened = open_binary(source, Format(sheet=options.get("sheet"), decimal="."), [], features=True)
        if opened is None:
            opened = _start_of_text(source, options.get("encoding"))
    except InputError:
        return []
    if isinstance(opened, Sheet):
        return [opened.leading(i, min(n_columns, opened.width)) for i in range(min(n_rows, len(opened)))]
    table = opened.data
    if isinstance(table, np.ndarray):
        return [list(map(str, np.ravel(row)[:n_columns])) for row in np.atleast_1d(table)[:n_rows]]
    assert isinstance(table, pd.DataFrame)
    corner = table.iloc[: n_rows - 1, :n_columns]
    if not isinstance(corner.index, pd.RangeIndex):
        corner = corner.reset_index(allow_duplicates=True).iloc[:, :n_columns]
    return [list(map(str, row)) for row in (corner.columns, *corner.itertuples(index=False))]


def _start_of_text(source: Source, encoding: str | None) -> Sheet:
    with source.open() as stream:
        start = stream.read(1 << 22)
    # Cut at a multiple of four bytes, UTF-16 and UTF-32 stay whole.
    if b"\0" not in start and len(start) == 1 << 22:
        start = start[: start.rfind(b"\n") + 1 or None]
    try:
        text = decode(start, encoding, [])
    except InputError:
        text = decode(start.decode("utf-8", "replace").encode(), None, [])
    lines = [line[:_LINE_BYTES] for line in text.split("\n", _LINES)[:_LINES]]
    try:
        return split_lines(lines, None, [])[0]
    except InputError:
        return Sheet.of(enumerate([line] for line in lines), [])
