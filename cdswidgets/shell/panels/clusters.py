"""Tabs that describe any partition: its clusters, its silhouettes, and its table against known groups."""

from collections.abc import Callable, Mapping, Sequence

import ipywidgets as ui
import numpy as np
import pandas as pd

from ...analysis.clusters import cluster_table
from ...analysis.silhouette import silhouette
from ...fitting.labels import adjusted_rand
from ...methods.clodd import CLODDResult
from ...views.silhouettes import SilhouetteView
from ...views.text import Table, Text
from ..state import F, R, State
from .tabs import Paintings, Panel


class ClusterTable(Panel[F, R]):
    """`blocks` gives CLODD's partition to compare with, and `more` further columns for a result."""

    title = "Clusters"

    def __init__(
        self,
        state: State[F, R],
        *,
        blocks: Callable[[], CLODDResult | None] = lambda: None,
        more: Callable[[R], Mapping[str, Sequence[str]]] = lambda result: {},
    ) -> None:
        super().__init__(state)
        self._blocks, self._more = blocks, more

    def inputs(self) -> Sequence[object]:
        return [self.state.result, self._blocks()]

    def build(self) -> Sequence[ui.Widget]:
        self._table, self._agreement = Table(), Text()
        return [self._table.widget, self._agreement.widget]

    def fill(self, result: R) -> Paintings:
        subject, labels, blocks = self.state.subject, self.state.partition(result), self._blocks()
        rivals = {"known group": subject.groups, "CLODD block": None if blocks is None else blocks.labels}
        others = {name: values for name, values in rivals.items() if values is not None}
        table = cluster_table(subject.dissimilarity, labels, others)
        for name, values in self._more(result).items():
            table[name] = values
        agreement = [
            f"with the {name}s {adjusted_rand(labels, values):.2f}" for name, values in others.items()
        ]

        def paint() -> None:
            self._table.show(table, colors=dict(enumerate(self.state.colors(labels))))
            lines = ["Spread is the mean dissimilarity within a cluster."]
            if agreement:
                scale = "adjusted Rand; 1 is the same partition, 0 is chance"
                lines.append(f"Agreement ({scale}) {', and '.join(agreement)}.")
            self._agreement.show(*lines)

        yield paint


class Silhouettes(Panel[F, R]):
    title = "Silhouettes"

    def build(self) -> Sequence[ui.Widget]:
        self._view = self.state.add(SilhouetteView())
        note = "Near 1 an object lies deep in its cluster, near 0 on a border, and below 0 closer to another."
        return [self._view.widget, Text(note, "cw-note").widget]

    def fill(self, result: R) -> Paintings:
        labels = self.state.partition(result)
        widths = silhouette(self.state.subject.data, labels)
        yield lambda: self._view.show(widths, labels, self.state.colors(labels))


class KnownGroups(Panel[F, R]):
    title = "Known groups"

    def build(self) -> Sequence[ui.Widget]:
        self._table = Table()
        return [self._table.widget]

    def fill(self, result: R) -> Paintings:
        labels, groups = self.state.partition(result), np.asarray(self.state.subject.groups)
        table = pd.crosstab(
            pd.Series(labels, name="cluster"), pd.Series(groups).fillna("unknown").astype(str)
        )
        title = f"Objects by cluster and group · adjusted Rand {adjusted_rand(labels, groups):.2f}"
        yield lambda: self._table.show(
            table.iloc[:, :40], title=title, colors=dict(enumerate(self.state.colors(labels)))
        )


def known_groups(state: State[F, R]) -> list[Panel[F, R]]:
    """That tab, if the data has groups."""
    return [] if state.subject.groups is None else [KnownGroups(state)]
