"""What all results share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import numpy.typing as npt
import pandas as pd

from ..data import Dissimilarity, content_of
from ..pictures.figures import Picture, plot
from ..pictures.map import MapPicture
from ..saving import archive
from ..saving.spreadsheet import spreadsheet_text
from ..saving.targets import Target, write_text
from ..versioned import Fields, Versioned
from .labels import labels_of
from .look import checked_names, checked_orientation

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
    _orientation: list[list[float]] | None = None
    _cluster_names: dict[int, str] | None = None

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

    @property
    def cluster_names(self) -> dict[int, str]:
        """The names that clusters were given, by number."""
        return dict(self._cluster_names or {})

    def annotated(self, *, cluster_names: Any = None, orientation: Any = None) -> Self:
        """The same fit, with names for its clusters or with its pictures turned. What is left out stays.

        `cluster_names` maps cluster numbers to texts. `orientation` is a 2 × 2 matrix by which points on the
        page are multiplied: `[[1, 0], [0, -1]]` flips top and bottom. No number of the fit changes.
        """
        changes: Fields = {"_kept": kept_with(self)}
        if cluster_names is not None:
            labels = labels_of(self)
            changes["_cluster_names"] = checked_names(
                cluster_names, 0 if labels is None else labels.max() + 1
            )
        if orientation is not None:
            changes["_orientation"] = checked_orientation(orientation)
        twin = object.__new__(type(self))
        vars(twin).update(vars(self) | changes)
        return twin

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
        return plot(picture_of(self), self._summary())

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


def picture_of(result: Result) -> Picture:
    """Its picture, with the user's names and orientation."""
    picture = result._picture()
    if isinstance(picture, MapPicture):
        return replace(picture.turned(result._orientation), cluster_names=result.cluster_names)
    return picture


def look_of(result: Result) -> dict[str, object]:
    """The arguments of `annotated` that give it its look."""
    look = {"cluster_names": result._cluster_names, "orientation": result._orientation}
    return {name: value for name, value in look.items() if value}


def summary_of(result: Result) -> str:
    return result._summary()


def kept_with(result: Result) -> dict[str, np.ndarray]:
    """Arrays that follow from a result and take time to make. They are not saved."""
    return vars(result).setdefault("_kept", {})


def point_columns(points: np.ndarray, stem: str = "dim") -> dict[str, np.ndarray]:
    """Coordinates as the columns dim1, dim2 and so on."""
    return {f"{stem}{axis + 1}": points[:, axis] for axis in range(points.shape[1])}
