"""The main explorer: cluster differences scaling beside VAT and CLODD."""

from collections.abc import Iterator, Sequence
from typing import Any

import ipywidgets as ui
import numpy as np
import traitlets

from ..analysis.misfit import Misfit, misfit_steps
from ..fitting.result import Result
from ..fitting.steps import Steps, run
from ..live.history import Store
from ..live.player import Moment
from ..methods.cds import STRATEGIES, CDSFrame, CDSResult, Checkpoints, cds_steps, fitted_part, map_steps
from ..methods.cds.starts import parse_init
from ..pictures.coloring import Coloring, by_category
from ..shell import blocks
from ..shell.curves import Curve
from ..shell.map import Map, color_option
from ..shell.measured import MeasuredExplorer
from ..shell.misfits import Misfits
from ..shell.panels.choose_k import ChooseK
from ..shell.panels.clusters import ClusterTable, Silhouettes
from ..shell.panels.dispersion import Dispersion
from ..shell.panels.residuals import Shepard, WorstFit
from ..shell.panels.strategies import STRATEGY_NAMES, Strategies
from ..shell.panels.tabs import Group, Panel
from ..shell.parameters import Clusters, Number, Option, Seed, dimensions
from ..shell.stage import Stage
from ..shell.state import Settings
from ..views.base import View
from ..views.memberships import MembershipView
from ..views.text import button


class CDSExplorer(MeasuredExplorer[CDSFrame, CDSResult]):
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
    gather = Number(
        0.0,
        "Gather",
        "Pull the objects towards their cluster points, up to the paper's picture (its implicit "
        "configuration). That exaggerates the gaps: even noise looks clustered.",
        span=(0, 1),
        step=0.01,
        lane=None,
        place=None,
    )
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

    def _open(self, data: Any, groups: Any, saved: Result | None) -> CDSResult | None:
        return super()._open(data, groups, fitted_part(saved) if isinstance(saved, CDSResult) else saved)

    def _fill_defaults(self, given: Settings) -> None:
        self.q_start = max(self.q_start, self.q_end)

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel | Group]]:
        state = self._state
        misfits = Misfits(state, _misfit_steps)
        colorings = {"block": self._by_block, "misfit": misfits.coloring}
        self._map = Map(
            state, "Map", colorings=colorings, on_drag=self._drag, controls=self._map_controls("gather")
        )
        self._stage = Stage(state)
        use = button("Use as K", "Take CLODD's count as the number of clusters.", self._use_count, "cw-use")
        self._blocks = blocks.Blocks(self._state, [self._control("alpha"), self._control("gamma")], [use])
        self._curve = Curve(
            self._state, "Unexplained dispersion (%) by step, with q", _percent, _stage, log=True
        )
        self._memberships = self._state.add(MembershipView("Memberships, objects in VAT order"))
        fit = Group(
            "Fit",
            [
                Dispersion(state),
                Shepard(state),
                Silhouettes(state),
                WorstFit(state, misfits),
                Strategies(state),
            ],
        )
        tabs: list[Panel | Group] = [
            ClusterTable(state, blocks=lambda: self.clodd),
            ChooseK(state),
            fit,
            self._export_tab(),
        ]
        rows: list[list[View]] = [[self._map.view, self._blocks.view], [self._curve.view, self._memberships]]
        return rows, tabs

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

    def _find_blocks(self) -> Iterator[object]:
        found = yield from blocks.find_blocks(self._state.subject, **self._settings("image"))
        self._publish("clodd", found)
        self._live.sender.post("blocks", lambda: self._blocks.show(found))
        self._live.repaint()

    def _fit(self, cold: bool, overrides: Settings) -> Iterator[object]:
        if self.n_clusters is None:  # Setting it starts the fit.
            self.n_clusters = min(max(3, len(self.clodd.sizes)), len(self._data))
        else:
            yield from super()._fit(cold, overrides)

    def _prepare(self) -> Steps[None]:
        self._stage.stop()
        return self._make_backdrop()

    def _finish_pictures(self) -> None:
        if self.result is not None:
            run(map_steps(self.result))

    def _steps(self, settings: Settings, cold: bool) -> Steps[CDSResult]:
        changed = {name for name, value in self._fitted.items() if settings[name] != value}
        resizing = settings["strategy"] == "auto" and changed <= {"n_clusters", "n_dims"}
        same_data = self.result is not None and self.result.data.matrix is self._data.matrix
        if same_data and not cold and (resizing or settings["strategy"] == "descent"):
            settings = {"init": self.result} | settings
        checkpoints: Checkpoints = self._state.subject.keep("checkpoints", lambda: Store(128))
        if cold:
            checkpoints.clear()
        settings["q_end"] = min(settings["q_start"], settings["q_end"])
        return cds_steps(self._data, **settings, checkpoints=checkpoints)

    def _draw(self, moment: Moment[CDSFrame, CDSResult]) -> None:
        shot, colors = moment.shot, self._state.colors_at(moment, len(moment.shot.cluster_points))
        objects, clusters, implicit = self._stage.points(moment, self._backdrop, self.gather > 0)
        self._map.show(moment, objects, clusters, gather=(implicit, self.gather))
        self._curve.show(moment)
        if self.clodd is not None:
            self._memberships.show(shot.memberships, self.clodd.order, colors)

    def _summary(self, moment: Moment[CDSFrame, CDSResult]) -> str:
        shot = moment.shot
        stage = shot.stage if isinstance(shot, CDSFrame) else f"K = {len(shot.cluster_points)}"
        return f"{stage} · unexplained {_percent(shot):.3g}%"

    def _more_notes(self) -> Sequence[str]:
        return () if self.clodd is None else self.clodd.notes

    def _memberships_of(self, shot: CDSFrame | CDSResult) -> np.ndarray:
        return shot.memberships

    def _by_block(self) -> Coloring | None:
        return None if self.clodd is None else by_category(self.clodd.labels, "block ")

    def _use_count(self) -> None:
        if self.clodd is not None:
            self.n_clusters = len(self.clodd.sizes)

    def _drag(self, cluster: int, displacement: np.ndarray) -> None:
        if self._state.moment is not None:
            shot = self._state.moment.shot
            points = shot.cluster_points.copy()
            points[cluster] += self._stage.in_the_fit(displacement)[: points.shape[1]]
            self.refit((shot.labels, points))


def _misfit_steps(result: CDSResult) -> Steps[Misfit]:
    return misfit_steps(result.data, result.cluster_points[result.labels])


def _percent(shot: CDSFrame | CDSResult) -> float:
    return 100 * shot.relative_stress


def _stage(frame: CDSFrame) -> str:
    return (
        f"{frame.q:.3g}" if frame.q > 1 else frame.stage.removesuffix(", on a sample").removeprefix("start ")
    )
