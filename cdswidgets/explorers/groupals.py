"""GROUPALS: objects, categories and clusters in one plot."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as ui
import numpy as np
import pandas as pd

from ..data import InputError, as_table
from ..data.names import names_of, order_by_name
from ..live.player import Moment
from ..methods.groupals import LEVELS, GroupalsResult, default_levels, groupals_steps
from ..methods.steps import Steps
from ..views.bars import Bars
from ..views.base import View
from ..views.text import Text, box
from . import code
from .curves import Curve
from .mapping import Map, color_option
from .panels.clusters import KnownGroups
from .panels.export import Export
from .panels.tabs import Panel
from .panels.transformations import Transformations
from .parameters import Clusters, Parameter, Seed, dimensions
from .shell import Explorer, Settings

_DRAWN_ROWS = 20_000
_NAMED_VARIABLES, _NAMED_CATEGORIES = 8, 7


class _Levels(Parameter):
    """Every variable's level. It can be set for some of them, or to one level for all."""

    def check(self, explorer: Any, value: Any) -> dict[Any, str]:
        levels = default_levels(explorer.data)
        given = dict.fromkeys(levels, value) if isinstance(value, str) else value
        if (
            not isinstance(given, dict)
            or not given.keys() <= levels.keys()
            or not set(given.values()) <= set(LEVELS)
        ):
            raise InputError(
                f"levels must map some of the columns {list(levels)} to one of {LEVELS}, not {value!r}."
            )
        return levels | given

    def control(self, explorer: Any) -> ui.Widget:
        def menu(variable: Any) -> ui.Widget:
            options = [(level.replace("_", " "), level) for level in LEVELS]
            widget = ui.Dropdown(options=options, value=explorer.levels[variable], tooltip=self.tooltip)
            widget.observe(
                lambda change: setattr(explorer, "levels", explorer.levels | {variable: change.new}), "value"
            )
            explorer.observe(lambda _: setattr(widget, "value", explorer.levels[variable]), "levels")
            widget.add_class("cw-control").add_class("cw-level-menu")
            return box([Text(str(variable)).widget, widget], "cw-row", "cw-pair")

        return box([menu(variable) for variable in explorer.levels], "cw-row", "cw-levels")


class GroupalsExplorer(Explorer):
    """Cluster a table of categorical or mixed variables while their categories are scaled.

    `GroupalsExplorer(table, n_clusters=3, n_dims=2, *, groups=None, levels=None, seed=0)`. `n_clusters=None`
    gives the homogeneity analysis without clusters. `levels` is a dict by column.
    """

    n_clusters = Clusters()
    n_dims = dimensions()
    levels = _Levels(
        {},
        "Levels",
        "What may be assumed of this variable's categories: nothing, an order, or their spacing.",
        place=None,
    )
    seed = Seed()
    color_by = color_option("cluster", "group")

    _function, _result_type, _positional = "groupals", GroupalsResult, ("n_clusters", "n_dims")

    def _open(self, data: Any, groups: Any, saved: Any) -> Any:
        table = as_table(data if saved is None else saved.data)
        self._source_code = "data" if saved is None else self._saved_code + ".data"
        groups = getattr(data, "_groups", None) if groups is None else groups
        self._set_aside = groups if isinstance(groups, str | int) else None
        if self._set_aside is not None:
            if groups not in table:
                raise InputError(f"groups={groups!r} is not one of the columns {list(table.columns)}.")
            table, groups = table.drop(columns=[groups]), table[groups]
        if groups is not None and len(groups) != len(table):
            raise InputError(f"groups has {len(groups):,} values for {len(table):,} rows.")
        self._data, self._names = table.copy(), names_of(table.index)
        if isinstance(groups, pd.Series):
            groups = groups.iloc[order_by_name(groups.index, self._names, "groups")]
        self._groups = None if groups is None else np.asarray(groups, dtype=object)
        self.levels = {}
        return saved

    def _named(self, values: tuple[Any, ...], settings: Settings) -> Settings:
        return {
            name: value
            for name, value in super()._named(values, settings).items()
            if value is not None or name != "levels"
        }

    def _fill_defaults(self, given: Settings) -> None:
        if "n_clusters" not in given and self._source_code == "data":
            super()._fill_defaults(given)

    def _settings_of(self, result: GroupalsResult) -> Settings:
        return super()._settings_of(result) | {"levels": result.levels}

    def _title(self) -> str:
        return f"{len(self._data):,} objects · {self._data.shape[1]} variables"

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        self._map, self._importance = (
            Map(self, "Objects, categories (×) and clusters"),
            self._add(Bars("Importance of each variable")),
        )
        self._curve = Curve(self, "Loss by step", lambda shot: shot.loss)
        tabs = [Transformations, *[KnownGroups] * (self._groups is not None), Export]
        return [[self._map.view, self._importance], [self._curve.view]], [tab(self) for tab in tabs]

    def _main_controls(self) -> list[ui.Widget]:
        return [self._control("levels")] if len(self.levels) <= 6 else []

    def _more_controls(self) -> list[ui.Widget]:
        return [self._control("levels")] if len(self.levels) > 6 else []

    def _steps(self, settings: Settings, cold: bool) -> Steps[GroupalsResult]:
        return groupals_steps(self._data, **settings)

    def _draw(self, moment: Moment) -> None:
        shot, result = moment.shot, moment.run.result
        places = pd.DataFrame(shot.object_points).round(9)
        counts = (
            places.groupby(list(places.columns))[0].transform("size").to_numpy()
            if len(places) <= _DRAWN_ROWS
            else None
        )
        chains = [] if result is None else self._chains(shot.category_points, result)
        self._map.show(
            moment,
            shot.object_points,
            self._cluster_colors(moment),
            shot.cluster_points,
            counts=counts,
            chains=chains,
            names=(),
        )
        self._curve.show(moment)
        if result is not None:
            self._importance.show(
                result.importance.rename(columns=lambda name: str(name).replace("dim", "dimension "))
            )

    def _chains(
        self, category_points: dict[Any, Any], result: GroupalsResult
    ) -> list[tuple[list[str], np.ndarray, bool]]:
        """The categories of the most important variables. Of a long scale, only its ends."""
        chains = []
        for variable in result.importance.sum(axis=1).nlargest(_NAMED_VARIABLES).index:
            points, categories = np.asarray(category_points[variable]), result.category_points[variable].index
            kept = list(range(len(points))) if len(points) <= _NAMED_CATEGORIES else [0, -1]
            on_a_line = result.levels[variable] != "nominal"
            chains.append(([f"{variable}: {categories[i]}" for i in kept], points[kept], on_a_line))
        return chains

    def _summary(self, moment: Moment) -> str:
        eigenvalues = " + ".join(f"{value:.2f}" for value in moment.shot.eigenvalues)
        return f"loss {moment.shot.loss:.4g} · eigenvalues {eigenvalues}"

    def _data_code(self) -> str:
        if self._set_aside is None:
            return self._source_code
        return code.call(f"cw.as_table({self._source_code}).drop", columns=[self._set_aside])
