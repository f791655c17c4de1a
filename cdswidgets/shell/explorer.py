"""The shell that all explorers share: traits, the live loop, selection, and ways to take a result away."""

import difflib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic

import ipywidgets as ui
import numpy as np
import pandas as pd
import traitlets

from ..checks import InputError
from ..data import Dissimilarity
from ..fitting.labels import labels_of
from ..fitting.result import Result, look_of
from ..fitting.steps import Steps
from ..live.engine import COLD, WARM, Engine
from ..live.player import Moment
from ..saving import archive
from ..views.base import ObjectView, View
from ..views.bridge import Bridge
from ..views.closing import close_tree
from ..views.snapshot import snapshot
from ..views.text import box, button
from . import code
from .chrome import Chrome
from .panels.export import Export
from .panels.tabs import Group, Panel, Tabs
from .parameters import Orientation, Parameter, Selection
from .state import F, HasState, R, Settings, State

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Explorer(ui.VBox, HasState, Generic[F, R]):
    """A subclass declares its `Parameter` traits, and fills in `_open`, `_build`, `_steps` and `_draw`."""

    result = traitlets.Any(None, read_only=True, help="The last finished result.")
    orientation = Orientation()
    selection = Selection(help="The indices of the selected objects.")

    _function: ClassVar[str]  # of cdswidgets, that gives the same result
    _result_type: ClassVar[type | tuple[type, ...]] = Result
    _positional: ClassVar[tuple[str, ...]] = ()
    _has_timeline: ClassVar[bool] = True
    _state: State[F, R]
    _is_open = False

    def __init__(self, data: Any, *values: Any, groups: Any = None, **settings: Any) -> None:
        settings = self._named(values, settings)
        self._state = state = State[F, R](self, self._labels_of, self._describe)
        self._saved_code = "cw.load(data)" if archive.is_saved(data) else "data"
        data = archive.load(data) if archive.is_saved(data) else data
        saved = data if isinstance(data, Result) else None
        if saved is not None and not isinstance(saved, self._result_type):
            raise InputError(f"{type(self).__name__} cannot show a {type(saved).__name__}. Use cw.explore.")
        self._notes: list[str] = []
        reopened = self._open(data, groups, saved)
        stored = {} if reopened is None else self._settings_of(reopened)
        self._set(stored)
        if saved is not None:
            self.orientation = look_of(saved).get("orientation")
        key = self._key()
        self._set(settings)
        self._fill_defaults(settings)

        super().__init__(_dom_classes=["cw-explorer"])
        self._plain: R | None = reopened  # `result` as it was fitted
        self._fitted: Settings = stored  # the settings of `result`
        self._bridge = state.bridge = Bridge(self._receive)
        self._live = state.live = Engine[F, R](self._bridge.tick, self._paint, self._report)
        self._is_open = True
        self._chrome = Chrome(self._live)
        self._assemble()
        if reopened is not None:
            self._live.keep(key, reopened)
            self.set_trait("result", reopened)
        self.observe(self._on_change, [*self._parameters(), "selection"])
        self._start()

    def wait(self, timeout: float | None = None) -> R:
        """The result for the current parameters. Raises the fit's error, or `TimeoutError`."""
        self._live.wait(timeout)
        return self.result

    def refit(self) -> None:
        """Fit again from a cold start."""
        self._request(cold=True)

    def to_code(self) -> str:
        """Python that sets `result` to this explorer's, where its first argument is bound to `data`."""
        return self._script(self.wait())

    def snapshot(self) -> "Figure":
        """The views as a static matplotlib figure, which a saved notebook shows without a kernel."""
        self.wait()
        return self._snapshot()

    def close(self) -> None:
        """Stop all work, and release the threads and every widget of this explorer."""
        if self._is_open:
            self._is_open = False
            self._live.close()
            close_tree(
                self, self._chrome.timeline.widget, [(v.widget, v.spares) for v in self._state.views.values()]
            )

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._settings().items())
        return f"{type(self).__name__}({settings})"

    # What a subclass provides

    @property
    def data(self) -> Dissimilarity | pd.DataFrame | tuple[str, ...]:
        """What is being fitted."""
        return self._state.subject.data

    def _open(self, data: Any, groups: Any, saved: Result | None) -> R | None:
        """Set the state's `subject`. Returns the saved result if it can be shown as it is."""
        raise NotImplementedError

    def _build(self) -> tuple[Sequence[Sequence[View]], Sequence[Panel | Group]]:
        """The views by row, each passed through the state's `add`, and the tabs."""
        raise NotImplementedError

    def _steps(self, settings: Settings, cold: bool) -> Steps[R]:
        """The fit, on the worker's thread."""
        raise NotImplementedError

    def _draw(self, moment: Moment[F, R]) -> None:
        """Show a frame or the result, on the sender's thread."""
        raise NotImplementedError

    def _summary(self, moment: Moment[F, R]) -> str:
        """The figure that matters, for the status line."""
        raise NotImplementedError

    def _title(self) -> str:
        raise NotImplementedError

    def _fill_defaults(self, given: Settings) -> None:
        """Set the parameters whose defaults depend on the data."""
        if self.has_trait("n_clusters") and self.n_clusters is None:
            self.n_clusters: int | None = min(3, len(self.data))

    def _main_controls(self) -> list[ui.Widget]:
        """Controls beyond those of the parameters."""
        return []

    def _more_controls(self) -> list[ui.Widget]:
        return []

    def _labels_of(self, shot: F | R) -> np.ndarray | None:
        return labels_of(shot)

    def _memberships_of(self, shot: F | R) -> np.ndarray | None:
        return None

    def _settings_of(self, result: R) -> Settings:
        return {name: result.parameters[name] for name in self._parameters() if name in result.parameters}

    def _code(self, result: R) -> str:
        return code.script(
            "result = " + code.call(f"cw.{self._function}", self._data_code(), **result.parameters)
        )

    def _script(self, result: R) -> str:
        look = look_of(result) if isinstance(result, Result) else {}
        return self._code(result) + (f"result = {code.call('result.annotated', **look)}\n" if look else "")

    def _data_code(self) -> str:
        return "data"

    def _more_notes(self) -> Sequence[str]:
        return ()

    def _export_tab(self) -> Export:
        return Export(self._state, self._function, self._script, self._snapshot)

    def _finish_pictures(self) -> None:
        """Make what the views would otherwise get later, from the background."""

    def _start(self) -> None:
        self._request()

    def _changed(self, name: str, lane: str | None) -> None:
        """Start the work that a changed parameter calls for."""
        if lane == "fit":
            self._request()
            return
        if lane == "look" and self._plain is not None:
            self._publish("result", self._dressed(self._plain))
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
        return self._parameters()[name].control(self._state)

    def _on_change(self, change: traitlets.Bunch) -> None:
        if change.name == "selection":
            self._live.sender.post("selection", self._highlight)
        else:
            self._changed(change.name, self._parameters()[change.name].lane)

    # Fitting

    def _request(self, cold: bool = False, **overrides: object) -> None:
        self._live.submit("fit", self._fit(cold, overrides))

    def _fit(self, cold: bool, overrides: Settings) -> Iterator[object]:
        """The settings are read when the job starts, and any later change replaces the job."""
        engine, settings = self._live, self._settings()
        key = repr(settings)
        if key in engine.store and not cold and not overrides:
            result = engine.recall(key)
        else:
            cold = cold or self.result is None
            steps = self._steps(settings | overrides, cold)
            seconds = self._playout(cold or bool(overrides))
            result = yield from engine.record(key, steps, seconds, len(self._state.subject.names))
        self._fitted = settings
        self._plain = result
        self._publish("result", self._dressed(result))

    def _dressed(self, result: R | None) -> R | None:
        """The result with the user's look, so that its figure and its file have that too."""
        if not isinstance(result, Result) or look_of(result).get("orientation") == self.orientation:
            return result
        return result.annotated(orientation=self.orientation or np.eye(2))

    def _publish(self, name: str, value: object) -> None:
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
        self._tabs = Tabs(self._state, panels)
        places = {
            place: [
                trait.control(self._state) for trait in self._parameters().values() if trait.place == place
            ]
            for place in ("main", "more")
        }
        places["main"] += self._main_controls()
        body = [box([view.cell for view in row], "cw-grid", f"cw-of-{len(row)}") for row in self._rows]
        if self._has_timeline:
            places["main"].append(button("Refit", "Fit again from a cold start.", self.refit, "cw-refit"))
            body.append(self._chrome.timeline.widget)
        more = [*places["more"], *self._more_controls()]
        if not self.has_trait("color_by"):  # A map has it among its own controls.
            more.append(self._finder())
        self.children = [*self._chrome.assemble(places["main"], more, body), self._tabs.widget, self._bridge]
        self._report()

    def _map_controls(self, *more: str) -> list[ui.Widget]:
        return [*map(self._control, ("color_by", *more)), self._finder()]

    def _finder(self) -> ui.Widget:
        tooltip = "Select the objects whose names contain this text."
        search = ui.Text(placeholder="Find", tooltip=tooltip, _dom_classes=["cw-control", "cw-find"])
        search.observe(lambda change: self._find(change.new), "value")
        return search

    def _paint(self, moment: Moment[F, R]) -> None:
        self._draw(moment)
        self._state.moment = moment
        self._chrome.show_moment(moment)
        self._report()

    def _report(self) -> None:
        moment = self._state.moment
        notes = [*self._notes, *(() if self.result is None else self.result.notes), *self._more_notes()]
        summary = "" if moment is None else self._summary(moment)
        self._chrome.name.show(self._title())
        self._chrome.show_state(summary, moment is not None and moment.final, len(self.selection), notes)

    def _snapshot(self) -> "Figure":
        self._finish_pictures()
        self._live.settle()
        with self._live.sender.painting:
            return snapshot(self._rows, self._title())

    def _highlight(self) -> None:
        for view in self._state.views.values():
            if isinstance(view, ObjectView):
                view.highlight(self._state.selection)
        self._report()

    # The pointer and the keys

    def _receive(self, message: dict[str, Any]) -> None:
        kind, view = message.get("type"), self._state.views.get(message.get("view", ""))
        if kind == "painted":
            self._live.sender.acknowledge(message["tick"])
        elif kind == "visible":
            self._live.became_visible()
        elif kind == "command":
            self._live.command(message["command"])
        elif view is not None and kind == "hover":
            self._bridge.tooltip(view.hover(np.array(message["path"][-1])))
        elif view is not None:
            self._state.attempt(lambda: view.gesture(str(kind), np.array(message["path"]), message["extend"]))

    def _find(self, text: str) -> None:
        wanted = text.strip().casefold()
        self.selection = [
            i for i, name in enumerate(self._state.subject.names) if wanted and wanted in name.casefold()
        ]

    def _describe(self, index: int) -> str:
        subject, moment = self._state.subject, self._state.moment
        lines = [subject.names[index]]
        if subject.groups is not None and not pd.isna(subject.groups[index]):
            lines.append(f"group: {subject.groups[index]}")
        if moment is not None:
            lines += self._clusters_of(index, moment.shot)
        return "\n".join(lines)

    def _clusters_of(self, index: int, shot: F | R) -> list[str]:
        labels, memberships = self._labels_of(shot), self._memberships_of(shot)
        lines = [] if labels is None else [f"cluster {labels[index]}"]
        if memberships is not None and (grades := memberships[index]).max() < 1:
            lines.append("memberships " + ", ".join(f"{k}: {grades[k]:.2f}" for k in np.argsort(-grades)[:3]))
        return lines
