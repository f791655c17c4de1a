"""Finding a table of objects by variables in a sheet."""

import re
import sys
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from ...wording import counted, shown
from ..limits import row_blocks
from ..names import distinct, is_counting
from .cleaning import clean_column
from .header import find_start, has_header
from .numerals import CODE, plain_numbers
from .sheet import JOINT, Sheet

_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|mean|average):?")


@dataclass(frozen=True)
class Body:
    """A table's rows and the labels of its columns. `named` says that the first column holds row names."""

    sheet: Sheet
    labels: list[Any]
    named: bool


def find_body(sheet: Sheet, header: bool | None, notes: list[str]) -> Body:
    """Set the title and the header apart, and check that the rest is a rectangle."""
    start = find_start(sheet)
    sheet.note_preamble(start, notes)
    sheet = sheet.part(start)
    if not (has_header(sheet, notes) if header is None else header):
        _refuse_ragged(sheet, sheet.width)
        return Body(sheet, list(range(sheet.width)), named=False)
    labels, body = sheet.cells(0), sheet.part(1)
    if len(body) and body.rows[0].startswith("#q2:types"):
        body = body.part(1)
    if not len(body):
        raise InputError(f"The file has a header, {sheet.quoted(0)}, but no rows of data.")
    # R's write.table leaves out the label of the row names.
    if sheet.lengths[0] + 1 == body.width <= min(body.lengths):
        labels = ["", *labels]
    elif sheet.lengths[0] < body.width:
        _refuse_ragged(body, sheet.lengths[0])
    labels += [""] * (body.width - len(labels))
    _refuse_ragged(body, len(labels))
    named = labels[0] == "" and len(labels) > 1 and any(body.column(0))
    return Body(body, labels, named)


def as_table(body: Body, verbatim: Collection[Hashable], notes: list[str]) -> pd.DataFrame:
    """The table with a dtype for each column. The text of those in `verbatim` is not interpreted."""
    sheet, labels = body.sheet, body.labels
    columns: dict[Hashable, Any] = {}
    index = _row_names(sheet) if body.named else None
    titles = distinct(tuple(f"column {j + 1}" if x == "" else x for j, x in enumerate(labels)), "columns")
    for j, values in enumerate(_columns(sheet, len(labels), {0} if body.named else set())):
        if isinstance(values, list) and not (body.named and j == 0):
            values = clean_column(values, titles[j], sheet, titles[j] in verbatim, notes)
        if not (body.named and j == 0) and not (labels[j] == "" and pd.isna(values).all()):
            columns[titles[j]] = values
    table = _without_summary(pd.DataFrame(columns, index=range(len(sheet))), sheet, notes)
    for label, column in table.items():
        if column.dtype == float and (column == column.round()).all() and column.abs().max() < 2**53:
            table[label] = column.astype(np.int64)
    return table if index is None else table.set_axis(index[: len(table)])


def as_pairs(body: Body, notes: list[str]) -> pd.DataFrame:
    """The table with its first two columns exactly as they are written, and the others as numbers."""
    columns = list(_columns(body.sheet, len(body.labels), {0, 1}))[body.named and len(body.labels) == 4 :]
    if body.named and len(body.labels) == 4:
        columns[1] = body.sheet.column(2)
    for j, values in enumerate(columns):
        if j < 2:
            columns[j] = [name or None for name in values]
        elif isinstance(values, list):
            columns[j] = clean_column(values, "value", body.sheet, False, notes)
    return pd.DataFrame(dict(enumerate(columns))).rename(columns={2: "value"})


def _row_names(sheet: Sheet) -> pd.Index:
    """The first column. Mere row numbers stay numbers, so that a column of names can take their place."""
    names = sheet.column(0)
    if names[0].isdecimal() and is_counting(names):
        return pd.RangeIndex(int(names[0]), int(names[0]) + len(names))
    return pd.Index(names)


def _refuse_ragged(sheet: Sheet, width: int) -> None:
    for row, line, length in zip(sheet.rows, sheet.lines, sheet.lengths, strict=True):
        if length < width or (length > width and row.count(JOINT) >= width):
            usual = max(set(sheet.lengths), key=sheet.lengths.count)
            if length == usual < width and (longer := [i for i, x in enumerate(sheet.lengths) if x > usual]):
                line, length, width = sheet.lines[longer[0]], sheet.lengths[longer[0]], usual
            raise InputError(
                f"Line {line} has {counted(length, 'cell')} where {width} are expected. Correct it: a "
                "missing value needs an empty cell or NA, and text that holds the delimiter needs quotes. "
                "If the file is split wrongly, pass delimiter= or skip_rows= to read."
            )


def _columns(sheet: Sheet, width: int, texts: set[int]) -> Iterator[Any]:
    """Each column as an array if it is plainly numbers, else as a list of its cells.

    It takes two passes, a block of rows at a time, so that the cells never all exist as strings at once.
    """
    numbers = np.empty((width, len(sheet)))
    for rows, cells in _blocks(sheet, width):
        for j in set(range(width)) - texts:
            column = cells[j::width]
            parsed = plain_numbers(column, sheet.decimal)
            if parsed is None or any(map(CODE.fullmatch, column[:100])):
                texts.add(j)
            else:
                numbers[j, rows] = parsed
    lists: dict[int, list[str]] = {j: [] for j in texts}
    for _, cells in _blocks(sheet, width) if texts else ():
        for j, column in lists.items():
            column += map(sys.intern, cells[j::width])
    return (lists.pop(j) if j in texts else numbers[j] for j in range(width))


def _blocks(sheet: Sheet, width: int) -> Iterator[tuple[slice, list[str]]]:
    for rows in row_blocks(len(sheet), width):
        padded = (row + JOINT * (width - 1 - row.count(JOINT)) for row in sheet.rows[rows])
        yield rows, JOINT.join(padded).split(JOINT)


def _without_summary(table: pd.DataFrame, sheet: Sheet, notes: list[str]) -> pd.DataFrame:
    """Drop a last row that is called a total or a mean, and is one."""
    word = next(filter(None, sheet.cells(len(sheet) - 1)))
    if len(table) < 3 or not _SUMMARY.fullmatch(word):
        return table
    numbers = table.select_dtypes("number").replace([np.inf, -np.inf], np.nan)
    rest, last = numbers.iloc[:-1], numbers.iloc[-1]
    if not any(np.isclose(last, summary, rtol=0.01, atol=0).any() for summary in (rest.sum(), rest.mean())):
        notes.append(f"The last row, {shown(word)}, does not sum up the others, so it counts as an object.")
        return table
    notes.append(
        f"The last row, {shown(word)} in line {sheet.lines[-1]}, sums up the others and was set aside."
    )
    return table.iloc[:-1].copy()
