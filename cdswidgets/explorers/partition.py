"""K-means, K-medians, PAM and CLARA, step by step on a map."""

from collections.abc import Sequence
from typing import Any

from ..live.player import Moment
from ..methods.partition import PartitionResult, clara_steps, kmeans_steps, kmedians_steps, pam_steps
from ..methods.silhouette import silhouette
from ..methods.steps import Steps
from ..views.base import View
from ..views.silhouettes import SilhouetteView
from . import code
from .curves import Curve
from .mapping import Map, color_option
from .measured import MeasuredExplorer
from .panels.clusters import ClusterTable, KnownGroups
from .panels.export import Export
from .panels.tabs import Panel
from .parameters import Clusters, Number, Option, Seed
from .shell import Settings

_STEPS: dict[str, Any] = {
    "kmeans": kmeans_steps,
    "kmedians": kmedians_steps,
    "pam": pam_steps,
    "clara": clara_steps,
}
_METHODS = {"kmeans": "K-means", "kmedians": "K-medians", "pam": "PAM", "clara": "CLARA"}
_SILHOUETTES = {"rousseeuw": "Rousseeuw's", "simplified": "simplified"}
_LIVE_SILHOUETTES = 1500  # with more objects, they are drawn for the result only


class PartitionExplorer(MeasuredExplorer):
    """Step through the best start of a partitioning method.

    `PartitionExplorer(data, n_clusters=3, *, groups=None, **parameters)` has the traits `method` ("kmeans",
    "kmedians", "pam" or "clara"), `n_starts`, `seed`, and `silhouette` ("rousseeuw" or "simplified").
    """

    method = Option(
        "kmeans", "Method", "What a cluster's centre is: a mean, a median, or one of the objects.", _METHODS
    )
    n_clusters = Clusters()
    n_starts = Number(
        10, "Starts", "How many starts are tried; the best is shown.", span=(1, 30), limits=(1, 10_000)
    )
    silhouette = Option(
        "rousseeuw",
        "Silhouettes",
        "From mean dissimilarities (Rousseeuw's), or from centres.",
        _SILHOUETTES,
        lane=None,
    )
    seed = Seed()
    color_by = color_option("cluster", "group")

    _function, _result_type, _positional = "partition", PartitionResult, ("n_clusters",)

    def _settings_of(self, result: PartitionResult) -> Settings:
        return super()._settings_of(result) | {"method": result.method}

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._map, self._widths = Map(self, "MDS map"), self._add(SilhouetteView("cw-tall"))
        self._curve = Curve(self, "Cost by step", _cost, lambda frame: frame.stage)
        tabs = [KnownGroups(self)] if self._groups is not None else []
        return [[self._map.view, self._widths], [self._curve.view]], [*tabs, ClusterTable(self), Export(self)]

    def _prepare(self) -> Steps[None]:
        return self._make_backdrop()

    def _steps(self, settings: Settings, cold: bool) -> Steps[PartitionResult]:
        return _STEPS[settings.pop("method")](self._data, **settings)

    def _draw(self, moment: Moment) -> None:
        shot, colors = moment.shot, self._cluster_colors(moment)
        self._map.show(
            moment, self._backdrop, colors, None if shot.medoids is None else self._backdrop[shot.medoids]
        )
        self._curve.show(moment)
        if moment.final or len(self._data) <= _LIVE_SILHOUETTES:
            widths = silhouette(self._data, shot, kind=self.silhouette)
            self._widths.show(widths, shot.labels, colors, f"Silhouettes ({_SILHOUETTES[self.silhouette]})")

    def _summary(self, moment: Moment) -> str:
        return f"cost {_cost(moment.shot):.6g}"

    def _code(self, result: PartitionResult) -> str:
        return code.script(
            "result = " + code.call(f"cw.{result.method}", self._data_code(), **result.parameters)
        )


def _cost(shot: Any) -> float:
    return shot.cost if isinstance(shot, PartitionResult) else shot.loss
