"""Multidimensional scaling, live."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..live.player import Moment
from ..methods.diagnostics import Misfit, misfit_steps
from ..methods.mds import KINDS, TIES, MDSResult, mds_steps, observed_pairs, shepard_table
from ..methods.steps import Steps
from ..palette import color
from ..views.base import View
from ..views.chart import Series
from .curves import Curve
from .mapping import Map, color_option
from .measured import MeasuredExplorer
from .panels.export import Export
from .panels.residuals import SHEPARD_PAIRS, WorstFit, shepard_chart
from .panels.tabs import Panel
from .parameters import Option, Seed, dimensions
from .shell import Settings

_MEASURES = {"sammon": "Sammon's E", "meanfield": "H"}


class MDSExplorer(MeasuredExplorer):
    """Watch a map form, with its stress and its Shepard diagram.

    `MDSExplorer(data, n_dims=2, *, groups=None, **parameters)` has the traits `kind`, `ties`, `seed`, and
    `init` ("classical" or "random"), as in `mds`.
    """

    kind = Option("metric", "Kind", "Which loss the map minimises.", KINDS)
    n_dims = dimensions()
    init = Option("classical", "Start", "The map that the fit starts from.", ("classical", "random"))
    ties = Option(
        "primary",
        "Ties",
        "Whether equal dissimilarities may get unequal distances in an ordinal map (primary).",
        TIES,
        place="more",
    )
    seed = Seed()
    color_by = color_option("plain", "group", "misfit")

    _function, _result_type, _positional = "mds", MDSResult, ("n_dims",)

    def _fill_defaults(self, given: Settings) -> None:
        if self._groups is not None and "color_by" not in given:
            self.color_by = "group"

    def _settings_of(self, result: MDSResult) -> Settings:
        # Starting points are not on offer here.
        return {
            name: value
            for name, value in super()._settings_of(result).items()
            if isinstance(value, int | str)
        }

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._map, self._shepard = Map(self, "Map"), self._add(shepard_chart("cw-tall"))
        self._curve = Curve(self, "Stress by step", _stress, lambda frame: frame.stage, log=True)
        return [[self._map.view, self._shepard], [self._curve.view]], [WorstFit(self), Export(self)]

    def _prepare(self) -> Steps[None]:
        self._pairs = observed_pairs(self._data, SHEPARD_PAIRS)
        yield None

    def _steps(self, settings: Settings, cold: bool) -> Steps[MDSResult]:
        return mds_steps(self._data, **settings)

    def _playout(self, cold: bool) -> float:
        return super()._playout(cold or self.init != self._fitted.get("init"))

    def _draw(self, moment: Moment) -> None:
        points = moment.shot.points if moment.final else moment.shot.object_points
        self._map.show(moment, points)
        self._curve.show(moment)
        fit = self._parameters_of(moment)
        table = shepard_table(self._data, points, self._pairs, kind=fit["kind"], ties=fit["ties"])
        delta, distances, disparities = table.to_numpy().T
        line = Series(
            delta, disparities, color(1), "monotone fit" if fit["kind"] == "ordinal" else "exact fit"
        )
        self._shepard.show([line], [Series(delta, distances, color(0) + "a0")])

    def _parameters_of(self, moment: Moment) -> Settings:
        return self._settings() if moment.run.result is None else moment.run.result.parameters

    def _summary(self, moment: Moment) -> str:
        return (
            f"{_MEASURES.get(self._parameters_of(moment)['kind'], 'stress-1')} = {_stress(moment.shot):.4g}"
        )

    def _misfit_steps(self, result: MDSResult) -> Steps[Misfit]:
        ordinal = result.parameters["kind"] == "ordinal"
        return misfit_steps(result.data, result.points, result._disparities if ordinal else np.asarray)


def _stress(shot: Any) -> float:
    return shot.stress if isinstance(shot, MDSResult) else shot.loss
