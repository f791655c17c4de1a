"""What all results share."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..data import Dissimilarity
from . import storage

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Placement(NamedTuple):
    """New objects' clusters, and their points in the fitted map."""

    labels: np.ndarray
    points: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A finished fit. Its fields are what `save` writes, so their names are part of the file format.

    `data` is what was fitted, `parameters` the arguments of the call, and `notes` whatever was set aside,
    filled in or estimated.
    """

    data: Any
    parameters: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying unlock arrays.
        vars(self).update(state)
        Result.__post_init__(self)

    @property
    def names(self) -> tuple[str, ...]:
        """The objects' names, in input order."""
        return self.data.names if isinstance(self.data, Dissimilarity) else tuple(map(str, self.data.index))

    def to_frame(self) -> pd.DataFrame:
        """One row per object, in input order, with the input's index."""
        groups = self.data.groups if isinstance(self.data, Dissimilarity) else None
        known = {} if groups is None else {"group": groups}
        index = self.data._index if isinstance(self.data, Dissimilarity) else self.data.index
        index = index.rename("name") if index.names == [None] else index.copy()
        return pd.DataFrame(known | self._columns(), index=index)

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write `to_frame()` for a spreadsheet, or return the text. A name such as `=1+1` stays text."""
        text = spreadsheet_text(self.to_frame())
        if path is None:
            return text
        storage.write_atomically(path, lambda file: file.write(text.encode("utf-8-sig")))
        return None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result and its data to one file, which `cw.load` reads."""
        storage.save(self, path)

    def plot(self) -> "Figure":
        """A static matplotlib figure. Needs the `plot` extra."""
        from ..figures import plot_result

        return plot_result(self, self._map_points)

    def __repr__(self) -> str:
        return "\n  ".join(
            [f"{type(self).__name__}({len(self.data):,} objects, {self._summary()})", *self.notes]
        )

    def _map_points(self) -> tuple[np.ndarray, np.ndarray]:
        """Which objects to draw in a map, and where. A result without a map of its own gets one by MDS."""
        own = getattr(self, "object_points", getattr(self, "points", None))
        n = len(self.data)
        shown = np.linspace(0, n - 1, min(n, 2000 if own is None else 20_000)).astype(np.int64)
        if own is not None:
            return shown, own[shown]
        from .mds import mds

        return shown, mds(self.data.subset(shown), n_starts=1).points

    def _columns(self) -> dict[str, Any]:
        """The columns of `to_frame`."""
        raise NotImplementedError

    def _summary(self) -> str:
        """The figures that matter most, in a few words."""
        raise NotImplementedError


def point_columns(points: np.ndarray) -> dict[str, np.ndarray]:
    """Coordinates as the columns dim1, dim2 and so on."""
    return {f"dim{axis + 1}": points[:, axis] for axis in range(points.shape[1])}


def spreadsheet_text(table: pd.DataFrame) -> str:
    """CSV in which an apostrophe precedes any text that a spreadsheet would run as a formula."""

    def inert(value: Any) -> Any:
        runs = isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
        return f"'{value}" if runs else value

    table = table.rename(index=inert, columns=inert).rename_axis(index=inert)
    for name, dtype in table.dtypes.items():
        if not pd.api.types.is_numeric_dtype(dtype):
            table[name] = table[name].astype(object).map(inert)
    return table.to_csv(lineterminator="\r\n")
