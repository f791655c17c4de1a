"""The shell of the explorers that work on dissimilarities: sampling, and the controls for the measure."""

from collections.abc import Iterator
from functools import partial
from typing import Any, cast

import ipywidgets as ui
import numpy as np

from ..data import Dissimilarity, as_dissimilarity, content_of
from ..data.features.columns import SCALES, TRANSFORMS
from ..data.features.metrics import METRICS
from ..fitting.guides import guide_of
from ..fitting.result import Result
from ..fitting.steps import Steps
from ..methods.mds import faithful_steps
from . import code
from .explorer import Explorer
from .parameters import Measure
from .state import F, R, Settings, Subject

SAMPLE = 3000  # rows shown of a table too large for a matrix


class MeasuredExplorer(Explorer[F, R]):
    metric = Measure("Metric", "How the difference between two rows is measured.", METRICS)
    transform = Measure("Transform", "What is done to each numeric column before measuring.", TRANSFORMS)
    scale = Measure("Scale", "What each numeric column is divided by, so that no unit dominates.", SCALES)

    _data: Dissimilarity
    _backdrop: np.ndarray

    def _open(self, data: Any, groups: Any, saved: Result | None) -> R | None:
        self._source_code = "data"
        if saved is not None:
            data, self._source_code = saved.data, self._saved_code + ".data"
        elif isinstance(groups, str | int):
            self._source_code = code.call("cw.as_dissimilarity", "data", groups=groups)
        self._whole = self._given = as_dissimilarity(data, groups)
        self._use(self._whole)
        self._set(content_of(self._whole).recipe or {})
        if content_of(self._whole).dense:
            return cast(R | None, saved)
        self._notes.append(f"This is a random sample of {SAMPLE:,} of the {len(self._whole):,} rows.")
        return None

    def _use(self, whole: Dissimilarity) -> None:
        data = whole if content_of(whole).dense else whole.sample(SAMPLE)
        self._whole, self._data = whole, data
        self._state.subject = Subject(data, data.names, data.groups, lambda: guide_of(data))

    def _title(self) -> str:
        data = self._data
        return " · ".join(filter(None, [data.title, f"{len(data):,} objects", data.description]))

    def _more_controls(self) -> list[ui.Widget]:
        self._chrome.columns.show(content_of(self._data).column_report)
        return [self._control(name) for name in content_of(self._data).recipe or ()]

    def _data_code(self) -> str:
        source, recipe = self._source_code, content_of(self._whole).recipe
        changed = recipe != content_of(self._given).recipe
        if source == "data" and (changed or not content_of(self._whole).dense):
            source = "cw.as_dissimilarity(data)"
        source = code.call(f"{source}.remeasure", **recipe) if changed and recipe else source
        return source if content_of(self._whole).dense else f"{source}.sample({SAMPLE})"

    def _start(self) -> None:
        if self._settings("data") != (
            content_of(self._whole).recipe or dict.fromkeys(self._settings("data"))
        ):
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
        _ = (
            whole.matrix if content_of(whole).dense else None
        )  # A measure that fails must do so before it is adopted.
        self._use(whole)
        self._live.store.clear()
        self._live.sender.post(
            "columns", partial(self._chrome.columns.show, content_of(self._data).column_report)
        )
        self._restart()

    def _prepare(self) -> Steps[None]:
        """Make what the views need besides the fit, also for a reopened result."""
        yield None

    def _fit(self, cold: bool, overrides: Settings) -> Iterator[object]:
        yield from self._prepare()
        yield from super()._fit(cold, overrides)

    def _make_backdrop(self) -> Steps[None]:
        """A map for methods that make none."""
        self._backdrop = yield from self._state.subject.once("backdrop", faithful_steps(self._data))
