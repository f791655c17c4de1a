"""Tabs that cost nothing while hidden."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, ClassVar

import ipywidgets as ui

from ...live.engine import Engine
from ...views.text import Text, box

Paintings = Iterator[Callable[[], None] | None]


class Panel:
    """`fill` works in the background. It yields None to pause, or a function that draws the whole tab."""

    title: ClassVar[str]
    needs_result: ClassVar[bool] = True

    def __init__(self, explorer: Any) -> None:
        self.explorer = explorer
        self.widget = box([Text("Working…", "cw-note").widget], "cw-stack")
        self.built = False
        self.filled_for: Sequence[object] = ()

    def build(self) -> Sequence[ui.Widget]:
        raise NotImplementedError

    def fill(self, result: Any) -> Paintings:
        raise NotImplementedError

    def inputs(self) -> Sequence[object]:
        """The tab is filled again when one of these is no longer the same object."""
        return [self.explorer.result]


class Tabs:
    def __init__(self, engine: Engine, panels: Sequence[Panel]) -> None:
        self._engine, self.panels = engine, panels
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
        result, inputs = panel.explorer.result, panel.inputs()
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
