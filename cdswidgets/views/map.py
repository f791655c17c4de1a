"""The map: objects, cluster points and the spokes between them, on one scale for both axes."""

from collections.abc import Callable

import bqplot as bq
import numpy as np

from ..pictures.map import NAMED, MapPicture, round_length
from ..pictures.names import place_names
from .base import FAINT, INK, ObjectView, draw_paths, draw_text, paths, points, update
from .camera import Camera

WIDTH = 1.6  # the style sheet gives the figure this shape too
# Painting SVG is what limits the frame rate, so many objects are thinned, most of all while they move.
_SPOKES, _MOVING_DOTS, _SETTLED_DOTS = 250, 700, 6000
_CELLS = 250  # per height of the map; two dots in one cell look like one
_REACH, _GRASP = 0.03, 0.08  # of the pointer when it points, and when it drags


class MapView(ObjectView):
    """Click an object or a cluster point, or lasso. With `on_drag`, cluster points can be dragged."""

    def __init__(
        self, title: str, on_drag: Callable[[int, np.ndarray], None] | None = None, small: bool = False
    ) -> None:
        classes = ["cw-map", "cw-lasso", *["cw-draggable"] * (on_drag is not None)]
        super().__init__(title, *classes, width=WIDTH, min_aspect_ratio=WIDTH, max_aspect_ratio=WIDTH)
        self.camera, self._on_drag = Camera(WIDTH), on_drag
        self._small = small
        self._spokes = self._lines(1)
        self._chains = self._lines(1.2, [FAINT])
        self._leaders = self._lines(0.6, [FAINT])
        self._dots = self._lines(6)
        self._larger = [self._lines(width) for width in (11, 16, 22)]
        self._halos, self._lit = self._lines(12), self._lines(7)
        self._bar = self._lines(1.5, [FAINT])
        self._bar_text = self._label(11, FAINT, x_offset=6)
        self._names = self._label(11, align="middle")
        self._clusters = bq.Scatter(
            scales=self.scales,
            stroke=INK,
            default_size=60 if small else 90,
            names_unique=False,
            label_display_horizontal_offset=0.01,
            label_display_vertical_offset=15,
            enable_hover=False,
        )
        self.figure.marks = [
            self._bar, self._bar_text, self._spokes, self._chains, self._leaders, *self._larger[::-1],
            self._dots, self._halos, self._lit, self._clusters, self._names,
        ]  # fmt: skip
        self.picture: MapPicture | None = None
        self._at = self._clusters_at = np.empty((0, 2))
        self._selected = np.empty(0, np.int64)

    def show(self, scene: MapPicture, final: bool = True, extent: np.ndarray | None = None) -> None:
        """`final` marks a settled picture. Maps with the same `extent` are scaled alike."""
        n, clusters, links = len(scene.objects), scene.clusters, scene.links
        self.camera.aim(scene.extent if extent is None else extent, final)
        # A cluster without a point is parked outside the figure.
        at, clusters_at = (
            self.camera.project(scene.objects),
            np.nan_to_num(self.camera.project(clusters), nan=-9),
        )
        self.picture, self._at, self._clusters_at = scene, at, clusters_at
        self.legend.show(scene.coloring.legend)

        drawn = _visible(at, scene.coloring.codes, _SETTLED_DOTS if final else _MOVING_DOTS)
        self._draw_objects(scene, at, drawn)
        spokes, tied = np.empty((0, 2, 2)), _evenly(drawn, _SPOKES)
        if scene.labels is not None and len(clusters):
            spokes = paths(clusters_at[scene.labels[tied]], at[tied])
        opacity = "80" if n <= 500 else "50"
        draw_paths(
            self._spokes,
            spokes,
            scene.coloring.codes[tied],
            [color + opacity for color in scene.coloring.colors],
        )
        update(
            self._clusters,
            x=clusters_at[:, 0],
            y=clusters_at[:, 1],
            names=np.arange(len(clusters)).astype(str),
            colors=list(scene.cluster_colors) or [INK],
        )
        self._draw_names(scene, self.camera.project(links))
        self._draw_scale()
        self.highlight(self._selected)

    def highlight(self, selected: np.ndarray) -> None:
        self._selected = selected
        if self.picture is not None:
            lit = selected[selected < len(self._at)]
            lit = lit[_visible(self._at[lit], self.picture.coloring.codes[lit], 2 * _MOVING_DOTS)]
            width = self._dots.stroke_width
            self._halos.stroke_width, self._lit.stroke_width = width + 5, width + 1
            draw_paths(self._halos, self._at[lit, None])
            draw_paths(
                self._lit, self._at[lit, None], self.picture.coloring.codes[lit], self.picture.coloring.colors
            )

    def hover(self, at: np.ndarray) -> str:
        cluster, index = self._under(at * (WIDTH, 1))
        if cluster is not None:
            hint = "Click to select them, or drag to refit from there." if self._on_drag else ""
            return f"Cluster {cluster}: {len(self._members(cluster)):,} objects\n{hint}".strip()
        return "" if index is None else self.describe(index)

    def gesture(self, kind: str, path: np.ndarray, extend: bool) -> None:
        path = path * (WIDTH, 1)
        cluster, index = self._under(path[0], _GRASP if kind == "drag" else _REACH)
        if kind == "stroke":
            self.on_select(np.flatnonzero(inside(self._at, path)), extend)
        elif kind == "drag":
            if cluster is not None and self._on_drag is not None and self.picture is not None:
                self._on_drag(cluster, self.picture.basis @ (path[-1] - path[0]) / self.camera.zoom)
        elif cluster is not None:
            self.on_select(self._members(cluster), extend)
        else:
            self.on_select(np.array([] if index is None else [index], np.int64), extend)

    def _under(self, at: np.ndarray, reach: float = _REACH) -> tuple[int | None, int | None]:
        """The cluster point and the object within reach of the pointer."""

        def nearest(candidates: np.ndarray) -> int | None:
            gaps = np.linalg.norm(candidates - at, axis=1)
            return int(gaps.argmin()) if len(gaps) and gaps.min() < reach else None

        return nearest(self._clusters_at), nearest(self._at)

    def _members(self, cluster: int) -> np.ndarray:
        labels = None if self.picture is None else self.picture.labels
        return np.flatnonzero(labels == cluster)

    def _draw_objects(self, scene: MapPicture, at: np.ndarray, drawn: np.ndarray) -> None:
        n = len(at)
        width = 7 if n <= NAMED else 5 if n <= 500 else 4 if n <= 2000 else 2.6
        self._dots.stroke_width = 0.8 * width if self._small else width
        draw_paths(self._dots, at[drawn, None], scene.coloring.codes[drawn], scene.coloring.colors)
        sizes = scene.sizes
        for size, mark in enumerate(self._larger, 1):
            chosen = drawn[sizes[drawn] == size]
            draw_paths(mark, at[chosen, None], scene.coloring.codes[chosen], scene.coloring.colors)

    def _draw_names(self, scene: MapPicture, links_at: np.ndarray) -> None:
        texts = [text for names, _, _ in scene.chains for text in names]
        starts = np.flatnonzero(
            [joined and i + 1 < len(names) for names, _, joined in scene.chains for i in range(len(names))]
        )
        crosses = [paths(links_at - arm, links_at + arm) for arm in np.array([(1, 1), (1, -1)]) * 0.011]
        draw_paths(self._chains, np.concatenate([paths(links_at[starts], links_at[starts + 1]), *crosses]))
        anchors = links_at
        if 0 < len(scene.names) <= NAMED:
            anchors, texts = np.vstack([links_at, self._at]), [*texts, *scene.names]
        at, placed, leaders = place_names(anchors, texts, self._clusters_at + np.array([0, 0.025]), WIDTH)
        draw_text(self._names, at, placed)
        draw_paths(self._leaders, leaders)

    def _draw_scale(self) -> None:
        """A bar of a round length, since the axes of a map of distances mean nothing."""
        length = round_length(0.2 / self.camera.zoom)
        end = 0.03 + length * self.camera.zoom
        draw_paths(self._bar, [[(0.03, 0.04), (0.03, 0.028), (end, 0.028), (end, 0.04)]])
        draw_text(self._bar_text, points(end, 0.034), [f"{length:g}"])


def _visible(at: np.ndarray, codes: np.ndarray, limit: int) -> np.ndarray:
    """The indices of at most `limit` dots. Those that hide behind one of their own colour go first."""
    if len(at) <= _MOVING_DOTS:
        return np.arange(len(at))
    x, y = (at * _CELLS).astype(np.int64).T
    return _evenly(np.sort(np.unique((codes * 2 * _CELLS + x) * 2 * _CELLS + y, return_index=True)[1]), limit)


def _evenly(indices: np.ndarray, limit: int) -> np.ndarray:
    return indices[np.linspace(0, len(indices) - 1, min(len(indices), limit)).round().astype(np.int64)]


def inside(at: np.ndarray, polygon: np.ndarray) -> np.ndarray:
    """Which points the closed path winds around."""
    winding = np.zeros(len(at), np.int64)
    x, y = at.T
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        side = (x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)
        winding += (y0 <= y) & (y < y1) & (side > 0)
        winding -= (y1 <= y) & (y < y0) & (side < 0)
    return winding != 0
