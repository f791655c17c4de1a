"""The shell that all explorers share: traits, the live loop, selection, and ways to take a result away."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import ipywidgets as ui
import numpy as np
import pandas as pd
import traitlets

from ..data import InputError
from ..live.engine import COLD, WARM, Engine
from ..live.player import Moment
from ..methods import storage
from ..methods.result import Result
from ..methods.steps import Steps
from ..views.base import ObjectView, View
from ..views.bridge import Bridge
from ..views.closing import close_tree
from ..views.snapshot import snapshot
from ..views.text import box, button
from . import code
from .chrome import Chrome
from .coloring import ClusterColors
from .panels.tabs import Panel, Tabs
from .parameters import Parameter, Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AnyView = TypeVar("AnyView", bound=View)
Settings = dict[str, Any]


class Explorer(ui.VBox):
    """A subclass declares its `Parameter` traits, and fills in `_open`, `_build`, `_steps` and `_draw`."""

    result = traitlets.Any(None, read_only=True, help="The last finished result.")
    selection = Selection(help="The indices of the selected objects.")

    _function: ClassVar[str]  # of cdswidgets, that gives the same result
    _result_type: ClassVar[type | tuple[type, ...]] = Result
    _positional: ClassVar[tuple[str, ...]] = ()
    _has_timeline: ClassVar[bool] = True
    _engine: Engine | None = None

    def __init__(self, data: Any, *values: Any, groups: Any = None, **settings: Any) -> None:
        settings = self._named(values, settings)
        self._saved_code = "cw.load(data)" if storage.is_saved(data) else "data"
        data = storage.load(data) if storage.is_saved(data) else data
        saved = data if isinstance(data, Result) else None
        if saved is not None and not isinstance(saved, self._result_type):
            raise InputError(f"{type(self).__name__} cannot show a {type(saved).__name__}. Use cw.explore.")
        self._notes: list[str] = []
        saved = self._open(data, groups, saved)
        stored = {} if saved is None else self._settings_of(saved)
        self._set(stored)
        key = self._key()
        self._set(settings)
        self._fill_defaults(settings)

        super().__init__(_dom_classes=["cw-explorer"])
        self._views: dict[str, View] = {}
        self._colors = ClusterColors()
        self._moment: Moment | None = None
        self._fitted: Settings = stored  # the settings of `result`
        self._bridge = Bridge(self._receive)
        self._engine = engine = self._live = Engine(self._bridge.tick, self._paint, self._report)
        self._chrome = Chrome(engine)
        self._assemble()
        if saved is not None:
            engine.keep(key, saved)
            self.set_trait("result", saved)
        self.observe(self._on_change, [*self._parameters(), "selection"])
        self._start()

    def wait(self, timeout: float | None = None) -> Any:
        """The result for the current parameters. Raises the fit's error, or `TimeoutError`."""
        self._live.wait(timeout)
        return self.result

    def refit(self) -> None:
        """Fit again from a cold start."""
        self._request(cold=True)

    def to_code(self) -> str:
        """Python that sets `result` to this explorer's, where its first argument is bound to `data`."""
        return self._code(self.wait())

    def snapshot(self) -> "Figure":
        """The views as a static matplotlib figure, which a saved notebook shows without a kernel."""
        self.wait()
        return self._snapshot()

    def close(self) -> None:
        """Stop all work, and release the threads and every widget of this explorer."""
        engine, self._engine = self._engine, None
        if engine is not None:
            engine.close()
            close_tree(
                self, self._chrome.timeline.widget, [(v.widget, v.spares) for v in self._views.values()]
            )

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._settings().items())
        return f"{type(self).__name__}({settings})"

    # What a subclass provides

    @property
    def data(self) -> Any:
        """What is being fitted."""
        return self._data

    def _open(self, data: Any, groups: Any, saved: Any) -> Any:
        """Set `_data`, `_names` and `_groups`. Returns the saved result if it can be shown as it is."""
        self._data: Any
        self._names: Sequence[str]
        self._groups: np.ndarray | None
        raise NotImplementedError

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel]]:
        """The views by row, each made through `_add`, and the tabs."""
        raise NotImplementedError

    def _steps(self, settings: Settings, cold: bool) -> Steps[Any]:
        """The fit, on the worker's thread."""
        raise NotImplementedError

    def _draw(self, moment: Moment) -> None:
        """Show a frame or the result, on the sender's thread."""
        raise NotImplementedError

    def _summary(self, moment: Moment) -> str:
        """The figure that matters, for the status line."""
        raise NotImplementedError

    def _title(self) -> str:
        raise NotImplementedError

    def _fill_defaults(self, given: Settings) -> None:
        """Set the parameters whose defaults depend on the data."""
        if self.has_trait("n_clusters") and self.n_clusters is None:
            self.n_clusters: Any = min(3, len(self._data))

    def _main_controls(self) -> list[ui.Widget]:
        """Controls beyond those of the parameters."""
        return []

    def _more_controls(self) -> list[ui.Widget]:
        return []

    def _labels_of(self, shot: Any) -> np.ndarray | None:
        return getattr(shot, "labels", None)

    def _settings_of(self, result: Any) -> Settings:
        return {name: result.parameters[name] for name in self._parameters() if name in result.parameters}

    def _code(self, result: Any) -> str:
        return code.script(
            "result = " + code.call(f"cw.{self._function}", self._data_code(), **result.parameters)
        )

    def _data_code(self) -> str:
        return "data"

    def _more_notes(self) -> Sequence[str]:
        return ()

    def _csv(self, result: Any) -> str:
        return result.to_csv()

    def _saveable(self, result: Any) -> Any:
        return result

    def _cluster_columns(self, result: Any) -> dict[str, Any]:
        """More columns for the table of clusters."""
        return {}

    def _start(self) -> None:
        self._request()

    def _changed(self, name: str, lane: str | None) -> None:
        """Start the work that a changed parameter calls for."""
        if lane == "fit":
            self._request()
        else:
            self._live.repaint()

    # Parameters

    @classmethod
    def _parameters(cls) -> dict[str, Parameter]:
        """A subclass's own first, in the order of their declaration."""
        names = dict.fromkeys(name for base in cls.__mro__ for name in vars(base))
        traits = cls.class_traits()
        return {name: traits[name] for name in names if isinstance(traits.get(name), Parameter)}

    def _named(self, values: tuple[Any, ...], settings: Settings) -> Settings:
        known, me = [*self._parameters(), "selection"], type(self).__name__
        named = dict(zip(self._positional, values, strict=False))
        if len(named) < len(values) or named.keys() & settings.keys():
            raise TypeError(f"{me} takes {', '.join(('data', *self._positional))} by position, each once.")
        for name in settings.keys() - set(known):
            close = difflib.get_close_matches(name, known, 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"It has {', '.join(known)}."
            raise TypeError(f"{me} has no parameter {name!r}. {hint}")
        return named | settings

    def _set(self, settings: Settings) -> None:
        for name, value in settings.items():
            setattr(self, name, value)

    def _settings(self, lane: str = "fit") -> Settings:
        return {name: getattr(self, name) for name, trait in self._parameters().items() if trait.lane == lane}

    def _key(self) -> str:
        return repr(self._settings())

    def _control(self, name: str) -> ui.Widget:
        return self._parameters()[name].control(self)

    def _attempt(self, action: Callable[[], object]) -> None:
        """Do what the browser asked for, showing an error in the widget since no cell would."""
        try:
            action()
            self._live.note_outcome("control", None)
        except Exception as error:
            self._live.note_outcome("control", error)

    def _on_change(self, change: Any) -> None:
        if change.name == "selection":
            self._live.sender.post("selection", self._highlight)
        else:
            self._changed(change.name, self._parameters()[change.name].lane)

    # Fitting

    def _request(self, cold: bool = False, **overrides: Any) -> None:
        self._live.submit("fit", self._fit(cold, overrides))

    def _fit(self, cold: bool, overrides: Settings) -> Iterator[None]:
        """The settings are read when the job starts, and any later change replaces the job."""
        engine, settings = self._live, self._settings()
        key = repr(settings)
        if key in engine.store and not cold and not overrides:
            result = engine.recall(key)
        else:
            cold = cold or self.result is None
            steps = self._steps(settings | overrides, cold)
            seconds = self._playout(cold or bool(overrides))
            result = yield from engine.record(key, steps, seconds, len(self._names))
        self._fitted = settings
        self._publish("result", result)

    def _publish(self, name: str, value: Any) -> None:
        try:
            self.set_trait(name, value)
        except Exception as error:  # from a user's observer, which is no failure of the fit
            self._live.note_outcome("control", error)
        self._tabs.refresh()

    def _playout(self, cold: bool) -> float:
        return COLD if cold else WARM

    # Showing

    def _assemble(self) -> None:
        self._rows, panels = self._build()
        self._tabs = Tabs(self._live, panels)
        places = {
            place: [trait.control(self) for trait in self._parameters().values() if trait.place == place]
            for place in ("main", "more")
        }
        places["main"] += self._main_controls()
        body = [box([view.cell for view in row], "cw-grid", f"cw-of-{len(row)}") for row in self._rows]
        if self._has_timeline:
            places["main"].append(button("Refit", "Fit again from a cold start.", self.refit, "cw-refit"))
            body.append(self._chrome.timeline.widget)
        search = ui.Text(
            description="Find", placeholder="part of a name", _dom_classes=["cw-control", "cw-find"]
        )
        search.tooltip = "Select the objects whose names contain this text."
        search.observe(lambda change: self._find(change.new), "value")
        more = [*places["more"], *self._more_controls(), search]
        self.children = [*self._chrome.assemble(places["main"], more, body), self._tabs.widget, self._bridge]
        self._report()

    def _add(self, view: AnyView) -> AnyView:
        """Link a view to the pointer and the selection."""
        self._views = self._views | {view.key: view}
        if isinstance(view, ObjectView):
            view.describe, view.on_select = self._describe, self._select
            view.highlight(np.array(self.selection, np.int64))
        return view

    def _paint(self, moment: Moment) -> None:
        self._draw(moment)
        self._moment = moment
        self._chrome.show_moment(moment)
        self._report()

    def _report(self) -> None:
        moment = self._moment
        notes = [*self._notes, *getattr(self.result, "notes", ()), *self._more_notes()]
        summary = "" if moment is None else self._summary(moment)
        self._chrome.name.show(self._title())
        self._chrome.show_state(summary, moment is not None and moment.final, len(self.selection), notes)

    def _snapshot(self) -> "Figure":
        self._live.settle()
        with self._live.sender.painting:
            return snapshot(self._rows, self._title())

    def _cluster_colors(self, moment: Moment) -> list[str]:
        labels, run = self._labels_of(moment.shot), moment.run
        if labels is None:
            return []
        n_clusters = labels.max() + 1
        if (points := getattr(moment.shot, "cluster_points", None)) is not None:
            n_clusters = len(points)
        elif (memberships := getattr(moment.shot, "memberships", None)) is not None:
            n_clusters = memberships.shape[1]
        return self._colors.of(
            labels, n_clusters, run, None if run.result is None else self._labels_of(run.result)
        )

    def _highlight(self) -> None:
        for view in self._views.values():
            if isinstance(view, ObjectView):
                view.highlight(np.array(self.selection, np.int64))
        self._report()

    # The pointer and the keys

    def _receive(self, message: dict[str, Any]) -> None:
        kind, view = message.get("type"), self._views.get(message.get("view", ""))
        if kind == "painted":
            self._live.sender.acknowledge(message["tick"])
        elif kind == "visible":
            self._live.became_visible()
        elif kind == "command":
            self._live.command(message["command"])
        elif view is not None and kind == "hover":
            self._bridge.tooltip(view.hover(np.array(message["path"][-1])))
        elif view is not None:
            self._attempt(lambda: view.gesture(str(kind), np.array(message["path"]), message["extend"]))

    def _select(self, indices: np.ndarray, extend: bool) -> None:
        self.selection = np.union1d(indices, np.array(self.selection, np.int64)) if extend else indices

    def _find(self, text: str) -> None:
        wanted = text.strip().casefold()
        self.selection = [i for i, name in enumerate(self._names) if wanted and wanted in name.casefold()]

    def _describe(self, index: int) -> str:
        lines = [self._names[index]]
        if self._groups is not None and not pd.isna(self._groups[index]):
            lines.append(f"group: {self._groups[index]}")
        shot = None if self._moment is None else self._moment.shot
        if shot is not None and (labels := self._labels_of(shot)) is not None:
            lines.append(f"cluster {labels[index]}")
        memberships = getattr(shot, "memberships", None)
        if memberships is not None and (grades := memberships[index]).max() < 1:
            lines.append("memberships " + ", ".join(f"{k}: {grades[k]:.2f}" for k in np.argsort(-grades)[:3]))
        return "\n".join(lines)
