"""Downloads, and the code that reproduces the result."""

import io
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import ipywidgets as ui
import pandas as pd

from ...fitting.result import Result
from ...saving import archive
from ...saving.spreadsheet import spreadsheet_text
from ...versioned import Versioned
from ...views.text import Text, box, button
from ..state import F, R, State
from .tabs import Paintings, Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_CODE = 20_000


class Export(Panel[F, R]):
    """`stem` starts the files' names, `code` reproduces a result, and `figure` draws the views."""

    title = "Export"

    def __init__(
        self, state: State[F, R], stem: str, code: Callable[[R], str], figure: Callable[[], "Figure"]
    ) -> None:
        super().__init__(state)
        self._stem, self._write_code, self._draw_figure = stem, code, figure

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

    def fill(self, result: R) -> Paintings:
        source = self._write_code(result)

        def paint() -> None:
            self._result, self._source = result, source
            self._code.show(
                source if len(source) <= _LONGEST_CODE else "# Too long to show. Use the Code button."
            )

        yield paint

    def _offer(self, label: str, tooltip: str, suffix: str, content: Callable[[], bytes]) -> ui.Button:
        def download() -> None:
            self.state.bridge.download(f"{self._stem}_result.{suffix}", content())

        return button(
            label, tooltip, lambda: self.state.attempt(download), f"cw-get-{suffix}", icon="download"
        )

    def _table(self) -> bytes:
        return spreadsheet_text(self._frame()).encode("utf-8-sig")

    def _frame(self) -> pd.DataFrame:
        assert isinstance(self._result, Result)
        return self._result.to_frame()

    def _saveable(self) -> Versioned:
        assert isinstance(self._result, Result)
        return self._result

    def _file(self) -> bytes:
        file = io.BytesIO()
        archive.write(self._saveable(), file)
        return file.getvalue()

    def _figure(self) -> bytes:
        file = io.BytesIO()
        self._draw_figure().savefig(file, format="png", dpi=200)
        return file.getvalue()
