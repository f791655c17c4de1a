"""`explore`: the way in, with or without data."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import ipywidgets as ui
import traitlets

from .. import datasets
from ..checks import InputError
from ..data import read_bytes
from ..saving import archive
from ..shell.explorer import Explorer
from ..views.bridge import Bridge
from ..views.closing import close_tree
from ..views.text import Text, box, button
from .cds import CDSExplorer

_EXAMPLES = {
    "iris": "150 flowers of three species, by four measurements.",
    "votes": "435 members of the 1984 US House, by 16 votes.",
    "penguins": "344 penguins, with mixed types and missing values.",
    "eurodist": "Road distances between 21 European cities.",
    "vegetation": "Counts of five plant species on nine plots.",
}
# The explorer that reopens each kind of saved thing.
_REOPENERS = {
    "ActiveClustering": "ActiveExplorer",
    "AnnealResult": "AnnealingExplorer",
    "CLODDResult": "VATExplorer",
    "GroupalsResult": "GroupalsExplorer",
    "HierarchyResult": "HierarchyExplorer",
    "MDSResult": "MDSExplorer",
    "PartitionResult": "PartitionExplorer",
    "VATResult": "VATExplorer",
}


def explore(data: Any = None, *values: Any, **parameters: Any) -> Any:
    """Open a live `CDSExplorer`: `explore(data, n_clusters=None, n_dims=2, *, groups=None, **parameters)`.

    `data` is a `Dissimilarity`, a path, a DataFrame or an array. `groups` are known classes, as a column's
    name or one value per object; they are shown but not fitted. A result, or the file of a saved one,
    reopens in its own explorer without a refit. With no data, the widget offers examples and an upload.
    """
    if data is None:
        return Launcher(lambda chosen: explore(chosen, *values, **parameters))
    name = _REOPENERS.get(archive.saved_class(data) or type(data).__name__)
    explorer = CDSExplorer if name is None else getattr(import_module("cdswidgets"), name)
    return explorer(data, *values, **parameters)


class Launcher(ui.VBox):
    """A choice of data, and below it the `explorer` of what was chosen."""

    explorer: Explorer | None = None

    def __init__(self, open_explorer: Callable[[object], Explorer]) -> None:
        self._open_explorer, self._error = open_explorer, Text("", "cw-error")
        self._upload = ui.FileUpload(
            description="Upload a file",
            tooltip="A table of features, or a matrix of dissimilarities: CSV, TSV, xlsx, .npy or PHYLIP.",
            _dom_classes=["cw-button"],
        )
        self._upload.observe(self._on_upload, "value")
        examples = [self._example(name, tooltip) for name, tooltip in _EXAMPLES.items()]
        row = box([Text("Explore an example:", "cw-name").widget, *examples, self._upload], "cw-row")
        self._choice = ui.VBox(
            [row, self._error.widget, Bridge(lambda _: None)], _dom_classes=["cw-explorer"]
        )
        super().__init__([self._choice])

    @property
    def result(self) -> Any:
        """The explorer's result, or None before data is chosen."""
        return None if self.explorer is None else self.explorer.result

    def wait(self, timeout: float | None = None) -> Any:
        """The explorer's result for its current parameters, or None before data is chosen."""
        return None if self.explorer is None else self.explorer.wait(timeout)

    def close(self) -> None:
        if self.explorer is not None:
            self.explorer.close()
        close_tree(self)

    def _example(self, name: str, tooltip: str) -> ui.Button:
        return button(name, tooltip, lambda: self._choose(getattr(datasets, name)), f"cw-example-{name}")

    def _on_upload(self, change: traitlets.Bunch) -> None:
        for file in change.new:
            self._choose(lambda file=file: read_bytes(bytes(file.content), file.name))

    def _choose(self, load: Callable[..., object]) -> None:
        try:
            explorer = self._open_explorer(load())
        except (InputError, TypeError) as error:
            self._error.show(str(error))
            return
        previous, self.explorer = self.explorer, explorer
        self._error.show()
        self.children = [self._choice, explorer]
        if previous is not None:
            previous.close()
