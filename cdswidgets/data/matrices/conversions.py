"""Dissimilarities from similarities and from counts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...checks import choice
from .square import Square, read_square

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
