"""The map of an explorer: its colouring, and the choice of two axes where there are more."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import ipywidgets as ui
import numpy as np
import pandas as pd

from ..live.player import Moment
from ..palette import color
from ..views.base import FAINT
from ..views.map import MapScene, MapView
from ..views.text import box, set_visible
from .coloring import Coloring, by_amount, by_category
from .parameters import Option

if TYPE_CHECKING:
    from .shell import Explorer

_COLORINGS = {"cluster": "cluster", "group": "known group", "block": "CLODD block", "misfit": "misfit"}


def color_option(*offered: str) -> Option:
    """The `color_by` trait. "group" is on offer only where the data has groups."""

    def options(explorer: Any) -> dict[str, str]:
        usable = (name for name in offered if name != "group" or explorer._groups is not None)
        return {name: _COLORINGS.get(name, name) for name in usable}

    return Option(
        offered[0], "Colour by", "What the colours of the objects show.", options, lane=None, place="more"
    )


class Map:
    def __init__(
        self, explorer: "Explorer", title: str, on_drag: Callable[[int, np.ndarray], None] | None = None
    ) -> None:
        self._explorer: Any = explorer
        self.view = explorer._add(MapView(title, on_drag))
        self._pickers = [
            ui.Dropdown(
                description=name,
                tooltip=f"Which principal axis runs {way}.",
                _dom_classes=["cw-control", f"cw-axis-{name}"],
            )
            for name, way in (("x", "across"), ("y", "upwards"))
        ]
        self._axes = box(self._pickers, "cw-row")
        self.view.header.children = [*self.view.header.children, self._axes]
        self._offer_axes(2)
        for picker in self._pickers:
            picker.observe(lambda _: explorer._live.repaint(), "value")
        self._asked_misfit: Any = None

    def show(
        self,
        moment: Moment,
        points: np.ndarray,
        cluster_colors: Sequence[str] = (),
        clusters: np.ndarray | None = None,
        **extras: Any,
    ) -> None:
        """Without `clusters`, each cluster's number is put at the mean of its objects."""
        explorer = self._explorer
        labels = explorer._labels_of(moment.shot)
        if clusters is None and labels is not None and labels.max() < 25:
            clusters = centroids(points, labels)
        self._offer_axes(points.shape[1])
        axes = (self._pickers[0].value or 0, self._pickers[1].value or 0)
        if axes != self.view.axes:
            self.view.axes = axes
            self.view.camera.reset()
        coloring = self._coloring(moment, labels, cluster_colors, len(points))
        discs = cluster_colors if explorer.color_by == "cluster" else [FAINT] * len(cluster_colors)
        extras.setdefault("names", explorer._names)
        scene = MapScene(points, coloring.codes, coloring.colors, labels, clusters, discs, **extras)
        self.view.show(scene, moment.final)
        self.view.legend.show(coloring.legend)

    def _coloring(self, moment: Moment, labels: np.ndarray | None, colors: Sequence[str], n: int) -> Coloring:
        explorer = self._explorer
        wanted = explorer.color_by
        if wanted == "group":
            return by_category(explorer._groups)
        if wanted == "block" and explorer.clodd is not None:
            return by_category(explorer.clodd.labels, "block ")
        if wanted == "misfit":
            result, misfit = explorer._derived.get("misfit", (None, None))
            if moment.run.result not in (None, result, self._asked_misfit):
                self._asked_misfit = moment.run.result
                explorer._live.submit("colors", self._find_misfit(moment.run.result))
            if misfit is not None:
                return by_amount(misfit.shares)
        return Coloring(np.zeros(n, np.int64), [color(0)]) if labels is None else Coloring(labels, colors)

    def _find_misfit(self, result: Any) -> Iterator[None]:
        yield from self._explorer._misfit(result)
        self._explorer._live.repaint()

    def _offer_axes(self, n_dims: int) -> None:
        options = [(f"axis {axis + 1}", axis) for axis in range(max(2, n_dims))]
        if len(self._pickers[0].options) != len(options):
            for axis, picker in enumerate(self._pickers):
                picker.options, picker.value = options, axis
            set_visible(self._axes, n_dims > 2)


def centroids(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each cluster's mean point, and NaN for a cluster without objects."""
    return pd.DataFrame(points).groupby(labels).mean().reindex(range(labels.max() + 1)).to_numpy()
