"""The result of VAT."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...data import Dissimilarity
from ..result import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VATResult(Result):
    """An order of the objects in which clusters show as dark blocks.

    `order` holds object indices: all of them, or those of a sample if the table is too large for a matrix.
    """

    data: Dissimilarity
    order: np.ndarray
    _links: np.ndarray  # each ordered object's dissimilarity to the nearest one before it
    _ordered: np.ndarray | None = None  # the ordered matrix, where it is filled in or sampled
    _nearest: np.ndarray | None = None  # in sVAT, each row's nearest sampled object, as a position in order

    @cached_property
    def matrix(self) -> np.ndarray:
        """The reordered dissimilarities, or with `improved=True` the minimax path distances."""
        everything = np.arange(len(self.order))
        matrix = self._cells(everything, everything)
        matrix.setflags(write=False)
        return matrix

    def _cells(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Part of `matrix`, by positions in the order."""
        cells = np.empty((len(rows), len(columns)))
        source = self.data.matrix if self._ordered is None else self._ordered
        if self._ordered is None and not self.parameters["improved"]:
            rows, columns = self.order[rows], self.order[columns]
        for cell, row in zip(cells, rows, strict=True):
            (self._minimax(row) if self.parameters["improved"] else source[row]).take(columns, out=cell)
        return cells

    def _minimax(self, row: int) -> np.ndarray:
        """A row of iVAT. In Prim's order, the path between two objects peaks at the longest link between."""
        before = np.maximum.accumulate(self._links[row:0:-1])[::-1]
        return np.concatenate([before, [0.0], np.maximum.accumulate(self._links[row + 1 :])])

    def _thumbnail(self, size: int) -> np.ndarray:
        """`matrix` in at most `size` × `size` cells."""
        n = len(self.order)
        if n <= size:
            return self._cells(np.arange(n), np.arange(n))
        positions = ((np.arange(2 * size) + 0.5) * n / (2 * size)).astype(np.int64)
        return self._cells(positions, positions).reshape(size, 2, size, 2).mean(axis=(1, 3))

    def _as(self, improved: bool) -> "VATResult":
        """The same order with the other matrix."""
        return replace(self, parameters=self.parameters | {"improved": improved})

    def _positions(self) -> np.ndarray:
        """Each object's place in the order, or that of its nearest sampled object."""
        return np.argsort(self.order) if self._nearest is None else self._nearest

    def _columns(self) -> dict[str, Any]:
        positions = pd.array(self._positions(), dtype="Int64")
        positions[self.order[self._positions()] != np.arange(len(self.data))] = pd.NA
        return {"position": positions}

    def _summary(self) -> str:
        return "iVAT" if self.parameters["improved"] else "VAT"
