"""Square and condensed input as one checked, symmetric matrix.

The input is copied once. Everything after that works in place, a block at a time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from ...wording import cell, counted, shown
from ..containers import float_copy, is_real, parse_numbers, read_only, unwrap
from ..limits import MAX_VALUE, check_enough, check_matrix_size, row_blocks
from ..names import (
    Names,
    distinct,
    given_names,
    is_counting,
    match_columns,
    names_of,
    positions,
    square_names,
)

CONSTRUCTORS = (
    "Choose a constructor: Dissimilarity(matrix) for dissimilarities, Dissimilarity.from_features(table), "
    "Dissimilarity.from_similarity(matrix, rule=...) or Dissimilarity.from_counts(matrix)."
)
_AVERAGE = (
    "To average the two halves, (matrix + matrix.T) / 2, pass symmetrize=True to Dissimilarity, "
    "from_similarity or read. For other square tables there are Dissimilarity.from_counts and from_features."
)
# Relative to a typical value. It leaves room for a few float32 operations.
_ROUNDING = 1e-5
_TILE = 256


@dataclass
class Square:
    """A matrix of our own on its way to being valid, and notes on what was done to it."""

    cells: np.ndarray
    names: Names
    has_diagonal: bool = True
    notes: list[str] = field(default_factory=list)

    def place(self, i: int, j: int) -> str:
        return cell(self.names[i], self.names[j])

    def refuse(self, wrong: np.ndarray, rows: slice, noun: str, why: str) -> None:
        """Raise for the first cell of these rows that is marked as wrong."""
        if wrong.any():
            i, j = divmod(int(wrong.argmax()), wrong.shape[1])
            i += rows.start
            raise InputError(f"The {noun} at {self.place(i, j)} is {self.cells[i, j]:g}. {why}")

    def blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        return ((rows, self.cells[rows]) for rows in row_blocks(*self.cells.shape))

    def noise(self) -> float:
        """The size below which a value is rounding error. A median, so that one huge value hides nothing."""
        sample = np.abs(self.cells[:: max(1, len(self.cells) // 50)])
        sample = sample[np.isfinite(sample) & (sample > 0)]
        if not len(sample):
            return 0.0
        # With many duplicate objects, the rounding errors themselves may be the majority.
        return _ROUNDING * float(np.median(sample[sample >= 1e-12 * sample.max()]))

    def check_range(self, noun: str, *, signed: bool = False) -> None:
        """Refuse infinite cells and, unless `signed`, negative ones beyond rounding."""
        noise = self.noise()
        for rows, block in self.blocks():
            low, high = np.fmin.reduce(block, axis=None), np.fmax.reduce(block, axis=None)
            if high > MAX_VALUE or low < -MAX_VALUE:
                why = f"It must be finite and below {MAX_VALUE:g}. Use NaN for a pair that is missing."
                self.refuse(np.abs(block) > MAX_VALUE, rows, noun, why)
            if low < 0 and not signed:
                why = "It cannot be negative. Correct it, or use NaN for a pair that is missing."
                self.refuse(block < -noise, rows, noun, why)
                np.maximum(block, 0.0, out=block)

    def make_symmetric(self, average: bool, advice: str = _AVERAGE) -> None:
        """Make the two halves equal. A pair given in one half only takes that value."""
        noise, worst, one_sided = self.noise(), (0.0, 0, 0, 0.0, 0.0), np.zeros(2, int)
        if not average and self._has_a_half_of_zeros():
            advice = "One half is all zeros: if only the other was filled in, pass matrix + matrix.T."
        for top, left, upper, lower in self._facing_tiles():
            if np.array_equal(upper, lower):
                continue
            gap = np.abs(upper - lower)
            gap[~(gap > noise + _ROUNDING * np.abs(upper))] = 0.0
            i, j = divmod(int(gap.argmax()), gap.shape[1])
            if gap[i, j] > worst[0]:
                worst = gap[i, j], top + i, left + j, upper[i, j], lower[i, j]
            lone = np.isnan(upper) != np.isnan(lower)
            lone = np.triu(lone) if top == left else lone
            one_sided += [(lone & np.isnan(half)).sum() for half in (upper, lower)]
            upper[...] = lower[...] = (np.fmin(upper, lower) + np.fmax(upper, lower)) / 2
        if worst[0]:
            _, i, j, a, b = worst
            pair = f"{self.place(i, j)} is {a:.7g} but {self.place(j, i)} is {b:.7g}"
            if not average:
                raise InputError(f"The matrix is not symmetric: at worst, {pair}. {advice}")
            self.notes.append(f"The two halves of the matrix were averaged. At worst, {pair}.")
        if one_sided.any() and not self._was_a_triangle(one_sided):
            pairs = counted(int(one_sided.sum()), "pair")
            self.notes.append(f"For {pairs} only one of the two cells had a value, which was used for both.")

    def finished(self) -> np.ndarray:
        """The symmetric matrix with a zero diagonal, C-contiguous and read-only."""
        np.fill_diagonal(self.cells, 0.0)
        return read_only(self.cells if self.cells.flags.c_contiguous else self.cells.T)

    def _facing_tiles(self) -> Iterator[tuple[int, int, np.ndarray, np.ndarray]]:
        for top in range(0, len(self.cells), _TILE):
            for left in range(top, len(self.cells), _TILE):
                rows, columns = slice(top, top + _TILE), slice(left, left + _TILE)
                yield top, left, self.cells[rows, columns], self.cells[columns, rows].T

    def _has_a_half_of_zeros(self) -> bool:
        halves = (self.cells, self.cells.T)
        return any(not any(row[:i].any() for i, row in enumerate(half)) for half in halves)

    def _was_a_triangle(self, one_sided: np.ndarray) -> bool:
        known = sum(int(np.isfinite(block).sum()) for _, block in self.blocks())
        return bool(2 * one_sided.max() == known - np.isfinite(self.cells.diagonal()).sum())


def read_square(values: Any, names: Any = None) -> Square:
    """Copy a square matrix, with its columns in its rows' order, or spread out a condensed one."""
    data = unwrap(values)
    if isinstance(data, pd.DataFrame) and (named := with_row_names(data)) is not None:
        data = named
    n = _object_count(data.shape)
    labels, order = square_names(data) if isinstance(data, pd.DataFrame) else (names_of(range(n)), None)
    labels = labels if names is None else given_names(names, n)
    if data.ndim == 1:
        return Square(_spread(data, labels), labels, has_diagonal=False)
    columns = names_of(data.columns) if isinstance(data, pd.DataFrame) and order is not None else labels
    square = Square(float_copy(data, labels, columns, _hint(data)), labels)
    if order is not None:
        for _, block in square.blocks():
            block[...] = block[:, order]
        square.notes.append("The columns were put in the order of the rows, by name.")
    return square


def with_row_names(frame: pd.DataFrame) -> pd.DataFrame | None:
    """A matrix whose row names are still in its first column, with those as its index; else None."""
    n = len(frame)
    if n < 2 or frame.shape[1] != n + 1:
        return None
    rows, body = names_of(frame.iloc[:, 0]), frame.iloc[:, 1:]
    numbered = is_real(frame.dtypes.iloc[0])
    if numbered and isinstance(frame.columns, pd.RangeIndex):
        return None
    if match_columns(rows, names_of(body.columns)) is None and not _looks_hollow(body, mirrored=numbered):
        return None
    body.index = pd.Index(distinct(rows, "rows"))
    return body


def _looks_hollow(square: pd.DataFrame, mirrored: bool) -> bool:
    """Whether the diagonal is empty and, for `mirrored`, the first row equals the first column."""
    diagonal, wrong = parse_numbers([square.iat[i, i] for i in range(len(square))])
    if len(square) < 3 or wrong.any() or np.nan_to_num(diagonal).any():
        return False
    row, column = parse_numbers(square.iloc[0])[0], parse_numbers(square.iloc[:, 0])[0]
    return not mirrored or (bool(row[1:].all()) and np.allclose(row, column, atol=0, equal_nan=True))


def dissimilarities(values: Any, names: Any, average: bool) -> Square:
    """Read and check a matrix of dissimilarities."""
    square = read_square(values, names)
    _check_diagonal(square)
    np.fill_diagonal(square.cells, 0.0)
    square.check_range("dissimilarity")
    square.make_symmetric(average)
    return square


def pair_weights(weights: Any, matrix: np.ndarray, names: Names) -> np.ndarray:
    """Read and check the weights of a matrix's pairs. A labelled frame is matched by name."""
    try:
        square = read_square(weights)
    except InputError as error:
        raise InputError(f"In weights: {error}") from error
    if len(square.names) != len(names):
        raise InputError(f"The weights are for {len(square.names):,} objects, but there are {len(names):,}.")
    if isinstance(weights, pd.DataFrame) and square.names != names:
        if set(square.names) == set(names):
            order = positions(names, square.names)
            square.cells = square.cells[np.ix_(order, order)]
        elif not (is_counting(square.names) or is_counting(names)):
            absent = next(name for name in names if name not in square.names)
            raise InputError(f"The weights have no row for {shown(absent)}. Give them the matrix's names.")
    square.names = names
    np.fill_diagonal(square.cells, 0.0)
    square.check_range("weight")
    square.make_symmetric(False, "Each pair has one weight, so pass (weights + weights.T) / 2.")
    for rows, block in square.blocks():
        block[np.isnan(matrix[rows])] = 0.0
        square.refuse(np.isnan(block), rows, "weight", "Use 0 to leave a pair out.")
    return square.finished()


def _object_count(shape: tuple[int, ...]) -> int:
    n = shape[0]
    if len(shape) == 1:
        n = (1 + math.isqrt(1 + 8 * shape[0])) // 2 if shape[0] else 0
        if n * (n - 1) // 2 != shape[0]:
            raise InputError(
                f"A vector is a condensed matrix of n(n − 1)/2 values, but {shape[0]:,} fits no n: "
                f"{n} objects have {n * (n - 1) // 2:,} and {n + 1} have {n * (n + 1) // 2:,}. For the "
                "values of one variable, use Dissimilarity.from_features(values)."
            )
    elif shape[1] != n:
        raise InputError(
            f"A matrix must be square, but this has {counted(n, 'row')} and {counted(shape[1], 'column')}. "
            "For a table of objects by variables, use Dissimilarity.from_features(table)."
        )
    check_enough(n)
    check_matrix_size(n)
    return n


def _hint(data: np.ndarray | pd.DataFrame) -> str:
    """A square table with a whole column of text is more likely features than a damaged matrix."""
    frame = pd.DataFrame(data, copy=False)
    texts = (frame.iloc[:, j] for j, dtype in enumerate(frame.dtypes) if not is_real(dtype))
    return CONSTRUCTORS if any(np.isnan(parse_numbers(column)[0]).all() for column in texts) else ""


def _spread(condensed: np.ndarray, names: Names) -> np.ndarray:
    n, start = len(names), 0
    cells = np.zeros((n, n))
    for i in range(n - 1):
        row = condensed[None, start : start + n - 1 - i]
        cells[i, i + 1 :] = cells[i + 1 :, i] = float_copy(row, names[i : i + 1], names[i + 1 :])[0]
        start += n - 1 - i
    return cells


def _check_diagonal(square: Square) -> None:
    diagonal = np.nan_to_num(square.cells.diagonal(), posinf=np.inf, neginf=-np.inf)
    if not (np.abs(diagonal) > square.noise()).any():
        return
    largest = diagonal >= np.fmax.reduce(square.cells, axis=1)
    ones = np.allclose(diagonal, 1.0, rtol=0, atol=_ROUNDING)
    if ones or (largest.mean() >= 0.75 and np.isfinite(diagonal).all()):
        found, rule = ("is all ones", "1-s") if ones else ("holds the largest values", "max-s")
        raise InputError(
            f"The diagonal {found}, so these look like similarities, not dissimilarities. Convert them with "
            f'Dissimilarity.from_similarity(matrix, rule="{rule}"), or read(path, kind="similarity", '
            f'rule="{rule}"). Other choices are Dissimilarity.from_counts and Dissimilarity.from_features.'
        )
    i = int(np.abs(diagonal).argmax())
    raise InputError(
        f"The diagonal of a dissimilarity matrix is zero, but {square.place(i, i)} is {diagonal[i]:g}. "
        f"{CONSTRUCTORS}"
    )
