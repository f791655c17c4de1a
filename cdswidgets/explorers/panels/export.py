"""Downloads, and the code that reproduces the result."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as ui

from ...methods import storage
from ...views.text import Text, box, button
from .tabs import Paintings, Panel

_LONGEST_CODE = 20_000


class Export(Panel):
    title = "Export"

    def build(self) -> Sequence[ui.Widget]:
        self._code = Text("", "cw-code")
        buttons = [
            self._offer("Table (CSV)", "One row per object, for a spreadsheet.", "csv", self._table),
            self._offer(
                "Result", "The result with its data; cw.explore and cw.load reopen it.", "cdsw", self._file
            ),
            self._offer(
                "Figure (PNG)", "The views as they are now, for a paper or a slide.", "png", self._figure
            ),
            self._offer("Code", "The Python below, as a file.", "py", lambda: self._source.encode()),
        ]
        note = Text(
            "With the explorer's first argument bound to data, this gives exactly its result:", "cw-note"
        )
        return [box(buttons, "cw-row"), note.widget, self._code.widget]

    def fill(self, result: Any) -> Paintings:
        source = self.explorer._code(result)

        def paint() -> None:
            self._result, self._source = result, source
            self._code.show(
                source if len(source) <= _LONGEST_CODE else "# Too long to show. Use the Code button."
            )

        yield paint

    def _offer(self, label: str, tooltip: str, suffix: str, content: Callable[[], bytes]) -> ui.Button:
        def download() -> None:
            self.explorer._bridge.download(f"{self.explorer._function}_result.{suffix}", content())

        return button(
            label, tooltip, lambda: self.explorer._attempt(download), f"cw-get-{suffix}", icon="download"
        )

    def _table(self) -> bytes:
        return self.explorer._csv(self._result).encode("utf-8-sig")

    def _file(self) -> bytes:
        file = io.BytesIO()
        storage.write(self.explorer._saveable(self._result), file)
        return file.getvalue()

    def _figure(self) -> bytes:
        file = io.BytesIO()
        self.explorer._snapshot().savefig(file, format="png", dpi=200)
        return file.getvalue()
