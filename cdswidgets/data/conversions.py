"""Dissimilarities from similarities, from counts, and from the correlations of variables."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .checks import InputError, choice
from .columns import Column, infer_types
from .limits import check_matrix_size
from .names import distinct, names_of
from .roles import assign_roles
from .square import Square, read_square
from .wording import listed

_RULES: dict[str, Callable[[np.ndarray, float], np.ndarray]] = {
    "1-s": lambda s, top: 1 - s,
    "1/s-1": lambda s, top: 1 / s - 1,
    "max-s": lambda s, top: top - s,
    "sqrt(2-2s)": lambda s, top: np.sqrt(2 - 2 * s),
}


def rule_name(rule: Any) -> str:
    """The rule in its plain spelling, so that "1 − s" and "√(2 − 2s)" serve too."""
    if isinstance(rule, str):
        rule = rule.translate({ord(" "): "", ord("*"): "", ord("−"): "-", ord("√"): "sqrt"})
    return str(choice("rule", rule, _RULES))


def convert_similarities(values: Any, rule: str, names: Any, average: bool) -> Square:
    """Apply a rule to every pair. The diagonal counts only towards the maximum of "max-s"."""
    square = read_square(values, names)
    if not square.has_diagonal:
        np.fill_diagonal(square.cells, np.nan)
    square.check_range("similarity", signed=True)
    square.make_symmetric(average)
    top = float(np.fmax.reduce(square.cells, axis=None))
    if np.fmax.reduce(square.cells.diagonal()) - np.fmin.reduce(square.cells.diagonal()) > square.noise():
        square.notes.append("The similarities of objects to themselves differ, and were set aside.")
    np.fill_diagonal(square.cells, np.nan)
    for rows, block in square.blocks():
        if rule != "max-s":
            why = f'The rule "{rule}" needs values of at most 1. Rescale them, or use rule="max-s".'
            square.refuse(block > 1 + 1e-6, rows, "similarity", why)
            np.minimum(block, 1.0, out=block)
        if rule == "1/s-1":
            why = 'The rule "1/s-1" needs values above 0. Use rule="1-s", or NaN to leave the pair out.'
            square.refuse(block < 1e-100, rows, "similarity", why)
        block[...] = _RULES[rule](block, top)
    return square


def convert_counts(values: Any, names: Any) -> Square:
    """The gravity model of Heiser and Groenen (1994): δ_ij = √(m_i m_j / c_ij), with m the row totals."""
    square = read_square(values, names)
    counts = square.cells
    if np.nan_to_num(counts.diagonal()).any():
        square.notes.append("The counts on the diagonal were set aside.")
    np.fill_diagonal(counts, 0.0)
    square.check_range("count")
    directed = any((np.abs(block - counts.T[rows]) > 1e-9 * block).any() for rows, block in square.blocks())
    # The model's c_ij counts contacts in either direction, which is twice the mean of the two.
    Square(counts, square.names).make_symmetric(average=True)
    if directed:
        counts *= 2
        square.notes.append("The counts in the two directions of each pair were added.")
    mass = np.concatenate([np.nansum(block, axis=1) for _, block in square.blocks()])
    for rows, block in square.blocks():
        block[block == 0] = np.nan
        block[...] = np.outer(np.sqrt(mass[rows]), np.sqrt(mass)) / np.sqrt(block)
    square.check_range("dissimilarity")
    return square


def correlate_variables(table: Any, absolute: bool, method: str) -> Square:
    """The correlations of a table's columns, each pair over the rows that have both."""
    choice("method", method, ("pearson", "spearman"))
    roles = assign_roles(table)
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
