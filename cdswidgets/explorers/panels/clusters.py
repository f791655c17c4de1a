"""Tabs that describe any partition: its clusters, its silhouettes, and its table against known groups."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as ui
import pandas as pd

from ...methods.diagnostics import cluster_table
from ...methods.labels import adjusted_rand
from ...methods.silhouette import silhouette
from ...views.silhouettes import SilhouetteView
from ...views.text import Table, Text
from .tabs import Paintings, Panel


class ClusterTable(Panel):
    title = "Clusters"

    def inputs(self) -> Sequence[object]:
        return [self.explorer.result, getattr(self.explorer, "clodd", None)]

    def build(self) -> Sequence[ui.Widget]:
        self._table, self._agreement = Table(), Text()
        return [self._table.widget, self._agreement.widget]

    def fill(self, result: Any) -> Paintings:
        explorer, labels = self.explorer, self.explorer._labels_of(result)
        blocks = getattr(explorer, "clodd", None)
        others = {"known group": explorer._groups, "CLODD block": None if blocks is None else blocks.labels}
        others = {name: values for name, values in others.items() if values is not None}
        table = cluster_table(result.data, labels, others)
        for name, values in explorer._cluster_columns(result).items():
            table[name] = values
        agreement = [
            f"with the {name}s {adjusted_rand(labels, values):.2f}" for name, values in others.items()
        ]

        def paint() -> None:
            self._table.show(table, colors=dict(enumerate(explorer._colors.settled(labels))))
            self._agreement.show(
                "Spread is the mean dissimilarity within a cluster.",
                f"Agreement (adjusted Rand; 1 is the same partition, 0 is chance) {', and '.join(agreement)}."
                * bool(others),
            )

        yield paint


class Silhouettes(Panel):
    title = "Silhouettes"

    def build(self) -> Sequence[ui.Widget]:
        self._view = self.explorer._add(SilhouetteView())
        note = "Near 1 an object lies deep in its cluster, near 0 on a border, and below 0 closer to another."
        return [self._view.widget, Text(note, "cw-note").widget]

    def fill(self, result: Any) -> Paintings:
        labels = self.explorer._labels_of(result)
        widths = silhouette(result.data, labels)
        yield lambda: self._view.show(widths, labels, self.explorer._colors.settled(labels))


class KnownGroups(Panel):
    title = "Known groups"

    def build(self) -> Sequence[ui.Widget]:
        self._table = Table()
        return [self._table.widget]

    def fill(self, result: Any) -> Paintings:
        labels, groups = self.explorer._labels_of(result), self.explorer._groups
        table = pd.crosstab(
            pd.Series(labels, name="cluster"), pd.Series(groups).fillna("unknown").astype(str)
        )
        title = f"Objects by cluster and group · adjusted Rand {adjusted_rand(labels, groups):.2f}"
        colors = self.explorer._colors
        yield lambda: self._table.show(
            table.iloc[:, :40], title=title, colors=dict(enumerate(colors.settled(labels)))
        )
