"""Traits that check their values and make their own controls."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as ui
import numpy as np
import traitlets

from ..data import InputError
from ..data.checks import choice, real, whole
from ..data.names import object_positions


class Refused(InputError, traitlets.TraitError):
    """A value that a trait does not take."""


class Parameter(traitlets.TraitType):
    """A change starts the work of `lane` again. The control goes to `place`: "main", "more", or None."""

    def __init__(
        self,
        default: Any,
        label: str,
        tooltip: str,
        *,
        lane: str | None = "fit",
        place: str | None = "main",
        optional: bool = False,
    ) -> None:
        super().__init__(default, allow_none=optional or default is None, help=tooltip)
        self.label, self.tooltip, self.lane, self.place = label, tooltip, lane, place

    def validate(self, explorer: Any, value: Any) -> Any:
        try:
            return self.check(explorer, value)
        except InputError as error:
            raise Refused(str(error)) from None

    def control(self, explorer: Any) -> ui.Widget:
        """A widget that shows this trait and sets it."""
        name = str(self.name)
        widget = self.widget(explorer, description=self.label, tooltip=self.tooltip)
        widget.add_class("cw-control").add_class(f"cw-{name}")
        ours = threading.local()

        def to_widget(_: Any = None) -> None:
            ours.change = True
            try:
                self.put(widget, getattr(explorer, name))
            finally:
                ours.change = False

        def to_trait(_: Any) -> None:
            if not ours.__dict__.get("change"):
                explorer._attempt(lambda: setattr(explorer, name, self.read(widget, getattr(explorer, name))))

        to_widget()
        widget.observe(to_trait, "value")
        explorer.observe(to_widget, name)
        return widget

    def check(self, explorer: Any, value: Any) -> Any:
        raise NotImplementedError

    def widget(self, explorer: Any, **options: Any) -> ui.Widget:
        raise NotImplementedError

    def put(self, widget: ui.Widget, value: Any) -> None:
        widget.value = value

    def read(self, widget: ui.Widget, current: Any) -> Any:
        return widget.value


class Number(Parameter):
    """A slider over `span`, which widens for a value set from code. A whole `step` means whole numbers."""

    def __init__(
        self,
        default: float | None,
        label: str,
        tooltip: str,
        *,
        span: tuple[float, float],
        step: float = 1,
        limits: tuple[float, float] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(default, label, tooltip, **options)
        self.span, self.step, self.limits = span, step, limits or span

    def check(self, explorer: Any, value: Any) -> Any:
        checker: Callable[..., Any] = whole if self.step == 1 else real
        return checker(self.name, value, *self.limits)

    def widget(self, explorer: Any, **options: Any) -> ui.Widget:
        slider = ui.IntSlider if self.step == 1 else ui.FloatSlider
        return slider(min=self.span[0], max=self.span[1], step=self.step, **options)

    def put(self, widget: ui.Widget, value: Any) -> None:
        if value is None:
            return
        widget.min, widget.max = min(widget.min, value), max(widget.max, value)
        if self.step != 1 and abs(math.remainder(value - widget.min, widget.step)) > 1e-9:
            widget.step, widget.readout_format = 0.001, ".3f"
        widget.value = value

    def read(self, widget: ui.Widget, current: Any) -> Any:
        # A browser snaps any value to the slider's steps and sends that back, which must change nothing.
        snapped = current is not None and abs(widget.value - current) <= 0.501 * widget.step
        return current if snapped else round(widget.value, 9)


class Clusters(Number):
    """The number of clusters. None leaves the choice to the explorer."""

    def __init__(self, **options: Any) -> None:
        tooltip = "How many clusters the objects are divided into."
        super().__init__(None, "Clusters K", tooltip, span=(2, 25), **options)

    def check(self, explorer: Any, value: Any) -> Any:
        return whole("n_clusters", value, 1, len(explorer.data), "the number of objects")

    def widget(self, explorer: Any, **options: Any) -> ui.Widget:
        return ui.IntSlider(
            min=2, max=max(2, min(25, len(explorer.data))), _dom_classes=["cw-wide"], **options
        )


class Seed(Parameter):
    def __init__(self) -> None:
        super().__init__(
            0, "Seed", "Another seed gives other random starts; the same seed, the same result.", place="more"
        )

    def check(self, explorer: Any, value: Any) -> Any:
        return whole("seed", value, 0)

    def widget(self, explorer: Any, **options: Any) -> ui.Widget:
        return ui.BoundedIntText(min=0, max=2**53, **options)


class Option(Parameter):
    """One of `options`, which may map values to their labels, or be a function of the explorer."""

    def __init__(
        self,
        default: Any,
        label: str,
        tooltip: str,
        options: Sequence[Any] | Mapping[Any, str] | Callable[[Any], Any],
        **more: Any,
    ) -> None:
        super().__init__(default, label, tooltip, **more)
        self._options = options

    def options(self, explorer: Any) -> Mapping[Any, str]:
        options = self._options(explorer) if callable(self._options) else self._options
        return options if isinstance(options, Mapping) else {value: str(value or "none") for value in options}

    def check(self, explorer: Any, value: Any) -> Any:
        return choice(str(self.name), value, list(self.options(explorer)))

    def widget(self, explorer: Any, **options: Any) -> ui.Widget:
        return ui.Dropdown(
            options=[(label, value) for value, label in self.options(explorer).items()], **options
        )

    def put(self, widget: ui.Widget, value: Any) -> None:
        values = [known for _, known in widget.options]
        if value not in values:
            widget.options = [*widget.options, (value if isinstance(value, str) else "by column", value)]
            values.append(value)
        widget.index = values.index(value)


class Measure(Option):
    """An argument of `Dissimilarity.remeasure`, which checks it. It may be a setting by column."""

    def __init__(self, label: str, tooltip: str, options: Sequence[Any]) -> None:
        super().__init__(None, label, tooltip, options, lane="data", place=None)

    def check(self, explorer: Any, value: Any) -> Any:
        if explorer.data._recipe is None:
            raise InputError(
                f"{self.name} applies to features, and this data is a matrix of dissimilarities."
            )
        return value


class Flag(Parameter):
    def check(self, explorer: Any, value: Any) -> Any:
        return choice(str(self.name), value, (False, True))

    def widget(self, explorer: Any, **options: Any) -> ui.Widget:
        return ui.Checkbox(indent=False, **options)


class Selection(traitlets.TraitType):
    """A sorted list of object indices. It can be set from indices, names or a mask."""

    def make_dynamic_default(self) -> list[int]:
        return []

    def validate(self, explorer: Any, value: Any) -> list[int]:
        n = len(explorer.data)
        try:
            given = object_positions(list(value) if isinstance(value, set) else value, tuple(explorer._names))
        except InputError as error:
            raise Refused(f"selection: {error}") from None
        if given.ndim != 1 or (
            given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= n)
        ):
            raise Refused(f"selection must be a list of object indices from 0 to {n - 1}, names, or a mask.")
        return np.unique(given).astype(np.int64).tolist()


def dimensions(**options: Any) -> Number:
    tooltip = "How many dimensions the map has."
    return Number(2, "Dimensions p", tooltip, span=(1, 5), limits=(1, math.inf), **options)


def power() -> Number:
    tooltip = "Dissimilarities are raised to this power; 2 gives the K-means cost for Euclidean distances."
    return Number(2.0, "Power", tooltip, span=(0.5, 3), step=0.5, limits=(0, math.inf))
