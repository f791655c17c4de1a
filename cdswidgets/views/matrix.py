"""A reordered dissimilarity matrix with its diagonal blocks."""

from collections.abc import Sequence

import numpy as np

from .base import OrderedView, draw_paths, paths, points, runs
from .raster import Raster

PIXELS = 360  # about as many as are shown
_BOUNDARY, _SELECTED = "#ffb300", "#00c8ff"


class MatrixView(OrderedView):
    """Dark is similar. The selection is marked along the top and left edges."""

    def __init__(self, title: str) -> None:
        super().__init__(title, "cw-matrix", "cw-range", min_aspect_ratio=1, max_aspect_ratio=1)
        self._raster = Raster(self)
        self._blocks = self._lines(2.5, [_BOUNDARY])
        self._marks = self._lines(7, [_SELECTED])
        self._frames = self._lines(1.5, [_SELECTED])
        self.figure.marks = [self._raster.mark, self._blocks, self._frames, self._marks]

    def show(self, cells: np.ndarray, order: np.ndarray) -> None:
        """`cells` is the ordered matrix, or a smaller version of it. NaN is tinted."""
        self.order = order
        missing = np.isnan(cells)
        cells = np.where(missing, 0.0, cells)
        pixels = np.rint(cells * (255 / (cells.max() or 1.0))).astype(np.uint8)
        if missing.any():
            pixels = np.dstack([pixels] * 3 + [np.full_like(pixels, 255)])
            pixels[missing] = (120, 160, 220, 110)
        self._raster.show(pixels)
        self.highlight(self._selected)

    def show_ordered(self, matrix: np.ndarray, order: np.ndarray) -> None:
        """Order a matrix and show it, leaving out the rows for which there are no pixels."""
        shown = order[np.linspace(0, len(order) - 1, min(len(order), PIXELS)).round().astype(np.int64)]
        self.show(matrix[np.ix_(shown, shown)], order)

    def outline_clusters(self, labels: np.ndarray, colors: Sequence[str]) -> None:
        """Draw a square around each run of one cluster, in its colour."""
        spans, numbers = runs(labels[self.order])
        self.outline(np.diff(spans)[:, 0], [colors[number] for number in numbers])

    def outline(self, sizes: np.ndarray, colors: Sequence[str] | None = None) -> None:
        """Draw a square around each block."""
        ends = np.cumsum(sizes) / np.sum(sizes)
        squares = _squares(np.r_[0, ends[:-1]], ends).clip(0.004, 0.996)
        draw_paths(self._blocks, squares, np.arange(len(sizes)), colors or [_BOUNDARY] * len(sizes))

    def highlight(self, selected: np.ndarray) -> None:
        self._selected = selected
        start, end = self._selected_spans().T
        along = [paths(points(start, 1), points(end, 1)), paths(points(0, 1 - start), points(0, 1 - end))]
        draw_paths(self._marks, np.concatenate(along))
        draw_paths(self._frames, _squares(start, end))

    def gesture(self, kind: str, path: np.ndarray, extend: bool) -> None:
        across, down = np.abs(path[-1] - path[0])
        super().gesture(kind, 1 - path[:, ::-1] if down > across else path, extend)


def _squares(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    corners = [(start, start), (end, start), (end, end), (start, end), (start, start)]
    return paths(*(points(x, 1 - y) for x, y in corners))
