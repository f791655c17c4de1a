"""The explorer's one piece of JavaScript: it acknowledges paints, and reports gestures and keys."""

from collections.abc import Callable
from typing import Any

import anywidget

from .._assets import folder


class Bridge(anywidget.AnyWidget):
    # Given as paths, these would keep closed widgets alive.
    _esm = (folder("js") / "bridge.js").read_text(encoding="utf-8")
    _css = (folder("js") / "explorer.css").read_text(encoding="utf-8")

    def __init__(self, on_message: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(_dom_classes=["cw-bridge"])
        self.on_msg(lambda _, content, buffers: on_message(content))

    def tick(self, number: int) -> None:
        """Ask for an acknowledgement once everything sent so far is painted."""
        self.send({"type": "tick", "tick": number})

    def tooltip(self, text: str) -> None:
        self.send({"type": "tooltip", "text": text})

    def download(self, filename: str, content: bytes) -> None:
        self.send({"type": "download", "filename": filename}, [content])
