"""The timeline: transport buttons, a scrubber, a speed and a caption."""

from collections.abc import Callable

import ipywidgets as ui

from .text import Text, box, button

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


class Timeline:
    """`on_command` hears "first", "back", "toggle", "forward" and "last", from the buttons and the keys."""

    def __init__(
        self,
        on_command: Callable[[str], None],
        on_seek: Callable[[int], None],
        on_speed: Callable[[float], None],
    ) -> None:
        def transport(command: str, icon: str, tooltip: str) -> ui.Button:
            return button("", tooltip, lambda: on_command(command), f"cw-{command}", icon=icon)

        self._toggle = transport("toggle", "play", "Play or pause the recorded fit (Space).")
        self._scrubber = ui.IntSlider(
            max=1,
            readout=False,
            tooltip="Drag to any recorded step of the fit.",
            _dom_classes=["cw-scrubber"],
        )
        speed = ui.Dropdown(
            options=[(f"{speed:g}×", speed) for speed in SPEEDS],
            value=1.0,
            tooltip="How fast the recorded fit is played.",
            _dom_classes=["cw-speed"],
        )
        self._caption, self._shown = Text("", "cw-caption"), 0
        self._scrubber.observe(lambda change: change.new != self._shown and on_seek(change.new), "value")
        speed.observe(lambda change: on_speed(change.new), "value")
        buttons = [
            transport("first", "fast-backward", "Go to the first step (Home)."),
            transport("back", "step-backward", "Go back one step (←)."),
            self._toggle,
            transport("forward", "step-forward", "Go forward one step (→)."),
            transport("last", "fast-forward", "Go to the result (End)."),
        ]
        self.widget = box([*buttons, self._scrubber, speed, self._caption.widget], "cw-row", "cw-timeline")

    def show(self, position: int, length: int, caption: str, playing: bool, scrubbed: bool) -> None:
        """While the user has `scrubbed`, the handle is theirs: setting it would pull it back."""
        self._toggle.icon = "pause" if playing else "play"
        self._caption.show(caption)
        if scrubbed:
            self._shown = -1
            return
        self._shown = position
        with self._scrubber.hold_sync():
            self._scrubber.max = max(self._scrubber.max, position)
            self._scrubber.value = position
            self._scrubber.max = max(1, length - 1)
