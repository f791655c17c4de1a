"""The main explorer: cluster differences scaling beside VAT and CLODD."""

from collections.abc import Iterator, Sequence
from typing import Any

import ipywidgets as ui
import numpy as np
import traitlets

from ..live.history import Store
from ..live.player import Moment
from ..methods.cds import STRATEGIES, CDSResult, cds_steps
from ..methods.cds.starts import parse_init
from ..methods.diagnostics import Misfit, misfit_steps
from ..methods.steps import Steps
from ..views.base import View
from ..views.memberships import MembershipView
from ..views.text import button
from . import blocks
from .curves import Curve
from .mapping import Map, color_option
from .measured import MeasuredExplorer
from .panels.choose_k import ChooseK
from .panels.clusters import ClusterTable, Silhouettes
from .panels.dispersion import Dispersion
from .panels.export import Export
from .panels.residuals import Shepard, WorstFit
from .panels.strategies import STRATEGY_NAMES, Strategies
from .panels.tabs import Panel
from .parameters import Clusters, Number, Option, Seed, dimensions
from .shell import Settings


class CDSExplorer(MeasuredExplorer):
    """Watch clusters and their map form together, and refit with sliders.

    `CDSExplorer(data, n_clusters=None, n_dims=2, *, groups=None, **parameters)` takes the parameters of
    `cds`, `alpha` and `gamma` of `clodd`, and `improved` of `vat`. Each is a trait. `data` may be a saved
    result. Without `n_clusters` it starts from CLODD's count, and at least 3.
    """

    n_clusters = Clusters()
    n_dims = dimensions()
    q_start = Number(
        3.0,
        "q start",
        "How fuzzy the first step is; 1 skips the fuzzy steps.",
        span=(1, 4),
        step=0.05,
        limits=(1, 10),
    )
    q_decay = Number(
        0.5,
        "decay",
        "How much of its fuzziness each step hands to the next.",
        span=(0.1, 0.9),
        step=0.05,
        limits=(0, 0.99),
    )
    q_end = Number(
        1.0,
        "end",
        "Above 1, the fit ends with objects shared between clusters.",
        span=(1, 2),
        step=0.01,
        limits=(1, 10),
    )
    strategy = Option(
        "auto",
        "Strategy",
        "How the fit tries to avoid local minima.",
        {s: STRATEGY_NAMES[s] for s in STRATEGIES},
        place="more",
    )
    effort = Number(
        1.0,
        "Effort",
        "How long the search for a lower stress goes on.",
        span=(0, 10),
        step=0.1,
        limits=(0, np.inf),
        place="more",
    )
    seed = Seed()
    color_by = color_option("cluster", "group", "block", "misfit")
    alpha = blocks.alpha(lane="image", place=None)
    gamma = blocks.gamma(lane="image", place=None)
    improved = blocks.improved(lane="image", place="more")
    clodd = traitlets.Any(None, read_only=True, help="The current CLODD result.")

    _function, _result_type, _positional = "cds", CDSResult, ("n_clusters", "n_dims")

    def refit(self, init: Any = None) -> None:
        """Fit from a cold start, or go downhill from `init`: a result, or `(labels, cluster_points)`."""
        if init is None:
            super().refit()
            return
        start = parse_init(init, len(self._data))
        self.n_clusters = int(start[0].max()) + 1
        self._request(strategy="descent", init=start)

    def _fill_defaults(self, given: Settings) -> None:
        self.q_start = max(self.q_start, self.q_end)

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._map = Map(self, "Map", self._drag)
        use = button("Use as K", "Take CLODD's count as the number of clusters.", self._use_count, "cw-use")
        self._blocks = blocks.Blocks(self, [self._control("alpha"), self._control("gamma")], [use])
        self._curve = Curve(self, "Unexplained dispersion (%) by step, with q", _percent, _stage, log=True)
        self._memberships = self._add(MembershipView("Memberships, objects in VAT order"))
        tabs = [Dispersion, ChooseK, Shepard, Silhouettes, ClusterTable, WorstFit, Strategies, Export]
        rows: list[list[View]] = [[self._map.view, self._blocks.view], [self._curve.view, self._memberships]]
        return rows, [tab(self) for tab in tabs]

    def _more_controls(self) -> list[ui.Widget]:
        start = button(
            "Start from CLODD",
            "Go downhill from the partition into CLODD's blocks.",
            lambda: self.refit(self.clodd),
            "cw-from-clodd",
        )
        return [start, *super()._more_controls()]

    def _restart(self) -> None:
        self._live.submit("image", self._find_blocks())
        self._request()

    def _changed(self, name: str, lane: str | None) -> None:
        # The two ends of the schedule push each other along.
        if name == "q_start":
            self.q_end = min(self.q_end, self.q_start)
        elif name == "q_end":
            self.q_start = max(self.q_start, self.q_end)
        if lane == "image":
            self._live.submit("image", self._find_blocks())
        else:
            super()._changed(name, lane)

    def _find_blocks(self) -> Iterator[None]:
        found = yield from blocks.find_blocks(self, **self._settings("image"))
        self._publish("clodd", found)
        self._live.sender.post("blocks", lambda: self._blocks.show(found))
        self._live.repaint()

    def _fit(self, cold: bool, overrides: Settings) -> Iterator[None]:
        if self.n_clusters is None:  # Setting it starts the fit.
            self.n_clusters = min(max(3, len(self.clodd.sizes)), len(self._data))
        else:
            yield from super()._fit(cold, overrides)

    def _steps(self, settings: Settings, cold: bool) -> Steps[CDSResult]:
        changed = {name for name, value in self._fitted.items() if settings[name] != value}
        resizing = settings["strategy"] == "auto" and changed <= {"n_clusters", "n_dims"}
        same_data = self.result is not None and self.result.data.matrix is self._data.matrix
        if same_data and not cold and (resizing or settings["strategy"] == "descent"):
            settings = {"init": self.result} | settings
        if cold or "checkpoints" not in self._derived:
            self._derived["checkpoints"] = Store(128)
        settings["q_end"] = min(settings["q_start"], settings["q_end"])
        return cds_steps(self._data, **settings, checkpoints=self._derived["checkpoints"])

    def _draw(self, moment: Moment) -> None:
        shot, colors = moment.shot, self._cluster_colors(moment)
        self._map.show(moment, shot.object_points, colors, shot.cluster_points)
        self._curve.show(moment)
        if self.clodd is not None:
            self._memberships.show(shot.memberships, self.clodd.order, colors)

    def _summary(self, moment: Moment) -> str:
        shot = moment.shot
        stage = f"K = {len(shot.cluster_points)}" if moment.final else shot.stage
        return f"{stage} · unexplained {_percent(shot):.3g}%"

    def _more_notes(self) -> Sequence[str]:
        return () if self.clodd is None else self.clodd.notes

    def _misfit_steps(self, result: CDSResult) -> Steps[Misfit]:
        return misfit_steps(result.data, result.cluster_points[result.labels])

    def _use_count(self) -> None:
        if self.clodd is not None:
            self.n_clusters = len(self.clodd.sizes)

    def _drag(self, cluster: int, displacement: np.ndarray) -> None:
        if self._moment is not None:
            shot = self._moment.shot
            points = shot.cluster_points.copy()
            points[cluster] += displacement
            self.refit((shot.labels, points))


def _percent(shot: Any) -> float:
    return 100 * shot.relative_stress


def _stage(frame: Any) -> str:
    return (
        f"{frame.q:.3g}" if frame.q > 1 else frame.stage.removesuffix(", on a sample").removeprefix("start ")
    )
