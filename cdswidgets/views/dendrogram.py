"""A dendrogram with a cut that can be dragged."""

from collections.abc import Callable, Sequence

import numpy as np

from .base import FAINT, INK, OrderedView, draw_paths, draw_text, paths, points
from .chart import Axis
from .text import shortened

_NAMED = 50


class DendrogramView(OrderedView):
    """Dragging moves the cut, and a click selects the branch under the pointer."""

    def __init__(self, on_cut: Callable[[float], None]) -> None:
        margin = {"top": 6, "bottom": 8, "left": 48, "right": 4}
        super().__init__("Dendrogram: drag the cut", "cw-dendrogram", "cw-level", fig_margin=margin)
        self.y = Axis(side="left")
        self._on_cut = on_cut
        self._branches, self._ticks = self._lines(1.6), self._lines(6, [INK])
        self._cut = self._lines(2, [INK], line_style="dashed")
        self._names = self._label(10, align="end", rotate_angle=-90, y_offset=6, apply_clip=False)
        self.figure.marks, self.figure.axes = (
            [self._branches, self._ticks, self._cut, self._names],
            [self.y.widget],
        )
        self._links, self._spans, self._a_leaf = np.empty((0, 4, 2)), np.empty((0, 2)), np.empty(0, np.int64)

    def show(self, linkage: np.ndarray, order: np.ndarray, names: Sequence[str]) -> None:
        """Lay out a tree in SciPy's form."""
        n = len(order)
        self.order = order
        self.y.fit(np.r_[0.0, linkage[:, 2]], 6)
        x = np.r_[(np.argsort(order) + 0.5) / n, np.empty(n - 1)]
        first = np.r_[np.argsort(order), np.empty(n - 1, np.int64)]
        left, right = linkage[:, :2].astype(np.int64).T
        for merge, (a, b) in enumerate(zip(left, right, strict=True), n):
            x[merge], first[merge] = (x[a] + x[b]) / 2, min(first[a], first[b])
        y = self.y.to_unit(np.r_[np.zeros(n), linkage[:, 2]])
        self._links = paths(
            *(points(x[i], h) for i, h in ((left, y[left]), (left, y[n:]), (right, y[n:]), (right, y[right])))
        )
        self._spans, self._a_leaf = np.c_[first[n:], first[n:] + linkage[:, 3]], order[first[n:]]
        named = order if n <= _NAMED else order[:0]
        texts = [shortened(names[i], 16) for i in named]
        self.figure.fig_margin = self.figure.fig_margin | {
            "bottom": 8 + 5.5 * max(map(len, texts), default=0)
        }
        draw_text(self._names, points(x[named], 0), texts)
        self.highlight(self._selected)

    def cut(self, n_merged: int, labels: np.ndarray, colors: Sequence[str]) -> None:
        """Colour the first merges by their cluster, and draw the cut above them."""
        codes = np.where(np.arange(len(self._links)) < n_merged, labels[self._a_leaf], len(colors))
        draw_paths(self._branches, self._links, codes, [*colors, FAINT])
        height = np.r_[0.0, self._links[:, 1, 1], 1.0][n_merged : n_merged + 2].mean()
        draw_paths(self._cut, [[(0, height), (1, height)]])

    def highlight(self, selected: np.ndarray) -> None:
        self._selected = selected
        start, end = self._selected_spans().T
        draw_paths(self._ticks, paths(points(start, 0.015), points(end, 0.015)))

    def gesture(self, kind: str, path: np.ndarray, extend: bool) -> None:
        x, y = path[-1]
        if kind != "click":
            self._on_cut(self.y.from_unit(y))
            return
        start, end = self._spans.T
        below = np.flatnonzero(
            (start <= x * len(self.order)) & (x * len(self.order) < end) & (self._links[:, 1, 1] <= y + 0.02)
        )
        if len(below):
            self.on_select(self.order[int(start[below[-1]]) : int(end[below[-1]])], extend)
        else:
            super().gesture(kind, path, extend)
