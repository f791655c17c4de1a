"""`compare`: six methods side by side."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as ui
import numpy as np

from ..live.player import Moment
from ..methods.comparison import METHODS, Comparison, comparison_steps
from ..methods.steps import Steps
from ..views.base import View
from ..views.map import MapScene, MapView
from ..views.text import Table, Text
from . import code
from .mapping import centroids
from .measured import MeasuredExplorer
from .panels.tabs import Paintings, Panel
from .parameters import Clusters, Seed
from .shell import Settings

_HEADINGS = {
    "cds_stress": "CDS stress",
    "agreement_with_cds": "agreement with CDS",
    "agreement_with_groups": "with the known groups",
}


def compare(data: Any, n_clusters: int | None = None, **parameters: Any) -> "CompareExplorer":
    """CDS, MDS then K-means, PAM, average linkage, CLODD and annealing on aligned maps with one selection.

    It takes `groups` and `seed` too. `wait().table` has each method's CDS stress, mean silhouette and
    adjusted Rand agreement, and `wait().partitions` its labels.
    """
    return CompareExplorer(data, n_clusters, **parameters)


class _Scores(Panel):
    title = "Scores"

    def build(self) -> Sequence[ui.Widget]:
        self._table = Table()
        note = "Lower stress and higher silhouettes are better. Agreement is the adjusted Rand index."
        return [self._table.widget, Text(note, "cw-note").widget]

    def fill(self, result: Comparison) -> Paintings:
        table = result.table.copy()
        for name in table.columns[1:]:
            table[name] = table[name].map("{:.3f}".format)
        yield lambda: self._table.show(table.rename(columns=_HEADINGS))


class CompareExplorer(MeasuredExplorer):
    n_clusters = Clusters()
    seed = Seed()

    _function, _result_type, _positional, _has_timeline = "compare", (), ("n_clusters",), False

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._maps = {name: self._add(MapView(name, small=True)) for name in METHODS}
        views = list(self._maps.values())
        return [views[:3], views[3:]], [_Scores(self)]

    def _prepare(self) -> Steps[None]:
        return self._make_backdrop()

    def _steps(self, settings: Settings, cold: bool) -> Steps[Comparison]:
        return comparison_steps(self._data, self._backdrop, **settings)

    def _labels_of(self, shot: Comparison) -> np.ndarray:
        return shot.partitions["CDS"]

    def _draw(self, moment: Moment) -> None:
        result = moment.shot
        self._cluster_colors(moment)
        frame = np.vstack([self._backdrop, result.points["CDS"]])
        for name, view in self._maps.items():
            labels = result.partitions.get(name)
            view.retitle(name if labels is not None else f"{name}: no result")
            labels = np.zeros(len(self._data), np.int64) if labels is None else labels
            points, colors = result.points.get(name, self._backdrop), self._colors.settled(labels)
            view.show(
                MapScene(points, labels, colors, labels, centroids(points, labels), colors, frame=frame)
            )

    def _summary(self, moment: Moment) -> str:
        return f"K = {moment.shot.parameters['n_clusters']}"

    def _describe(self, index: int) -> str:
        partitions = {} if self.result is None else self.result.partitions
        heading = super()._describe(index).rsplit("\ncluster ", 1)[0]
        return "\n".join(
            [heading, *(f"{name}: cluster {labels[index]}" for name, labels in partitions.items())]
        )

    def _code(self, result: Comparison) -> str:
        call = code.call("cw.compare", self._data_code(), **result.parameters)
        return code.script(f"widget = {call}", "result = widget.wait()", "widget.close()")
