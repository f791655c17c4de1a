"""Finding a matrix in a sheet: square or a triangle, with or without names and a diagonal."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..limits import MAX_OBJECTS, check_matrix_size
from ..names import is_counting
from .grid import Grid, has_empty_diagonal, pushed_right, triangle_side, widened
from .labelled import Extras, read_labelled
from .numerals import is_word
from .sheet import Sheet

_MOST_PREAMBLE = 30


@dataclass(frozen=True)
class Hints:
    """What the caller knows: whether the file has a header, a diagonal, and a matrix at all."""

    header: bool | None
    diagonal: bool | None
    certain: bool


def find_matrix(sheet: Sheet, hints: Hints, notes: list[str]) -> tuple[pd.DataFrame, Extras] | None:
    """The matrix and any columns beside it, or None if the sheet has another shape."""
    if len(sheet) > 2 * sheet.width + _MOST_PREAMBLE or sheet.width > 2 * len(sheet) + 2:
        return None
    if abs(len(sheet) - sheet.width) < _MOST_PREAMBLE and sheet.width > MAX_OBJECTS + 1:
        check_matrix_size(sheet.width - 1)
    grid = Grid.of(sheet)
    for top in _starts(grid) if hints.header is not False else ():
        if top < len(sheet) - 1 and (found := read_labelled(grid, top, notes)):
            sheet.note_preamble(top, notes)
            return found
    headers = (True, False) if hints.header is None else (hints.header,)
    for top in _starts(grid):
        for header, named in product(headers, (True, False)):
            if (frame := _by_position(grid, top, header, named, hints, notes)) is not None:
                sheet.note_preamble(top, notes)
                return frame, {}
        # Below a row of column names, what happens to be square is not a matrix of its own.
        if grid.words[top].sum() > max(2, 0.6 * sheet.width) and not sheet.rows[top].startswith("#"):
            break
    return None


def _starts(grid: Grid) -> Iterator[int]:
    for top in range(min(len(grid.sheet), _MOST_PREAMBLE)):
        yield top
        if not grid.is_prose(top):
            return


def _by_position(
    grid: Grid, top: int, header: bool, named: bool, hints: Hints, notes: list[str]
) -> pd.DataFrame | None:
    """The matrix that results if row `top` is a header or not, and the first column holds names or not."""
    first, left, sheet = top + header, int(named), grid.sheet
    ends = grid.ends[first:] - left
    n = len(ends)
    if n < 2 or not n - 1 <= ends.max() <= n or _has_a_line_of_words(grid.words[first:, left:]):
        return None
    block = widened(grid.numbers[first:, left:], n)
    moved = pushed_right(block, ends, n)
    block = block if moved is None else moved
    side = triangle_side(block)
    names = sheet.column(0, first) if named else []
    labels = [label for label in sheet.cells(top) if label] if header else None
    if named and not any(names) and not header:
        return None
    if side is None and ends.max() < n and min(sheet.lengths[first:]) < n + left:
        return None
    bare = bool(side) and not named and _lacks_diagonal(block, labels, hints)
    if labels is not None:
        labels = labels[1:] if named and len(labels) == n + 1 else labels
        if len(labels) != n + bare:
            return None
    if not _is_convincing(block, side, names if any(names) else None, labels, hints):
        return None
    grid.refuse_words(first, range(left, sheet.width), names or range(n), labels or range(sheet.width))
    if side is None:
        grid.refuse_short_rows(first, n + left)
    if bare:
        block = np.pad(
            block, ((1, 0), (0, 1)) if side == "lower" else ((0, 1), (1, 0)), constant_values=np.nan
        )
        if labels is None and hints.diagonal is None:
            notes.append(
                f"The triangle was read as {n + 1} objects without a diagonal. If not, pass diagonal=True."
            )
    rows = names if any(names) else labels
    return pd.DataFrame(block, index=rows, columns=labels or rows, copy=False)


def _has_a_line_of_words(words: np.ndarray) -> bool:
    return bool(words.size == 0 or words.mean(axis=0).max() > 0.5 or words[0].mean() > 0.5)


def _lacks_diagonal(block: np.ndarray, labels: list[str] | None, hints: Hints) -> bool:
    """Whether the long edge of a triangle without row names holds pairs."""
    if labels is not None:
        return len(labels) == len(block) + 1
    if hints.diagonal is not None:
        return not hints.diagonal
    edge = np.nan_to_num(block.diagonal())
    of_similarities = (edge == np.fmax.reduce(block, axis=None)).all()
    return bool(edge.any() and not of_similarities)


def _is_convincing(
    block: np.ndarray, side: str | None, names: list[str] | None, labels: list[str] | None, hints: Hints
) -> bool:
    """Text on an edge is plainly names. Numbers there are names only if the rest is plainly a matrix."""
    with np.errstate(invalid="ignore"):
        mirrored = bool(np.allclose(block, block.T, rtol=1e-4, atol=0, equal_nan=True))
    edges = [edge for edge in (names, labels if hints.header is None else None) if edge is not None]
    if any(sum(map(is_word, edge)) <= len(edge) / 2 for edge in edges):
        distinct = all(len(set(edge)) == len(edge) for edge in edges)
        if side:
            return distinct and bool(
                (block.diagonal() == 0).all() or (names is None and is_counting(labels or ()))
            )
        return distinct and (mirrored or (len(block) > 2 and bool((block.diagonal() == 0).all())))
    if names is None or labels is None or hints.certain:
        return names is None or hints.certain or mirrored or bool(side) or has_empty_diagonal(block)
    # Rows and columns with different names are objects and variables, unless the values say otherwise.
    return len(block) > 2 and (
        mirrored or bool(side) or (has_empty_diagonal(block) and (block != 0).mean() > 0.6)
    )
