"""Tabs that cost nothing while hidden."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import ClassVar, Generic

import ipywidgets as ui

from ...views.text import Text, box
from ..state import F, R, State

Paintings = Iterator[Callable[[], None] | None]


class Panel(Generic[F, R]):
    """`fill` works in the background. It yields None to pause, or a function that draws the whole tab."""

    title: ClassVar[str]
    needs_result: ClassVar[bool] = True

    def __init__(self, state: State[F, R]) -> None:
        self.state = state
        self.widget = box([Text("Working…", "cw-note").widget], "cw-stack")
        self.built = False
        self.filled_for: Sequence[object] = ()

    def build(self) -> Sequence[ui.Widget]:
        raise NotImplementedError

    def fill(self, result: R) -> Paintings:
        raise NotImplementedError

    def inputs(self) -> Sequence[object]:
        """The tab is filled again when one of these is no longer the same object."""
        return [self.state.result]


class Tabs:
    def __init__(self, state: State, panels: Sequence[Panel]) -> None:
        self._state, self._engine, self.panels = state, state.live, panels
        self.widget = ui.Tab(
            [panel.widget for panel in panels],
            titles=[panel.title for panel in panels],
            _dom_classes=["cw-tabs"],
        )
        self.widget.observe(lambda _: self.refresh(), "selected_index")

    def refresh(self) -> None:
        """Bring the tab that is showing up to date."""
        if self.panels and self.widget.selected_index is not None:
            self._engine.submit("panel", self._fill(self.panels[self.widget.selected_index]))

    def _fill(self, panel: Panel) -> Iterator[None]:
        result, inputs = self._state.result, panel.inputs()
        if (result is None and panel.needs_result) or list(map(id, inputs)) == list(
            map(id, panel.filled_for)
        ):
            return
        panel.filled_for = ()
        for painting in panel.fill(result):
            if painting is not None:
                self._engine.sender.post(panel.title, partial(self._paint, panel, painting))
            yield None
        panel.filled_for = inputs

    @staticmethod
    def _paint(panel: Panel, painting: Callable[[], None]) -> None:
        if not panel.built:
            waiting = panel.widget.children[0]
            panel.widget.children, panel.built = [*panel.build(), waiting], True
            waiting.value = ""
        painting()
