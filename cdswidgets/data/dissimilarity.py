"""The table of dissimilarities that every method takes."""

import copy
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from . import metrics
from .checks import InputError, choice, whole
from .conversions import convert_counts, convert_similarities, correlate_variables, rule_name
from .names import Names, chosen_objects, given_groups
from .newcomers import to_new
from .pairs import StoredPairs
from .recipe import Recipe, named_columns, types_by_column, weights_by_column
from .roles import assign_roles, column_named, is_label
from .rows import MeasuredRows
from .square import Square, dissimilarities, pair_weights
from .tables import is_path, read_only
from .wording import counted, listed, shown

_KEEP: Any = ...


def _files() -> Any:
    """The readers build this class, so they can only be imported when they are needed."""
    from . import files

    return files


class Dissimilarity:
    """The dissimilarities between n objects, checked once and never changed.

    `values` is a symmetric matrix with a zero diagonal, or SciPy's condensed vector. NaN marks a missing
    pair. A DataFrame's labels name the objects, and its columns are matched to its rows by name. `weights`
    has one weight per pair, in the same forms. `groups` are known classes, which are shown but not fitted.
    An asymmetric matrix is refused unless `symmetrize` asks for the average of its two halves.
    Every constructor also takes the path of a file.
    """

    _source: StoredPairs | MeasuredRows
    _names: Names
    _groups: np.ndarray | None
    _notes: tuple[str, ...]
    # The columns that are not features, by role, and how a matrix was made.
    _roles: dict[str, list[Any]]
    _origin: str
    _title: str

    def __init__(
        self,
        values: Any,
        weights: Any = None,
        names: Any = None,
        groups: Any = None,
        *,
        symmetrize: bool = False,
    ) -> None:
        average = choice("symmetrize", symmetrize, (False, True))
        if is_path(values):
            options = {"weights": weights, "names": names, "groups": groups, "symmetrize": average}
            vars(self).update(vars(_files().read(values, "dissimilarity", **options)))
        else:
            self._store(dissimilarities(values, names, average), weights, groups)

    @classmethod
    def from_features(
        cls,
        table: Any,
        metric: str = "auto",
        *,
        transform: Any = None,
        scale: Any = None,
        types: Any = None,
        column_weights: Any = None,
        groups: Any = None,
        names: Any = None,
    ) -> "Dissimilarity":
        """Measure the rows of a table.

        `metric` is "auto" (Euclidean if every column is numeric, else Gower), "gower", "manhattan",
        "matching", or one of SciPy's. Numeric columns first get `transform` ("log", "log1p", "sqrt",
        "arcsine", "rank") and are then divided by `scale` ("sd", "mad", "mean", "range"). `types` are
        "numeric", "ordinal", "nominal", "binary" or "asymmetric", and follow the dtypes if left out. Those
        three and `column_weights` take one value for all columns, a list, or a dict by column.
        `groups` and `names` take a column's name, or one value per row.
        """
        if is_path(table):
            how = {"metric": metric, "transform": transform, "scale": scale, "types": types}
            return _files().read(
                table, "features", column_weights=column_weights, groups=groups, names=names, **how
            )
        roles = assign_roles(table, names, groups, named_columns(types, column_weights))
        columns = roles.table.columns
        weights = weights_by_column(column_weights, columns)
        recipe = Recipe(
            metric, copy.copy(transform), copy.copy(scale), types_by_column(types, columns), weights
        )
        self = cls.__new__(cls)
        self._fill(
            MeasuredRows.fit(roles.table, recipe), roles.names, roles.groups, roles.notes, roles.report
        )
        self._source.check_linked(self.names)
        return self

    @classmethod
    def from_similarity(
        cls,
        values: Any,
        rule: str = "1-s",
        *,
        weights: Any = None,
        names: Any = None,
        groups: Any = None,
        symmetrize: bool = False,
    ) -> "Dissimilarity":
        """Convert similarities s by the rule "1-s", "1/s-1", "max-s" or "sqrt(2-2s)"."""
        rule = rule_name(rule)
        if is_path(values):
            options = {"weights": weights, "names": names, "groups": groups, "symmetrize": symmetrize}
            return _files().read(values, "similarity", rule=rule, **options)
        square = convert_similarities(values, rule, names, choice("symmetrize", symmetrize, (False, True)))
        return cls.__new__(cls)._store(square, weights, groups, f"{rule} of similarities")

    @classmethod
    def from_counts(cls, counts: Any, *, names: Any = None, groups: Any = None) -> "Dissimilarity":
        """Convert counts of contacts, such as citations, by the gravity model (Heiser & Groenen 1994).

        δ_ij = √(m_i m_j / c_ij), where c_ij counts both directions and m_i is the total of object i without
        the diagonal. A pair with no contact is missing.
        """
        if is_path(counts):
            return _files().read(counts, "counts", names=names, groups=groups)
        return cls.__new__(cls)._store(convert_counts(counts, names), None, groups, "Gravity model of counts")

    @classmethod
    def from_variables(
        cls,
        table: Any,
        *,
        absolute: bool = False,
        method: str = "pearson",
        rule: str = "sqrt(2-2s)",
        groups: Any = None,
    ) -> "Dissimilarity":
        """Compare a table's columns by their "pearson" or "spearman" correlation, converted by `rule`.

        With `absolute`, a strong negative correlation makes two variables close too.
        """
        rule = rule_name(rule)
        table = _files().read_table(table) if is_path(table) else table
        correlations = correlate_variables(table, choice("absolute", absolute, (False, True)), method)
        square = convert_similarities(correlations.cells, rule, correlations.names, False)
        square.notes = [*getattr(table, "attrs", {}).get("notes", ()), *correlations.notes]
        origin = f"{rule} of {'absolute ' if absolute else ''}{method.capitalize()} correlations"
        return cls.__new__(cls)._store(square, None, groups, origin)

    @property
    def matrix(self) -> np.ndarray:
        """The n × n dissimilarities, read-only, with NaN where a pair is missing."""
        # Unpickling, as on a Dask worker, unlocks an array.
        return read_only(self._source.matrix)

    @property
    def weights(self) -> np.ndarray | None:
        """The n × n weights, 0 on the diagonal and for missing pairs. None if every pair counts once."""
        weights = self._source.weights
        return None if weights is None else read_only(weights)

    @property
    def names(self) -> Names:
        """The objects' names, all different."""
        return self._names

    @property
    def groups(self) -> np.ndarray | None:
        """The known class of each object, if any were given."""
        return self._groups

    @property
    def features(self) -> pd.DataFrame | None:
        """The table that was measured, if any, without its names and groups."""
        return None if self._rows is None else self._rows.table.copy(deep=self._dense)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was set aside or assumed."""
        return self._notes + (() if self._rows is None else self._rows.measure.notes)

    @property
    def title(self) -> str:
        """The name of the data set or file, or ""."""
        return self._title

    @property
    def description(self) -> str:
        """How the dissimilarities came about, in a few words."""
        parts = [self._origin]
        if self._rows is not None:
            measure = self._rows.measure
            parts = [f"{metrics.title(measure.metric)} on {counted(len(measure.columns), 'column')}"]
        if isinstance(self._source, StoredPairs) and self._source.given_weights is not None:
            parts.append("weighted")
        if self._has_missing:
            parts.append(counted(self._source.n_missing, "missing pair"))
        return ", ".join(filter(None, parts)) or "dissimilarities as given"

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        parts = [self.title, f"{len(self):,} objects", self.description]
        if self.groups is not None:
            parts.append(counted(pd.Series(self.groups).nunique(), "group"))
        return "\n  ".join([f"<Dissimilarity: {' · '.join(filter(None, parts))}>", *self.notes])

    def to_frame(self) -> pd.DataFrame:
        """The matrix with the objects' names on its rows and columns."""
        return pd.DataFrame(self.matrix, index=list(self.names), columns=list(self.names), copy=True)

    def subset(self, indices: Any) -> "Dissimilarity":
        """Some of the objects, chosen by position, name or mask. Features keep the whole table's scaling."""
        chosen = chosen_objects(indices, self.names)
        return self._but(
            _source=self._source.subset(chosen),
            _names=tuple(self.names[i] for i in chosen.tolist()),
            _groups=None if self.groups is None else read_only(self.groups[chosen]),
        )

    def sample(self, size: int, seed: int = 0) -> "Dissimilarity":
        """A random subset of at most `size` objects, in input order."""
        size, random = whole("size", size, 2), np.random.default_rng(whole("seed", seed, 0))
        return (
            self if size >= len(self) else self.subset(np.sort(random.choice(len(self), size, replace=False)))
        )

    def remeasure(
        self, metric: str = _KEEP, *, transform: Any = _KEEP, scale: Any = _KEEP
    ) -> "Dissimilarity":
        """The same features under another metric, transform or scale. What is left out stays as it is."""
        if self._rows is None:
            raise InputError(
                "These dissimilarities did not come from features, so they cannot be remeasured."
            )
        asked = {"metric": metric, "transform": transform, "scale": scale}
        changes = {name: copy.copy(value) for name, value in asked.items() if value is not _KEEP}
        source = MeasuredRows.fit(self._rows.table, replace(self._rows.recipe, **changes))
        source.check_linked(self.names)
        return self._but(_source=source)

    @property
    def _rows(self) -> MeasuredRows | None:
        return self._source if isinstance(self._source, MeasuredRows) else None

    @property
    def _index(self) -> pd.Index:
        """The names as the input's own labels, so that a result can be joined to its table."""
        if self._rows is not None:
            return self._rows.table.index
        numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", name) for name in self.names)
        return pd.Index(list(map(int, self.names)) if numbered else self.names)

    @property
    def _dense(self) -> bool:
        """Whether methods should work on `matrix`, as opposed to samples and blocks."""
        return self._source.dense

    @property
    def _has_missing(self) -> bool:
        """Whether some pair is NaN or has weight 0."""
        return self._source.n_missing > 0

    @property
    def _metric(self) -> str | None:
        return None if self._rows is None else self._rows.measure.metric

    @property
    def _recipe(self) -> dict[str, Any] | None:
        """The arguments of `remeasure` that give this again."""
        if self._rows is None:
            return None
        return {name: getattr(self._rows.recipe, name) for name in ("metric", "transform", "scale")}

    @property
    def _column_report(self) -> str:
        """One line on what was done with each column."""
        report = ({} if self._rows is None else self._rows.measure.report) | self._roles
        return " · ".join(f"{role}: {listed(labels, 8, quoted=False)}" for role, labels in report.items())

    def _block(self, rows: Any, columns: Any) -> np.ndarray:
        """A new array of the dissimilarities from some objects to others. It builds no matrix."""
        return self._source.block(np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp))

    def _coordinates(self) -> np.ndarray | None:
        """The transformed, scaled and weighted rows that the metric is taken on; whitened for Mahalanobis."""
        rows = self._rows
        if rows is None or rows.measure.metric == "gower" or rows.measure.gaps.any():
            return None
        return None if any(column.kind == "nominal" for column in rows.measure.columns) else rows.values

    def _to_new(self, new: Any, columns: Any = None) -> np.ndarray:
        """The dissimilarities from new objects (rows) to these, or to those in `columns`."""
        return to_new(new, self.names, self._rows, columns)

    def _with_groups(self, groups: Any) -> "Dissimilarity":
        """A copy with other groups: the name of a feature, which stays measured, or one value per object."""
        if is_label(groups) and self._roles.get("groups") == [groups]:
            return self._but()
        roles = {role: labels for role, labels in self._roles.items() if role != "groups"}
        if is_label(groups):
            if self._rows is None:
                raise InputError(
                    f"groups={shown(groups)} names a column, but a matrix needs one value per object."
                )
            roles["groups"] = [groups]
            groups = column_named(self._rows.table, groups, "groups").to_numpy()
        return self._but(_groups=given_groups(groups, self.names), _roles=roles)

    def _titled(self, title: str, notes: Any = ()) -> "Dissimilarity":
        """A copy with the name of its source, and notes on how that was read."""
        return self._but(_title=title, _notes=(*notes, *self._notes))

    def _state(self) -> dict[str, Any]:
        plain = ("names", "groups", "notes", "roles", "origin", "title")
        return {name: getattr(self, f"_{name}") for name in plain} | {"source": self._source.state()}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Dissimilarity":
        saved = state["source"]
        source = StoredPairs(**saved) if "matrix" in saved else MeasuredRows.from_state(saved)
        groups = None if state["groups"] is None else read_only(state["groups"])
        self = cls.__new__(cls)
        self._fill(source, state["names"], groups, state["notes"], state["roles"], state["origin"])
        return self._titled(state["title"])

    def _store(self, square: Square, weights: Any, groups: Any, origin: str = "") -> "Dissimilarity":
        matrix = square.finished()
        source = StoredPairs(matrix, None if weights is None else pair_weights(weights, matrix, square.names))
        source.check_linked(square.names)
        self._fill(source, square.names, given_groups(groups, square.names), tuple(square.notes), {}, origin)
        return self

    def _fill(
        self,
        source: StoredPairs | MeasuredRows,
        names: Names,
        groups: np.ndarray | None,
        notes: tuple[str, ...],
        roles: dict[str, list[Any]],
        origin: str = "",
    ) -> None:
        self._source, self._names, self._groups, self._notes = source, names, groups, notes
        self._roles, self._origin, self._title = roles, origin, ""

    def _but(self, **changes: Any) -> "Dissimilarity":
        other = copy.copy(self)
        vars(other).update(changes)
        return other
