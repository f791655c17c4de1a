"""The shell of the explorers that work on dissimilarities: sampling, and the controls for the measure."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import ipywidgets as ui
import numpy as np

from ..data import METRICS, SCALES, TRANSFORMS, Dissimilarity, as_dissimilarity
from ..methods.diagnostics import Misfit
from ..methods.steps import Steps, silently
from . import code
from .parameters import Measure
from .shell import Explorer, Settings

SAMPLE = 3000  # rows shown of a table too large for a matrix


class MeasuredExplorer(Explorer):
    metric = Measure("Metric", "How the difference between two rows is measured.", METRICS)
    transform = Measure("Transform", "What is done to each numeric column before measuring.", TRANSFORMS)
    scale = Measure("Scale", "What each numeric column is divided by, so that no unit dominates.", SCALES)

    _data: Dissimilarity
    _backdrop: np.ndarray

    def _open(self, data: Any, groups: Any, saved: Any) -> Any:
        self._source_code = "data"
        if saved is not None:
            saved = saved._of_sample() if hasattr(saved, "_of_sample") else saved
            data, self._source_code = saved.data, self._saved_code + ".data"
        elif isinstance(groups, str | int):
            self._source_code = code.call("cw.as_dissimilarity", "data", groups=groups)
        self._whole = self._given = as_dissimilarity(data, groups)
        self._use(self._whole)
        self._set(self._whole._recipe or {})
        if self._whole._dense:
            return saved
        self._notes.append(f"This is a random sample of {SAMPLE:,} of the {len(self._whole):,} rows.")
        return None

    def _use(self, whole: Dissimilarity) -> None:
        self._whole, self._data = whole, whole if whole._dense else whole.sample(SAMPLE)
        self._names, self._groups = self._data.names, self._data.groups
        self._derived: dict[str, Any] = {}

    def _title(self) -> str:
        data = self._data
        return " · ".join(filter(None, [data.title, f"{len(data):,} objects", data.description]))

    def _more_controls(self) -> list[ui.Widget]:
        self._chrome.columns.show(self._data._column_report)
        return [self._control(name) for name in self._data._recipe or ()]

    def _data_code(self) -> str:
        source, recipe = self._source_code, self._whole._recipe
        changed = recipe != self._given._recipe
        if source == "data" and (changed or not self._whole._dense):
            source = "cw.as_dissimilarity(data)"
        source = code.call(f"{source}.remeasure", **recipe) if changed and recipe else source
        return source if self._whole._dense else f"{source}.sample({SAMPLE})"

    def _start(self) -> None:
        if self._settings("data") != (self._whole._recipe or dict.fromkeys(self._settings("data"))):
            self._changed("metric", "data")
        else:
            self._restart()

    def _restart(self) -> None:
        """Start all work that depends on the data."""
        self._request()

    def _changed(self, name: str, lane: str | None) -> None:
        if lane == "data":
            self._live.submit("data", self._remeasure())
        else:
            super()._changed(name, lane)

    def _remeasure(self) -> Iterator[None]:
        recipe = self._settings("data")
        whole = self._given.remeasure(**recipe | {"metric": recipe["metric"] or "auto"})
        yield None
        _ = whole.matrix if whole._dense else None  # A measure that fails must do so before it is adopted.
        self._use(whole)
        self._live.store.clear()
        self._live.sender.post("columns", partial(self._chrome.columns.show, self._data._column_report))
        self._restart()

    def _once(self, name: str, steps: Steps[Any]) -> Steps[Any]:
        """Something that depends on the data alone, such as its VAT order."""
        derived = self._derived
        if name not in derived:
            derived[name] = yield from silently(steps)
        return derived[name]

    def _prepare(self) -> Steps[None]:
        """Make what the views need besides the fit, also for a reopened result."""
        yield None

    def _fit(self, cold: bool, overrides: Settings) -> Iterator[None]:
        yield from self._prepare()
        yield from super()._fit(cold, overrides)

    def _make_backdrop(self) -> Steps[None]:
        """A map for methods that make none: metric MDS, or classical scaling where that would take long."""
        from ..methods.mds import mds_steps

        kind = "metric" if len(self._data) <= 1500 else "classical"
        self._backdrop = (yield from self._once("backdrop", mds_steps(self._data, kind=kind))).points

    def _misfit_steps(self, result: Any) -> Steps[Misfit]:
        """For explorers whose results model the dissimilarities by distances."""
        raise NotImplementedError

    def _misfit(self, result: Any) -> Steps[Misfit]:
        derived = self._derived
        if derived.get("misfit", (None,))[0] is not result:
            derived["misfit"] = result, (yield from self._misfit_steps(result))
        return derived["misfit"][1]
