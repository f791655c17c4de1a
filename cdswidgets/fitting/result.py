"""What all results share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from ..data import Dissimilarity, content_of
from ..pictures.figures import Picture, plot
from ..saving import archive
from ..saving.spreadsheet import spreadsheet_text
from ..saving.targets import Target, write_text
from ..versioned import Fields, Versioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Columns = Mapping[str, npt.ArrayLike]


class Placement(NamedTuple):
    """New objects' clusters, and their points in the fitted map."""

    labels: np.ndarray
    points: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Versioned):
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

    def __setstate__(self, attributes: Fields) -> None:
        # The first release pickled attributes, cached ones too.
        names = {item.name for item in fields(self)}
        vars(self).update({name: value for name, value in attributes.items() if name in names})
        Result.__post_init__(self)

    @property
    def names(self) -> tuple[str, ...]:
        """The objects' names, in input order."""
        return self.data.names if isinstance(self.data, Dissimilarity) else tuple(map(str, self.data.index))

    def to_frame(self) -> pd.DataFrame:
        """One row per object, in input order, with the input's index."""
        groups = self.data.groups if isinstance(self.data, Dissimilarity) else None
        known = {} if groups is None else {"group": groups}
        index = content_of(self.data).index if isinstance(self.data, Dissimilarity) else self.data.index
        index = index.rename("name") if index.names == [None] else index.copy()
        return pd.DataFrame({**known, **self._columns()}, index=index)

    def to_csv(self, path: Target | None = None) -> str | None:
        """Write `to_frame()` for a spreadsheet, or return the text. A name such as `=1+1` stays text."""
        text = spreadsheet_text(self.to_frame())
        if path is None:
            return text
        write_text(path, text, "utf-8-sig")
        return None

    def save(self, path: Target) -> None:
        """Write the result and its data to one file, which `cw.load` reads."""
        archive.save(self, path)

    def plot(self) -> "Figure":
        """A static matplotlib figure. Needs the `plot` extra."""
        return plot(self._picture(), self._summary())

    def __repr__(self) -> str:
        return "\n  ".join(
            [f"{type(self).__name__}({len(self.data):,} objects, {self._summary()})", *self.notes]
        )

    def _picture(self) -> Picture:
        """What `plot` draws."""
        raise NotImplementedError

    def _columns(self) -> Columns:
        """The columns of `to_frame`."""
        raise NotImplementedError

    def _summary(self) -> str:
        """The figures that matter most, in a few words."""
        raise NotImplementedError


def summary_of(result: Result) -> str:
    return result._summary()


def point_columns(points: np.ndarray) -> dict[str, np.ndarray]:
    """Coordinates as the columns dim1, dim2 and so on."""
    return {f"dim{axis + 1}": points[:, axis] for axis in range(points.shape[1])}
