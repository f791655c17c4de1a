"""A dendrogram with a cut that can be dragged, linked to a map and the reordered matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..live.player import Moment
from ..methods.hierarchy import METHODS, HierarchyResult, hierarchy_steps
from ..methods.steps import Steps
from ..views.base import View
from ..views.dendrogram import DendrogramView
from ..views.matrix import MatrixView
from .mapping import Map, color_option
from .measured import MeasuredExplorer
from .panels.clusters import ClusterTable, KnownGroups, Silhouettes
from .panels.export import Export
from .panels.tabs import Panel
from .parameters import Clusters, Option
from .shell import Settings

_REPLAYED = 200  # merges


@dataclass(frozen=True)
class _Level:
    """A frame: the tree at some number of clusters."""

    tree: HierarchyResult
    n_clusters: int
    caption: str

    @cached_property
    def labels(self) -> np.ndarray:
        return self.tree.cut(self.n_clusters)


class HierarchyExplorer(MeasuredExplorer):
    """Replay the merges or splits of a hierarchy, and cut it.

    `HierarchyExplorer(data, method="average", *, n_clusters=3, groups=None)`. The partition on screen is
    `result.labels`.
    """

    method = Option("average", "Method", "How clusters are merged or split.", METHODS)
    n_clusters = Clusters()
    color_by = color_option("cluster", "group")

    _function, _result_type, _positional = "hierarchy", HierarchyResult, ("method",)

    def _open(self, data: Any, groups: Any, saved: Any) -> None:
        if (tree := super()._open(data, groups, saved)) is not None:
            self._set(self._settings_of(tree))
            self._derived[self.method] = tree

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._drawn: HierarchyResult | None = None
        self._map, self._tree = Map(self, "MDS map"), self._add(DendrogramView(self._cut_at))
        self._matrix = self._add(MatrixView("Dissimilarities in the tree's order"))
        self._matrix.widget.add_class("cw-narrow")
        tabs = [ClusterTable, Silhouettes, *[KnownGroups] * (self._groups is not None), Export]
        return [[self._tree], [self._map.view, self._matrix]], [tab(self) for tab in tabs]

    def _prepare(self) -> Steps[None]:
        return self._make_backdrop()

    def _steps(self, settings: Settings, cold: bool) -> Steps[HierarchyResult]:
        method, k, n = settings["method"], settings["n_clusters"], len(self._data)
        tree = yield from self._once(method, hierarchy_steps(self._data, method))
        splits = method in ("divisive", "monothetic")
        for count in (
            range(max(1, k - _REPLAYED), k + 1) if splits else range(min(n, k + _REPLAYED), k - 1, -1)
        ):
            step = n - count - (not splits)
            event = (
                f", after a {'split' if splits else 'merge'} at {tree.linkage[step, 2]:.4g}"
                if 0 <= step < n - 1
                else ""
            )
            yield _Level(tree, count, f"{count} cluster{'s' * (count > 1)}{event}")
        return tree._cut_into(k)

    def _playout(self, cold: bool) -> float:
        return super()._playout(cold) if cold or self.method != self._fitted.get("method") else 0.0

    def _level(self, shot: Any) -> _Level:
        return shot if isinstance(shot, _Level) else _Level(shot, shot.parameters["n_clusters"], "")

    def _draw(self, moment: Moment) -> None:
        level, colors = self._level(moment.shot), self._cluster_colors(moment)
        tree, labels, order = level.tree, moment.shot.labels, self._tree.order
        if self._drawn is None or tree.linkage is not self._drawn.linkage:
            self._drawn, order = tree, tree.order
            self._tree.show(tree.linkage, order, self._names)
            self._matrix.show_ordered(self._data.matrix, order)
        self._tree.cut(len(order) - level.n_clusters, labels, colors)
        self._matrix.outline_clusters(labels, colors)
        self._map.show(moment, self._backdrop, colors)

    def _summary(self, moment: Moment) -> str:
        return f"K = {self._level(moment.shot).n_clusters}"

    def _cut_at(self, height: float) -> None:
        if self._drawn is not None:
            self.n_clusters = 1 + int(np.count_nonzero(self._drawn.linkage[:, 2] > height))

    def _cluster_columns(self, result: HierarchyResult) -> dict[str, Any]:
        has_rules = result.parameters["method"] == "monothetic"
        return {"rule": result.rules(self._level(result).n_clusters)} if has_rules else {}
