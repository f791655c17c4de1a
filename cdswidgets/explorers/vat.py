"""The VAT image on its own, with CLODD's blocks and its score for each number of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..live.player import Moment
from ..methods.clodd import CLODDResult
from ..methods.steps import Steps
from ..methods.vat import VATResult
from ..views.base import View
from ..views.chart import Chart, Series
from . import blocks, code
from .measured import MeasuredExplorer
from .panels.clusters import ClusterTable, Silhouettes
from .panels.export import Export
from .panels.tabs import Panel
from .parameters import Number, Option, Seed
from .shell import Settings


class VATExplorer(MeasuredExplorer):
    """See whether there are clusters, and how many.

    `VATExplorer(data, *, groups=None, **parameters)` takes the parameters of `clodd`, and `improved` of
    `vat`. Each is a trait. `result` is the CLODD result, and `result.vat` the image.
    """

    alpha = blocks.alpha()
    gamma = blocks.gamma()
    improved = blocks.improved()
    max_clusters = Number(
        10, "Most blocks", "The largest number of blocks to try.", span=(2, 20), limits=(2, 100), place="more"
    )
    optimizer = Option(
        "auto",
        "Search",
        "How the boundaries are searched for.",
        {"auto": "boundary moves", "pso": "particle swarm"},
        place="more",
    )
    seed = Seed()

    _function, _result_type, _has_timeline = "clodd", (CLODDResult, VATResult), False

    def _open(self, data: Any, groups: Any, saved: Any) -> Any:
        saved = super()._open(data, groups, saved)
        if saved is not None:
            image = getattr(saved, "vat", saved)
            self.improved, self._derived["vat"] = image.parameters["improved"], image._as(False)
        return saved if isinstance(saved, CLODDResult) else None

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._blocks = blocks.Blocks(self)
        self._scores = self._add(
            Chart("Score E for each number of blocks", "cw-tall", x_label="blocks c", whole_x=True)
        )
        self._scores.describe = self._describe_count
        return [[self._blocks.view, self._scores]], [ClusterTable(self), Silhouettes(self), Export(self)]

    def _steps(self, settings: Settings, cold: bool) -> Steps[CLODDResult]:
        return blocks.find_blocks(self, **settings)

    def _draw(self, moment: Moment) -> None:
        result = moment.shot
        scores = Series(result.scores.index.to_numpy(), result.scores.to_numpy())
        self._blocks.show(result, self._cluster_colors(moment))
        self._scores.show([scores], [scores], span=Series(scores.x[:1], np.zeros(1)))
        self._scores.point_at(len(result.sizes), result.score)

    def _summary(self, moment: Moment) -> str:
        return moment.shot._summary()

    def _code(self, result: CLODDResult) -> str:
        image = code.call("cw.vat", self._data_code(), improved=result.vat.parameters["improved"])
        return code.script("result = " + code.call("cw.clodd", image, **result.parameters))

    def _describe_count(self, count: float) -> str:
        score = None if self.result is None else self.result.scores.get(round(count))
        return "" if score is None else f"{round(count)} blocks\nE = {score:.3f}"
